//! Shapes, scales, symmetries, limits and restarts.

use std::ops::ControlFlow;
use std::time::Duration;

use ndarray::{Array2, Array3, Axis, Ix2, stack};
use tgvsolve::{
    Channels, KrylovTolerance, Method, Preset, Problem, Session, Settings, Solution, Status,
    WarmStart, Weights, denoise,
};

use crate::random_problems::{Dice, noisy_scene};
use crate::{BACK_ENDS, largest_difference, newton};

fn weights() -> Weights {
    Weights::new(0.05, 0.1)
}

fn cold(back_end: &str, tolerance: f64) -> Settings {
    newton(back_end, tolerance).warm_start(WarmStart::Sweeps(0))
}

fn every_method(tolerance: f64) -> Vec<Settings> {
    let plain = Settings::default().tolerance(tolerance);
    let newtons = BACK_ENDS
        .into_iter()
        .flat_map(|name| [newton(name, tolerance), cold(name, tolerance)]);
    newtons
        .chain([plain.clone(), plain.method(Method::Alg2)])
        .collect()
}

fn solved(image: &Array2<f64>, weights: Weights, settings: &Settings) -> Solution<Ix2> {
    let solution = denoise(image.view(), weights.clone(), settings).unwrap();
    let context = format!("{:?}, {weights:?}, {settings:?}", image.dim());
    assert!(
        solution.converged(),
        "{} at {:e}: {context}",
        solution.status(),
        solution.residual()
    );
    solution
}

#[test]
fn any_shape_converges_with_weights_from_tiny_to_ten_times_the_range() {
    for (height, width) in [(1, 1), (1, 7), (7, 1), (2, 2), (1, 300), (3, 41), (17, 16)] {
        for alpha in [1e-12, 1e-6, 1e-2, 1.0, 10.0] {
            for back_end in BACK_ENDS {
                for settings in [newton(back_end, 1e-8), cold(back_end, 1e-8)] {
                    let image = noisy_scene(height, width, 1);
                    let solution = solved(&image, Weights::new(alpha, 2.0 * alpha), &settings);
                    // The regularizer does not see constants, so the mean stays.
                    assert!(
                        (solution.image().mean().unwrap() - image.mean().unwrap()).abs() < 1e-7
                    );
                }
            }
        }
    }
}

#[test]
fn a_long_row_with_heavy_weights_does_not_crawl() {
    let (mut dice, mut level) = (Dice::new(1), 0.0);
    let walk = Array2::from_shape_simple_fn((1, 2000), || {
        level += 0.07 * (dice.unit() - 0.5);
        level + 0.17 * (dice.unit() - 0.5)
    });
    let solution = solved(&walk, Weights::new(10.0, 20.0), &cold("direct", 1e-8));
    assert!(solution.reports()[0].newton_steps < 100);
}

#[test]
fn a_constant_or_zero_image_comes_back_exactly() {
    for (level, settings) in [0.0, 0.3, -7e5]
        .into_iter()
        .flat_map(|level| every_method(1e-8).into_iter().map(move |s| (level, s)))
    {
        let image = Array2::from_elem((5, 6), level);
        assert_eq!(solved(&image, weights(), &settings).image(), image);
    }
}

#[test]
fn all_methods_agree_on_corner_impulses_and_on_the_transpose() {
    let mut image = noisy_scene(5, 9, 2);
    [(0, 0), (0, 8), (4, 0), (4, 8)]
        .into_iter()
        .for_each(|corner| image[corner] = 3.0);
    let expected = solved(&image, weights(), &cold("direct", 1e-10));
    for settings in every_method(1e-9) {
        let transposed = solved(&image.t().to_owned(), weights(), &settings);
        assert!(largest_difference(transposed.image().t(), expected.image()) < 1e-7);
    }
}

#[test]
fn scale_and_offset_carry_over_at_the_default_tolerance() {
    let image = noisy_scene(24, 20, 3);
    let exact = solved(&image, weights(), &cold("direct", 1e-9));
    for (scale, offset) in [
        (1.0, 0.0),
        (1e-9, 0.0),
        (255.0, 0.0),
        (1e-4, 0.5),
        (1e30, 0.0),
    ] {
        let moved = solved(
            &(&image * scale + offset),
            Weights::new(0.05 * scale, 0.1 * scale),
            &Settings::default(),
        );
        let back = (&moved.image() - offset) / scale;
        assert!(
            largest_difference(back.view(), exact.image()) < 2e-3,
            "scale {scale}"
        );
    }
}

#[test]
fn a_larger_weight_is_smoother() {
    let image = noisy_scene(16, 16, 4);
    let removed = |alpha: f64| {
        (&solved(
            &image,
            Weights::new(alpha, 2.0 * alpha),
            &newton("direct", 1e-7),
        )
        .image()
            - &image)
            .pow2()
            .sum()
    };
    assert!(
        [0.0, 0.003, 0.01, 0.1, 1.0]
            .map(removed)
            .is_sorted_by(|a, b| a < b)
    );
}

#[test]
fn separate_channels_are_grey_solves_and_coupled_ones_stay_grey_or_constant() {
    let (first, second) = (noisy_scene(9, 12, 5), noisy_scene(9, 12, 6));
    let constant = Array2::from_elem((9, 12), 0.25);
    let colour: Array3<f64> = stack![Axis(2), first, second, first, constant];
    for settings in every_method(1e-8) {
        let separate = denoise(
            colour.view(),
            weights().channels(Channels::Separate),
            &settings,
        )
        .unwrap();
        assert_eq!(separate.reports().len(), 4);
        assert_eq!(
            separate.image().index_axis(Axis(2), 1),
            solved(&second, weights(), &settings).image()
        );
        let coupled = denoise(
            colour.view(),
            weights().channels(Channels::Coupled),
            &settings,
        )
        .unwrap()
        .into_image();
        let channel = |index| coupled.index_axis(Axis(2), index);
        assert!(largest_difference(channel(0), channel(2)) < 1e-7);
        assert!(largest_difference(channel(3), constant.view()) < 1e-7);
    }
}

#[test]
fn a_run_repeats_bit_for_bit() {
    let image = noisy_scene(70, 90, 7);
    for settings in every_method(1e-5) {
        let settings = settings.threads(3);
        assert_eq!(
            solved(&image, weights(), &settings).state(),
            solved(&image, weights(), &settings).state()
        );
    }
}

#[test]
fn each_way_of_stopping_short_has_its_status_and_an_iterate() {
    let image = noisy_scene(3, 4, 8);
    let useless = cold("none-bicgstab:maxiter=1", 1e-9)
        .krylov_tolerance(KrylovTolerance::Fixed(1e-9))
        .sigma_start(1e12);
    for (settings, status) in [
        (
            Settings::default()
                .tolerance(1e-9)
                .method(Method::Alg2)
                .max_sweeps(20),
            Status::IterationLimit,
        ),
        (
            cold("direct", 1e-9).max_newton_steps(3),
            Status::IterationLimit,
        ),
        (
            Settings::default().time_limit(Duration::ZERO),
            Status::TimeLimit,
        ),
        (cold("direct", 1e-30), Status::Stalled),
        (Settings::default().tolerance(1e-30), Status::Stalled),
        (
            Settings::default().tolerance(1e-30).method(Method::Alg2),
            Status::Stalled,
        ),
        (useless, Status::NumericalFailure),
    ] {
        let solution = denoise(image.view(), weights(), &settings).unwrap();
        let report = &solution.reports()[0];
        assert_eq!(report.status, status, "{settings:?}");
        assert!(
            report.residual > report.tolerance && report.residual <= report.history[0].residual
        );
        assert!(largest_difference(solution.image(), image.view()) < 0.5);
    }
}

#[test]
fn a_weak_preconditioner_is_mended_and_the_report_says_how() {
    let solution = solved(
        &noisy_scene(24, 24, 9),
        weights(),
        &cold("ilu-bicgstab:level=0,maxiter=8", 1e-8),
    );
    let remedies = &solution.reports()[0].remedies;
    for expected in ["more shift", "more fill"] {
        assert!(
            remedies.iter().any(|remedy| remedy.starts_with(expected)),
            "{remedies:?}"
        );
    }
}

#[test]
fn the_papers_preset_starts_cold_and_multiplies_sigma_by_four() {
    let solution = solved(
        &noisy_scene(20, 20, 10),
        weights(),
        &newton("none-bicgstab", 1e-5).preset(Preset::Paper),
    );
    let report = &solution.reports()[0];
    assert_eq!((report.sweeps, report.method), (0, Method::Alm));
    assert!(
        (1..)
            .zip(&report.outer)
            .all(|(k, step)| step.sigma == 4_f64.powi(k) && step.krylov_iterations > 0)
    );
    assert!(
        report
            .outer
            .is_sorted_by(|earlier, later| earlier.gap > later.gap)
    );
}

#[test]
fn a_named_linear_solver_always_finishes_by_newton_steps() {
    for (back_end, tolerance) in BACK_ENDS
        .into_iter()
        .flat_map(|name| [(name, 1e-3), (name, 1e-6)])
    {
        let solution = solved(
            &noisy_scene(32, 32, 11),
            weights(),
            &newton(back_end, tolerance),
        );
        let report = &solution.reports()[0];
        assert!(report.sweeps > 0 && report.newton_steps > 0);
        assert_eq!(report.linear_solver.as_deref(), Some(back_end));
    }
}

#[test]
fn an_interrupted_solve_resumes_and_a_finished_one_needs_no_work() {
    let (problem, weights) = (
        Problem::denoise(noisy_scene(32, 32, 12).view()).unwrap(),
        weights(),
    );
    for settings in every_method(1e-6) {
        let session = || Session::new(&problem, &weights, &settings);
        let stop = |residual: f64| {
            if residual < 1e-3 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let rough = session()
            .on_progress(|progress| stop(progress.latest.residual))
            .solve()
            .unwrap();
        assert_eq!(rough.status(), Status::Interrupted);
        let finished = session().start_from(rough.state()).solve().unwrap();
        assert!(finished.converged());
        let again = session().start_from(finished.state()).solve().unwrap();
        assert_eq!(
            (again.reports()[0].sweeps, again.reports()[0].newton_steps),
            (0, 0)
        );
        assert_eq!(again.image(), finished.image());
    }
}

#[test]
fn scaling_the_operator_and_the_data_leaves_the_result() {
    let image = noisy_scene(12, 12, 13);
    let solve = |scale: f64, settings: &Settings| {
        let (data, kernel) = (&image * scale, ndarray::array![[0.25, 0.5, 0.25]] * scale);
        let alpha = 0.01 * scale * scale;
        let problem = Problem::deblur(data.view(), kernel.view()).unwrap();
        problem
            .solve(&Weights::new(alpha, 2.0 * alpha).tikhonov(0.0), settings)
            .unwrap()
    };
    let expected = solve(1.0, &newton("direct", 1e-9));
    for (scale, settings) in [
        (1e-6, Settings::default()),
        (1e-3, Settings::default()),
        (1e3, cold("ilu-bicgstab", 1e-8)),
    ] {
        let error = largest_difference(solve(scale, &settings).image(), expected.image());
        assert!(error < 1e-3, "scale {scale}: error {error:e}");
    }
}
