//! One outer step at the σ that meets the tolerance, in place of a ladder.

use std::ops::ControlFlow;

use ndarray::{Array2, Ix2};
use tgvsolve::{DataTerm, Preset, Problem, Report, Session, Settings, Status, WarmStart, Weights};

use crate::random_problems::{Range, case, noisy_scene};
use crate::{largest_difference, newton};

fn scene() -> Array2<f64> {
    noisy_scene(30, 32, 2).mapv(|f| f.max(0.0))
}

fn classical(alpha: f64) -> Weights {
    Weights::new(alpha, 2.0 * alpha).tikhonov(0.0)
}

fn after_sweeps(linear_solver: &str) -> Settings {
    newton(linear_solver, 1e-10).warm_start(WarmStart::Sweeps(500))
}

fn denoising() -> Problem<Ix2> {
    Problem::denoise(scene().view()).unwrap()
}

#[test]
fn the_jump_finds_the_ladders_minimiser_in_fewer_steps() {
    let data = scene();
    let builder = || Problem::builder(data.view());
    let hole = Array2::from_shape_fn(data.dim(), |(y, x)| y / 10 == 1 && x / 11 == 1).into_dyn();
    let cases = [
        (builder().denoise(), 0.05),
        (builder().min(0.3).max(0.6).denoise(), 0.05),
        (builder().inpaint(Some(hole.view())), 0.02),
        (builder().data_term(DataTerm::Poisson).denoise(), 0.2),
    ];
    let mut totals = [0; 2];
    for (index, (problem, alpha)) in cases.into_iter().enumerate() {
        let problem = problem.unwrap();
        let solve = |settings| problem.solve(&classical(alpha), &settings).unwrap();
        let ladder = solve(after_sweeps("direct").sigma_growth(4.0));
        for name in ["direct", "ilu-bicgstab"] {
            let jump = solve(after_sweeps(name));
            let report = &jump.reports()[0];
            assert!(
                jump.converged() && report.outer.len() <= 2,
                "{index}: {report:?}"
            );
            assert!(
                largest_difference(jump.image(), ladder.image()) < 1e-5,
                "{index}"
            );
            totals[0] += report.newton_steps;
            totals[1] += ladder.reports()[0].newton_steps;
        }
    }
    assert!(3 * totals[0] < 2 * totals[1], "{totals:?}");
}

#[test]
fn a_cold_start_and_the_papers_settings_climb_the_ladder() {
    let plain = || newton("direct", 1e-6);
    for settings in [
        plain().warm_start(WarmStart::Sweeps(0)),
        plain().preset(Preset::Paper),
    ] {
        let solution = denoising()
            .solve(&Weights::new(0.05, 0.1), &settings)
            .unwrap();
        let outer = solution.reports()[0].outer.iter();
        let sigmas: Vec<f64> = outer.map(|step| step.sigma).collect();
        assert_eq!(sigmas[..3], [4.0, 16.0, 64.0]);
    }
}

#[test]
fn an_interrupted_jump_returns_its_best_iterate() {
    let (problem, weights, settings) = (denoising(), classical(0.05), after_sweeps("direct"));
    let stopped = Session::new(&problem, &weights, &settings)
        .on_progress(|progress| match progress.latest.newton_steps {
            0..2 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        })
        .solve()
        .unwrap();
    let swept = problem
        .solve(&weights, &settings.clone().max_newton_steps(0))
        .unwrap();
    let Report {
        status, history, ..
    } = &stopped.reports()[0];
    assert_eq!(*status, Status::Interrupted);
    // The residual rises in the first steps of a jump.
    assert!(history[history.len() - 1].residual > 10.0 * stopped.residual());
    assert_eq!(stopped.image(), swept.image());
}

#[test]
fn random_problems_reach_a_tight_tolerance_by_a_krylov_solver() {
    let range = Range {
        longest_side: 20,
        weights: (-2.5, 0.0),
        scales: (-3.0, 3.0),
        has_options: true,
    };
    for seed in 0..25 {
        let case = case(seed, &range);
        let settings = after_sweeps("ilu-bicgstab")
            .tolerance(1e-9)
            .max_newton_steps(150);
        let solution = case.problem.solve(&case.weights, &settings).unwrap();
        let residual = case.instance.judge(solution.state()).1;
        assert!(residual <= 1.001e-9, "{}: {residual:e}", case.description);
    }
}
