//! Small random problems of every kind, solved by an interior-point method as well.

use tgvsolve::{Method, Settings, WarmStart};

use crate::random_problems::{Range, case};
use crate::{BACK_ENDS, largest_difference, newton};

const ORDINARY: Range = Range {
    longest_side: 10,
    weights: (-2.5, -0.5),
    scales: (0.0, 0.0),
    has_options: false,
};
const GENERAL: Range = Range {
    weights: (-2.0, 0.0),
    has_options: true,
    ..ORDINARY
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

/// Clarabel's exponential cones stop near an objective error of 1e-9, and a flat valley turns that
/// into a larger one in u. So u is held to the objective: no worse than Clarabel's, and feasible.
#[test]
fn they_agree_for_every_data_term_with_weights_bounds_and_volumes() {
    let mut close = 0;
    for seed in 0..90 {
        let case = case(seed, &GENERAL);
        let answer = case.instance.solve_by_clarabel(1e-13);
        let starts = [WarmStart::Auto, WarmStart::Sweeps(0)];
        for (back_end, start) in BACK_ENDS
            .into_iter()
            .zip(starts.into_iter().cycle().skip(seed as usize))
        {
            let settings = newton(back_end, 1e-9).warm_start(start);
            let solution = case.problem.solve(&case.weights, &settings).unwrap();
            let context = format!("{}, {back_end}, {start:?}", case.description);
            assert!(solution.converged(), "{context}: {:e}", solution.residual());
            let (objective, _) = case.instance.judge(solution.state());
            let excess = (objective - answer.objective) / (1.0 + objective);
            assert!(excess.abs() < 1e-7, "{context}: {excess:e}");
            let (u, options) = (solution.state().u(), &case.instance.options);
            assert!(u.iter().all(|&u| options.min.is_none_or(|min| u >= min)));
            assert!(u.iter().all(|&u| options.max.is_none_or(|max| u <= max)));
            close += usize::from(largest_difference(u.view(), answer.u.view()) < 1e-5);
        }
    }
    assert!(close >= 150, "only {close} of 180 images agree");
}

#[test]
fn the_report_and_the_gap_are_true_for_every_data_term() {
    let mut gaps = 0;
    for seed in 200..350 {
        let case = case(seed, &GENERAL);
        let settings = Settings::default().tolerance(1e-12).method(Method::Alg2);
        let solution = case.problem.solve(&case.weights, &settings.max_sweeps(30));
        let (solution, context) = (solution.unwrap(), &case.description);
        let (objective, residual) = case.instance.judge(solution.state());
        let report = &solution.reports()[0];
        let agree =
            |own: f64, other: f64| own == other || (own - other).abs() <= 1e-11 + 1e-9 * other;
        assert!(agree(report.objective, objective), "{context}: {objective}");
        assert!(agree(report.residual, residual), "{context}: {residual:e}");
        if let Some(gap) = report.gap {
            let least = case.instance.solve_by_clarabel(1e-13).objective;
            let gap = gap * case.instance.alpha1.len() as f64;
            assert!(objective - least <= gap + 1e-9, "{context}");
            gaps += 1;
        }
    }
    assert!(gaps >= 20, "only {gaps} problems had a gap");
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
