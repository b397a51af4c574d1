//! Random problems far from the ordinary. The full run takes a few minutes:
//! `cargo test --release --test solver -- --ignored --nocapture`.

use std::ops::Range as Seeds;

use tgvsolve::{MatrixForm, Method, Settings, WarmStart};

use crate::newton;
use crate::random_problems::{Dice, Range, case};

const TOLERANCE: f64 = 1e-6;
const EXTREME: Range = Range {
    longest_side: 40,
    weights: (-6.0, 2.0),
    scales: (-6.0, 6.0),
    has_options: false,
};
const GENERAL: Range = Range {
    has_options: true,
    ..EXTREME
};

fn settings(seed: u64) -> (Settings, String) {
    let dice = &mut Dice::new(!seed);
    let name = dice.pick(&[
        "auto",
        "auto",
        "alg2",
        "direct",
        "direct",
        "ilu-bicgstab",
        "ilu-bicgstab",
        "dissection-gmres",
    ]);
    let start = dice.pick(&[WarmStart::Auto, WarmStart::Sweeps(0)]);
    let form = dice.pick(&[MatrixForm::Symmetric, MatrixForm::Nonsymmetric]);
    let plain = Settings::default().tolerance(TOLERANCE);
    match name {
        "auto" => (plain, name.to_owned()),
        "alg2" => (plain.method(Method::Alg2), name.to_owned()),
        _ => (
            newton(name, TOLERANCE).warm_start(start).matrix_form(form),
            format!("{name}, {start:?}, {form:?}"),
        ),
    }
}

/// Checks that each solve tells the truth, and counts those that stop short.
fn count_unconverged(seeds: Seeds<u64>, range: &Range) -> usize {
    let stops_short = |&seed: &u64| {
        let (case, (settings, name)) = (case(seed, range), settings(seed));
        let solution = case.problem.solve(&case.weights, &settings).unwrap();
        let (report, (_, residual)) = (
            &solution.reports()[0],
            case.instance.judge(solution.state()),
        );
        let context = format!("{}, {name}", case.description);
        assert!(
            (report.residual - residual).abs() <= 1e-12 + 1e-6 * residual,
            "{context}: {residual:e}"
        );
        assert_eq!(solution.converged(), residual <= TOLERANCE, "{context}");
        if !solution.converged() || report.seconds > 2.0 {
            let work = format!(
                "{} sweeps, {} Newton steps, {:.1} s",
                report.sweeps, report.newton_steps, report.seconds
            );
            println!(
                "{context}: {} at {residual:.1e} after {work}",
                report.status
            );
        }
        !solution.converged()
    };
    seeds.filter(stops_short).count()
}

#[test]
fn a_quick_sample_converges() {
    assert_eq!(count_unconverged(0..60, &EXTREME), 0);
}

#[test]
fn a_quick_sample_with_every_option_converges() {
    assert_eq!(count_unconverged(0..40, &GENERAL), 0);
}

fn at_least_995_converge(range: &Range) {
    let unconverged = count_unconverged(0..1000, range);
    println!("{} of 1000 converged", 1000 - unconverged);
    assert!(unconverged <= 5);
}

#[test]
#[ignore = "takes minutes"]
fn at_least_995_of_1000_converge() {
    at_least_995_converge(&EXTREME);
}

#[test]
#[ignore = "takes minutes"]
fn at_least_995_of_1000_with_every_option_converge() {
    at_least_995_converge(&GENERAL);
}
