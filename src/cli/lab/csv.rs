//! `--csv` and `--history`, quoted as in RFC 4180.

use std::io::Write;
use std::path::Path;

use crate::io::write_atomically;
use crate::lab::Row;
use serde_json::Value;

use crate::cli::console::printable;

/// The report's fields but the history. New ones go last, so that no column moves.
const COLUMNS: [&str; 24] = [
    "system",
    "solver",
    "status",
    "iterations",
    "residual",
    "analysis_seconds",
    "setup_seconds",
    "solve_seconds",
    "factor_bytes",
    "fill",
    "shift",
    "condition",
    "condition_settled",
    "sigma",
    "outer",
    "step",
    "unknowns",
    "entries",
    "rhs_given",
    "tolerance",
    "threads",
    "note",
    "preconditioner",
    "error",
];

pub fn write_rows(path: &Path, results: &[Vec<Row>]) -> crate::Result<()> {
    write_atomically(path, |out| {
        writeln!(out, "{}", COLUMNS.join(","))?;
        for row in results.iter().flatten() {
            let fields = serde_json::to_value(row)?;
            let cells = COLUMNS.map(|column| match &fields[column] {
                Value::Null => String::new(),
                Value::String(text) => text_cell(text),
                other => other.to_string(),
            });
            writeln!(out, "{}", cells.join(","))?;
        }
        Ok(())
    })
}

pub fn write_histories(path: &Path, results: &[Vec<Row>]) -> crate::Result<()> {
    write_atomically(path, |out| {
        writeln!(out, "system,solver,iteration,residual,preconditioner")?;
        for row in results.iter().flatten() {
            let (system, solver) = (text_cell(&row.system), text_cell(&row.solver));
            let ran = text_cell(row.preconditioner.as_deref().unwrap_or_default());
            for (iteration, residual) in row.history.iter().enumerate() {
                writeln!(out, "{system},{solver},{iteration},{residual:e},{ran}")?;
            }
        }
        Ok(())
    })
}

/// A spreadsheet runs a cell that starts like a formula, even in quotes; an apostrophe stops that.
fn text_cell(text: &str) -> String {
    let text = printable(text);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if is_formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}
