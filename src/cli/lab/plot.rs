//! `--plot`: iterations and time against σ, then the residual against the iteration.

use std::path::Path;

use crate::lab::Row;
use crate::linear::LinearStatus;

use super::table::sigma_text;
use crate::cli::chart::{self, Axis, Panel, Series};

/// The rows of one system, in the order of the solvers; never empty.
type SystemRows = Vec<Row>;

pub fn write(path: &Path, results: &[SystemRows]) -> crate::Result<()> {
    let (mut newton, others): (Vec<_>, Vec<_>) =
        results.iter().partition(|rows| rows[0].sigma.is_some());
    newton.sort_by(|a, b| sigma(a).total_cmp(&sigma(b)));
    let groups: Vec<&[&SystemRows]> = newton.chunk_by(|a, b| sigma(a) == sigma(b)).collect();

    let mut panels = Vec::new();
    if !groups.is_empty() {
        let seconds = |row: &Row| row.setup_seconds + row.solve_seconds;
        panels.extend([
            against_sigma("Iterations", "iterations", &groups, |row| {
                row.iterations as f64
            }),
            against_sigma("Set-up and solve", "seconds", &groups, seconds),
        ]);
    }
    // A run has dozens of systems, and the last at each σ stands for them.
    let last_of_each = groups.iter().filter_map(|group| group.last());
    panels.extend(last_of_each.chain(&others).map(|rows| histories(rows)));
    chart::write(path, &panels)
}

fn sigma(rows: &[Row]) -> f64 {
    rows[0].sigma.unwrap_or_default()
}

fn against_sigma(
    title: &str,
    unit: &str,
    groups: &[&[&SystemRows]],
    cost: fn(&Row) -> f64,
) -> Panel {
    // A failure counts as an infinite cost, so that failing on the hard systems flatters no solver.
    let cost = |row: &Row| match row.status {
        LinearStatus::Converged => cost(row),
        _ => f64::INFINITY,
    };
    let median = |solver: usize, group: &[&SystemRows]| {
        let mut costs: Vec<f64> = group
            .iter()
            .filter_map(|rows| rows.get(solver))
            .map(cost)
            .collect();
        costs.sort_by(f64::total_cmp);
        Some((sigma(group[0]), *costs.get(costs.len() / 2)?))
    };
    // Ctrl-C leaves the last system with fewer rows.
    let fullest = groups
        .iter()
        .copied()
        .flatten()
        .max_by_key(|rows| rows.len());
    let solvers = fullest.into_iter().flat_map(|rows| rows.iter()).enumerate();
    let series = solvers.map(|(solver, row)| Series {
        name: row.label(),
        points: groups
            .iter()
            .filter_map(|group| median(solver, group))
            .collect(),
    });
    Panel {
        title: format!("{title}: the median at each σ"),
        x: Axis::log("σ"),
        y: Axis::log(unit),
        series: series.collect(),
    }
}

fn histories(rows: &[Row]) -> Panel {
    let name = Path::new(&rows[0].system)
        .file_name()
        .unwrap_or_default()
        .display();
    let series = rows.iter().map(|row| Series {
        name: match row.status {
            LinearStatus::Converged => row.label(),
            status => format!("{} ({status})", row.label()),
        },
        points: (0..)
            .map(f64::from)
            .zip(row.history.iter().copied())
            .collect(),
    });
    Panel {
        title: match rows[0].sigma {
            Some(sigma) => format!("{name}, σ = {}", sigma_text(sigma)),
            None => name.to_string(),
        },
        x: Axis::linear("iteration"),
        y: Axis::log("relative residual"),
        series: series.collect(),
    }
}
