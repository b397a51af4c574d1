//! Bad input gets an error that names the cause.

use ndarray::{Array1, Array2, array};
use tgvsolve::{Error, MatrixForm, Problem, Session, Settings, Weights, denoise, gaussian_kernel};

use crate::newton;
use crate::random_problems::noisy_scene;

#[track_caller]
pub fn assert_refused<T>(result: tgvsolve::Result<T>, words: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn bad_images() {
    let mut image = noisy_scene(4, 5, 0);
    (image[(2, 3)], image[(3, 0)]) = (f64::NAN, f64::INFINITY);
    assert_refused(
        Problem::denoise(image.view()),
        "2 NaN or infinite sample(s), the first at row 2, column 3",
    );
    assert_refused(Problem::denoise(Array2::zeros((0, 3)).view()), "empty");
    assert_refused(Problem::denoise(Array1::zeros(3).view()), "(height, width)");
    assert_refused(Problem::denoise(array![[1e200]].view()), "rescale");
}

#[test]
fn bad_weights_and_settings() {
    let (image, good) = (noisy_scene(4, 5, 0), Weights::new(0.1, 0.2));
    let with = |weights: Weights| denoise(image.view(), weights, &Settings::default());
    assert_refused(with(Weights::new(-0.1, 0.2)), "alpha1");
    assert_refused(with(Weights::new(0.1, f64::NAN)), "alpha0");
    assert_refused(with(good.clone().tikhonov(f64::INFINITY)), "Tikhonov");
    assert_refused(with(good.clone().alpha1_map(image.t())), "same size");
    assert_refused(
        with(good.clone().alpha0_map((&image * f64::NAN).view())),
        "row 0, column 0",
    );
    let with = |settings: Settings| denoise(image.view(), good.clone(), &settings);
    assert_refused(with(Settings::default().tolerance(0.0)), "tolerance");
    assert_refused(with(Settings::default().tolerance(f64::NAN)), "tolerance");
    assert_refused(with(Settings::default().threads(0)), "threads");
    assert_refused(with(Settings::default().sigma_growth(0.5)), "growth");
    assert_refused(
        with(newton("ilu-cg", 1e-6).matrix_form(MatrixForm::Nonsymmetric)),
        "symmetric",
    );
}

#[test]
fn bad_operators() {
    let image = noisy_scene(4, 5, 0);
    let blur = |kernel: Array2<f64>| Problem::deblur(image.view(), kernel.view());
    assert_refused(blur(array![[1.0, -1.0]]), "unique");
    assert_refused(blur(array![[1.0, f64::NAN]]), "NaN");
    assert_refused(blur(Array2::ones((9, 9))), "larger than");
    assert_refused(gaussian_kernel(-1.0), "standard deviation");
    let mask = |shape| Problem::inpaint(image.view(), Some(Array2::from_elem(shape, true).view()));
    assert_refused(mask((4, 5)), "unique");
    assert_refused(mask((5, 4)), "same size");
    assert_refused(Problem::zoom(image.view(), 0), "at least 1");
    assert_refused(Problem::zoom(image.view(), usize::MAX), "size");
    let restore = |matrix: sprs::CsMat<f64>| Problem::restore(image.view(), matrix.view(), (4, 5));
    assert_refused(restore(sprs::CsMat::eye(19)), "19 rows");
    assert_refused(restore(sprs::CsMat::eye(20).map(|_: &f64| f64::NAN)), "NaN");
    assert_refused(restore(sprs::CsMat::zero((20, 20))), "unique");
}

#[test]
fn a_state_of_another_size() {
    let (weights, settings) = (Weights::new(0.1, 0.2), Settings::default());
    let other = denoise(noisy_scene(5, 4, 0).view(), weights.clone(), &settings).unwrap();
    let problem = Problem::denoise(noisy_scene(4, 5, 0).view()).unwrap();
    assert_refused(
        Session::new(&problem, &weights, &settings)
            .start_from(other.state())
            .solve(),
        "does not fit",
    );
}

#[test]
fn a_kernel_too_wide_for_memory_gets_the_estimate_and_a_way_that_fits() {
    let problem = Problem::deblur(
        noisy_scene(64, 64, 0).view(),
        gaussian_kernel(3.0).unwrap().view(),
    )
    .unwrap();
    let (weights, limit) = (Weights::new(0.02, 0.04), 20_000_000);
    let too_tight = newton("ilu-bicgstab", 1e-3).max_memory(limit);
    assert_refused(
        Session::new(&problem, &weights, &too_tight).check(),
        "memory",
    );
    match problem.solve(&weights, &newton("direct", 1e-3).max_memory(limit)) {
        Err(Error::Memory { needed, advice, .. }) => {
            assert!(needed > limit && advice.contains("alg2"))
        }
        other => panic!("{other:?}"),
    }
    let by_sweeps = problem
        .solve(
            &weights,
            &Settings::default().tolerance(1e-3).max_memory(limit),
        )
        .unwrap();
    assert!(by_sweeps.converged() && by_sweeps.reports()[0].newton_steps == 0);
}
