//! `Regularizer::Tv` against total variation as a cone program, which has no w at all.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::SecondOrderConeT;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver};
use ndarray::{Array2, ArrayD};
use tgvsolve::quality::{add_noise, psnr};
use tgvsolve::restoration::Regularizer;
use tgvsolve::{DataTerm, Image, Restoration, Settings};

use crate::random_problems::noisy_scene;
use crate::{BACK_ENDS, largest_difference, newton};

/// The minimiser of ½‖u − f‖² + α Σ|∇u|. The unknowns are u, and then a bound on |∇u| at each pixel.
fn by_clarabel(f: &Array2<f64>, alpha: f64) -> ArrayD<f64> {
    let ((height, width), n) = (f.dim(), f.len());
    let mut entries = Vec::new();
    for at in 0..n {
        entries.push((3 * at, n + at, -1.0));
        for (row, step, fits) in [(1, 1, (at + 1) % width != 0), (2, width, at + width < n)] {
            let difference = [(3 * at + row, at, 1.0), (3 * at + row, at + step, -1.0)];
            entries.extend(difference.into_iter().filter(|_| fits));
        }
    }
    let (rows, columns, values) = entries.into_iter().collect();
    let a = CscMatrix::new_from_triplets(3 * n, 2 * n, rows, columns, values);
    let p = CscMatrix::new_from_triplets(
        2 * n,
        2 * n,
        (0..n).collect(),
        (0..n).collect(),
        vec![1.0; n],
    );
    let q = Vec::from_iter(f.iter().map(|f| -f).chain(vec![alpha; n]));
    let mut settings = DefaultSettingsBuilder::default();
    settings
        .verbose(false)
        .tol_gap_abs(1e-12)
        .tol_gap_rel(1e-12)
        .tol_feas(1e-12);
    let (b, cones) = (vec![0.0; 3 * n], vec![SecondOrderConeT(3); n]);
    let mut solver = DefaultSolver::new(&p, &q, &a, &b, &cones, settings.build().unwrap()).unwrap();
    solver.solve();
    ArrayD::from_shape_vec(vec![height, width], solver.solution.x[..n].to_vec()).unwrap()
}

fn by_tv(f: &Array2<f64>, restoration: Restoration) -> ArrayD<f64> {
    let image = Image::new(f.clone(), "YX").unwrap();
    let restored = restoration
        .regularizer(Regularizer::Tv)
        .run(&image)
        .unwrap();
    assert!(restored.converged());
    restored.image.into_samples()
}

#[test]
fn sweeps_and_both_linear_solvers_agree_with_clarabel() {
    let f = noisy_scene(14, 17, 5);
    let expected = by_clarabel(&f, 0.08);
    let by_newton =
        BACK_ENDS.map(|back_end| newton(back_end, 1e-9).warm_start(tgvsolve::WarmStart::Sweeps(0)));
    for settings in by_newton
        .into_iter()
        .chain([Settings::default().tolerance(1e-9)])
    {
        let found = by_tv(&f, Restoration::denoise().alpha1(0.08).settings(settings));
        assert!(largest_difference(found.view(), expected.view()) < 1e-6);
    }
}

#[test]
fn it_stays_total_variation_on_any_scale() {
    let f = noisy_scene(14, 17, 5).mapv(f64::abs);
    let restoration = Restoration::denoise()
        .data_term(DataTerm::Poisson)
        .alpha1(0.2);
    let restoration = restoration.settings(Settings::default().tolerance(1e-8));
    let [usual, faint] =
        [1.0, 1e-17].map(|scale| by_tv(&(scale * &f), restoration.clone()) / scale);
    assert!(largest_difference(usual.view(), faint.view()) < 1e-5);
}

#[test]
fn the_automatic_weight_is_near_the_best() {
    let clean = Array2::from_shape_fn((80, 80), |(y, x)| {
        0.2 + 0.15 * ((y / 11 + x / 17) % 4) as f64 + 0.001 * x as f64
    });
    let f = add_noise(clean.view(), 0.08, 2).unwrap();
    let score = |own| psnr(by_tv(&f, own).view(), clean.view().into_dyn(), 1.0).unwrap();
    let given = [0.05, 0.07, 0.1, 0.14].map(|alpha| score(Restoration::denoise().alpha1(alpha)));
    assert!(score(Restoration::denoise()) > given.into_iter().fold(0.0, f64::max) - 0.3);
}
