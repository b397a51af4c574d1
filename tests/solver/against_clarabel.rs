//! Small random problems of every kind, solved by an interior-point method as well.

use tgvsolve::{Method, Settings, WarmStart};

use crate::random_problems::{Range, case};
use crate::{BACK_ENDS, largest_difference, newton};

const ORDINARY: Range = Range {
    longest_side: 10,
    weights: (-2.5, -0.5),
    scales: (0.0, 0.0),
};

#[test]
fn the_minimisers_agree() {
    for seed in 0..60 {
        let case = case(seed, &ORDINARY);
        let answer = case.instance.solve_by_clarabel(1e-13);
        for (back_end, start) in BACK_ENDS
            .into_iter()
            .flat_map(|name| [(name, WarmStart::Auto), (name, WarmStart::Sweeps(0))])
        {
            let solution = case
                .problem
                .solve(&case.weights, &newton(back_end, 1e-9).warm_start(start))
                .unwrap();
            let context = format!("{}, {back_end}, {start:?}", case.description);
            assert!(
                solution.converged(),
                "{context}: {} at {:e}",
                solution.status(),
                solution.residual()
            );
            let error = largest_difference(solution.image(), answer.u.view());
            assert!(
                error < 1e-5,
                "{context}: error {error:e}; Clarabel's residual is {:e}",
                answer.residual
            );
            let objective = solution.reports()[0].objective;
            assert!(
                (objective - answer.objective).abs() < 1e-8 * (1.0 + objective),
                "{context}"
            );
        }
    }
}

#[test]
fn a_report_is_true_of_an_unfinished_iterate_and_its_gap_bounds_the_error() {
    let mut gaps = 0;
    for seed in 100..200 {
        let case = case(seed, &ORDINARY);
        let settings = Settings::default()
            .tolerance(1e-12)
            .method(Method::Alg2)
            .max_sweeps(30);
        let solution = case.problem.solve(&case.weights, &settings).unwrap();
        let (report, (objective, residual)) = (
            &solution.reports()[0],
            case.instance.judge(solution.state()),
        );
        assert!(
            (report.objective - objective).abs() <= 1e-12 * (1.0 + objective),
            "{}",
            case.description
        );
        assert!(
            (report.residual - residual).abs() <= 1e-13 + 1e-9 * residual,
            "{}",
            case.description
        );
        if let Some(gap) = report.gap {
            let (answer, gap) = (
                case.instance.solve_by_clarabel(1e-13),
                gap * case.instance.alpha1.len() as f64,
            );
            assert!(
                objective - answer.objective <= gap + 1e-11,
                "{}",
                case.description
            );
            let distance = (&solution.image() - &answer.u).pow2().sum().sqrt();
            assert!(
                distance <= (2.0 * gap).sqrt() + 1e-6,
                "{}",
                case.description
            );
            gaps += 1;
        }
    }
    assert!(
        gaps >= 20,
        "every denoising problem has a gap, but only {gaps} did"
    );
}
