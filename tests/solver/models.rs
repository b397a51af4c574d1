//! Data terms, data weights, bounds and volumes: what must hold for each.

use ndarray::{Array2, Array3, Axis, Ix2, array};
use tgvsolve::{
    Border, DataTerm, Method, Problem, ProblemBuilder, Session, Settings, State, Weights,
    gaussian_kernel,
};

use crate::random_problems::noisy_scene;
use crate::refusals::assert_refused;
use crate::{BACK_ENDS, largest_difference, newton};

const TERMS: [DataTerm; 3] = [DataTerm::L2, DataTerm::L1, DataTerm::Poisson];

fn counts() -> Array2<f64> {
    noisy_scene(24, 27, 3).mapv(|f| f.max(0.0))
}

fn finish(kind: &str, builder: ProblemBuilder<'_, Ix2>) -> Problem<Ix2> {
    let kernel = gaussian_kernel(0.8).unwrap().into_dyn();
    let holes = Array2::from_shape_fn(counts().dim(), |(y, x)| y / 8 == 1 && x / 8 == 1);
    let problem = match kind {
        "denoise" => builder.denoise(),
        "deblur" => builder.deblur(kernel.view(), Border::Mirror),
        "free border" => builder.deblur(kernel.view(), Border::Free),
        "inpaint" => builder.inpaint(Some(holes.view().into_dyn())),
        _ => builder.zoom(&[2, 1]),
    };
    problem.unwrap()
}

#[test]
fn the_scale_of_the_data_changes_neither_the_result_nor_the_work() {
    for kind in ["denoise", "deblur", "free border", "inpaint", "zoom"] {
        for term in TERMS {
            let solve = |scale: f64| {
                let data = scale * counts();
                let builder = Problem::builder(data.view()).data_term(term);
                let alpha = if term == DataTerm::L2 {
                    0.05 * scale
                } else {
                    0.4
                };
                let (weights, settings) = (Weights::new(alpha, 2.0 * alpha), Settings::default());
                let solution = finish(kind, builder.min(0.1 * scale)).solve(&weights, &settings);
                let solution = solution.unwrap();
                assert!(solution.converged(), "{kind}, {term}, {scale}");
                let sweeps = solution.reports()[0].sweeps as f64;
                (solution.into_image() / scale, sweeps)
            };
            let (expected, sweeps) = solve(1.0);
            for (image, count) in [1e4, 1e-4].map(solve) {
                let apart = largest_difference(image.view(), expected.view());
                assert!(apart < 1e-3, "{kind}, {term}: {apart:e}");
                assert!((count / sweeps - 1.0).abs() < 0.2, "{kind}, {term}");
            }
        }
    }
}

#[test]
fn one_slice_gives_the_result_of_the_plane() {
    let (plane, weights) = (counts(), Weights::new(0.1, 0.2).nu(0.01));
    let slice = plane.view().insert_axis(Axis(0));
    for term in TERMS {
        let settings = Settings::default().tolerance(1e-9);
        let flat = Problem::builder(plane.view()).data_term(term).denoise();
        let flat = flat.unwrap().solve(&weights, &settings).unwrap();
        let deep = Problem::builder(slice).volume().data_term(term).denoise();
        let deep = deep.unwrap().solve(&weights, &settings).unwrap();
        let apart = largest_difference(deep.image().index_axis(Axis(0), 0), flat.image());
        assert!(apart < 1e-6, "{term}: {apart:e}");
    }
}

#[test]
fn known_pixels_come_back_bit_for_bit() {
    let mut data = counts();
    data.slice_mut(ndarray::s![5..14, 8..20]).fill(f64::NAN);
    let problem = Problem::builder(data.view()).keep_known().inpaint(None);
    let (problem, weights) = (problem.unwrap(), Weights::new(0.05, 0.1));
    let sweeps = Settings::default().method(Method::Alg2);
    for settings in BACK_ENDS
        .map(|name| newton(name, 1e-7))
        .iter()
        .chain([&sweeps])
    {
        let solution = problem.solve(&weights, settings).unwrap();
        assert!(solution.converged());
        for (f, u) in data.iter().zip(solution.image()) {
            assert!(f.to_bits() == u.to_bits() || f.is_nan() && u.is_finite());
        }
    }
}

#[test]
fn a_sample_of_weight_zero_does_not_count() {
    let (mut data, mut data_weights) = (counts(), Array2::ones(counts().dim()).into_dyn());
    data_weights[[4, 5]] = 0.0;
    for term in TERMS {
        let images = [-1e9, f64::NAN].map(|value| {
            data[(4, 5)] = value;
            let builder = Problem::builder(data.view()).data_term(term);
            let problem = finish("deblur", builder.data_weights(data_weights.view()));
            let settings = Settings::default().tolerance(1e-3);
            let solution = problem.solve(&Weights::new(0.1, 0.2), &settings);
            solution.unwrap().into_image()
        });
        assert_eq!(images[0], images[1]);
    }
}

#[test]
fn a_saved_state_holds_every_multiplier_and_needs_no_more_work() {
    let data = Array3::from_shape_fn((4, 5, 6), |(z, y, x)| ((z + 2 * y + x * x) % 5) as f64);
    let builder = Problem::builder(data.view()).volume().min(0.5).max(3.0);
    let kernel = array![[0.2, 0.5, 0.3]].into_dyn();
    let builder = builder.data_term(DataTerm::Poisson).background(0.1);
    let problem = builder.deblur(kernel.view(), Border::Free).unwrap();
    let (weights, settings) = (Weights::new(0.1, 0.2), Settings::default());
    let first = problem.solve(&weights, &settings).unwrap();

    let folder = tempfile::tempdir().unwrap();
    first.state().write(folder.path().join("s.npz")).unwrap();
    let state = State::read(folder.path().join("s.npz")).unwrap();
    assert_eq!(state.mu().shape(), [4, 5, 8, 6]);
    assert_eq!(state.data_multiplier(), first.state().data_multiplier());
    assert!(state.min_multiplier().is_some() && state.max_multiplier().is_some());
    let session = Session::new(&problem, &weights, &settings).start_from(&state);
    let resumed = session.solve().unwrap();
    assert!(resumed.converged());
    assert_eq!(resumed.reports()[0].sweeps, 0);
}

#[test]
fn bad_options() {
    let (data, negative) = (counts(), -counts());
    let builder = || Problem::builder(data.view());
    let poisson = Problem::builder(negative.view()).data_term(DataTerm::Poisson);
    assert_refused(poisson.denoise(), "negative");
    assert_refused(builder().min(1.0).max(0.5).denoise(), "above the maximum");
    assert_refused(builder().min(f64::NAN).denoise(), "bounds");
    assert_refused(builder().min(f64::INFINITY).denoise(), "bounds");
    assert_refused(builder().background(1.0).denoise(), "Poisson");
    assert_refused(builder().keep_known().denoise(), "inpainting");
    assert_refused(builder().keep_known().max(0.1).inpaint(None), "outside");
    assert_refused(builder().volume().denoise(), "depth");
    assert_refused(builder().zoom(&[2]), "one for each");
    for spacing in [&[1.0][..], &[1.0, 0.0], &[1.0, f64::NAN], &[1e-300, 1e300]] {
        assert_refused(builder().spacing(spacing).denoise(), "spacing");
    }
    for (weights, words) in [
        (negative.clone(), "data weight at row"),
        (f64::NAN * counts(), "NaN"),
        (0.0 * counts(), "all zero"),
        (counts().reversed_axes(), "same size"),
    ] {
        assert_refused(
            Problem::builder(data.view())
                .data_weights(weights.view().into_dyn())
                .denoise(),
            words,
        );
    }
}
