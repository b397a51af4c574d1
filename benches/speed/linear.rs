//! Single Newton systems: complete factorizations, and preconditioners as σ grows.

use tgvsolve::lab::{Lab, Row, System};
use tgvsolve::linear::LinearStatus;
use tgvsolve::{MatrixForm, Result};

use crate::chart::{Axis, Panel, Series};
use crate::subject::{Subject, cold, table};

const SIGMAS: [f64; 6] = [64.0, 1024.0, 16384.0, 262144.0, 4194304.0, 67108864.0];
/// The first two run at every size, the others only at the smallest.
const SOLVERS: [&str; 5] = [
    "ilu2-cg",
    "dissection-cg:maxiter=30",
    "direct",
    "iluk-bicgstab:maxiter=200",
    "schwarz-cg:maxiter=200",
];

/// The first run touches fresh memory and searches for a shift, so there are at least two.
pub fn measure(system: &System, spec: &str, runs: usize) -> Result<Row> {
    Lab::default()
        .condition(false)
        .error(false)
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
    let mut panels = Vec::new();
    for (side, solvers) in [
        (256, &SOLVERS[..]),
        (512, &SOLVERS[..2]),
        (1024, &SOLVERS[..2]),
    ] {
        let systems = subject.systems(side, cold("ilu2-cg")?, &SIGMAS)?;
        table(
            &format!(
                "{side}² pixels: iterations to 1e-4, seconds of set-up and solve, bytes a pixel"
            ),
            &[&["σ"], solvers, &["dissection / ilu2"]].concat(),
        );
        let mut rows = Vec::new();
        for (system, sigma) in systems.iter().zip(SIGMAS) {
            let own = solvers.iter().map(|spec| measure(system, spec, 2));
            let own = own.collect::<Result<Vec<Row>>>()?;
            let cells: Vec<String> = own.iter().map(|row| cell(row, side * side)).collect();
            let ratio = total(&own[1]) / total(&own[0]);
            println!("| {sigma} | {} | {ratio:.1} |", cells.join(" | "));
            rows.push(own);
        }
        if side != 512 {
            panels.push(panel(side, &rows, "iterations", |row| {
                row.iterations as f64
            }));
            panels.push(panel(side, &rows, "seconds of set-up and solve", total));
        }
    }
    subject.plot("preconditioners.svg", &panels)
}

fn cell(row: &Row, pixels: usize) -> String {
    let bytes = row.factor_bytes / pixels as u64;
    match row.status {
        LinearStatus::Converged => format!("{}, {:.2} s, {bytes} B", row.iterations, total(row)),
        status => format!("{status}, {:.2} s", total(row)),
    }
}

/// One series for each solver, with the σ at which it converged.
fn panel(side: usize, rows: &[Vec<Row>], quantity: &str, value: fn(&Row) -> f64) -> Panel {
    let series = |(index, first): (usize, &Row)| Series {
        name: first.solver.split(':').take(1).collect(),
        points: (rows.iter().map(|own| &own[index]))
            .filter(|row| row.status == LinearStatus::Converged)
            .filter_map(|row| Some((row.sigma?, value(row))))
            .collect(),
    };
    Panel {
        title: format!("{side}² pixels"),
        x: Axis::log("σ"),
        y: Axis::log(quantity),
        series: rows[0].iter().enumerate().map(series).collect(),
    }
}
