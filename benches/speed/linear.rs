//! Single Newton systems: complete factorizations, and preconditioners as σ grows.

use tgvsolve::lab::{Lab, Row, System};
use tgvsolve::linear::LinearStatus;
use tgvsolve::{MatrixForm, Result};

use crate::chart::{Axis, Panel, Series};
use crate::subject::{Subject, cold, table};

const SIGMAS: [f64; 5] = [64.0, 1024.0, 16384.0, 65536.0, 262144.0];
const SOLVERS: [&str; 4] = ["ilu-bicgstab", "schwarz-cg", "dissection-cg", "direct"];

/// The first run touches fresh memory and searches for a shift, so there are at least two.
pub fn measure(system: &System, spec: &str, runs: usize) -> Result<Row> {
    Lab::default()
        .condition(false)
        .repeat(runs)
        .run(system, &spec.parse()?)
}

fn total(row: &Row) -> f64 {
    row.setup_seconds + row.solve_seconds
}

pub fn factorizations(subject: &Subject) -> Result<()> {
    table(
        "One factorization for 256² pixels",
        &[
            "matrix",
            "solver",
            "analysis",
            "factorization",
            "solve",
            "factorization / ours",
        ],
    );
    let symmetric = ["direct", "direct:factor=faer", "direct:factor=faer-amd"];
    for (form, specs) in [
        (MatrixForm::Symmetric, &symmetric[..]),
        (MatrixForm::Nonsymmetric, &symmetric[..2]),
    ] {
        let system = &subject.systems(256, cold("direct")?.matrix_form(form), &[1024.0])?[0];
        let mut ours = None;
        for spec in specs {
            let row = measure(
                system,
                spec,
                if spec.contains("faer") && specs.len() == 2 {
                    2
                } else {
                    4
                },
            )?;
            let ratio = row.setup_seconds / *ours.get_or_insert(row.setup_seconds);
            println!(
                "| {form:?} | {spec} | {:.3} | {:.3} | {:.3} | {ratio:.1} |",
                row.analysis_seconds, row.setup_seconds, row.solve_seconds
            );
        }
    }
    Ok(())
}

pub fn preconditioners(subject: &Subject) -> Result<()> {
    table(
        "Iterations, seconds of set-up and solve, and MB, to 1e-4",
        &[&["pixels", "σ"][..], &SOLVERS, &["ILU / dissection"]].concat(),
    );
    let mut panels = Vec::new();
    for side in [128, 256, 512] {
        let mut rows: Vec<Vec<Row>> = Vec::new();
        for (system, sigma) in subject
            .systems(side, cold("dissection-cg")?, &SIGMAS)?
            .iter()
            .zip(SIGMAS)
        {
            let own: Vec<Row> = SOLVERS
                .iter()
                .map(|spec| measure(system, spec, 2))
                .collect::<Result<_>>()?;
            let cell = |row: &Row| match row.status {
                LinearStatus::Converged => format!(
                    "{}, {:.2} s, {} MB",
                    row.iterations,
                    total(row),
                    row.factor_bytes / 1_000_000
                ),
                status => status.to_string(),
            };
            let cells: Vec<String> = own.iter().map(cell).collect();
            println!(
                "| {side}² | {sigma} | {} | {:.1} |",
                cells.join(" | "),
                total(&own[0]) / total(&own[2])
            );
            rows.push(own);
        }
        let panel = |quantity: &str, value: fn(&Row) -> f64| {
            let series = |(index, &name): (usize, &&str)| Series {
                name: name.into(),
                points: SIGMAS
                    .into_iter()
                    .zip(rows.iter().map(|own| value(&own[index])))
                    .collect(),
            };
            Panel {
                title: format!("{side}² pixels"),
                x: Axis::log("σ"),
                y: Axis::log(quantity),
                series: SOLVERS.iter().enumerate().map(series).collect(),
            }
        };
        if side > 128 {
            panels.extend([
                panel("iterations", |row| row.iterations as f64),
                panel("seconds of set-up and solve", total),
            ]);
        }
    }
    subject.plot("preconditioners.svg", &panels)
}
