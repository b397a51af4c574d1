//! The table on standard output, a line as soon as its solver has finished.

use crate::LinearSolver;
use crate::lab::{Row, System};
use crate::linear::label;
use crate::memory::format_bytes;

use crate::cli::console;
use crate::cli::exit::Failure;

const STATUS_WIDTH: usize = "iteration_limit".len();
const COLUMNS: [(&str, usize); 10] = [
    ("iter", 5),
    ("residual", 8),
    ("analysis", 8),
    ("set-up", 8),
    ("solve", 8),
    ("factors", 8),
    ("fill", 6),
    ("shift", 7),
    ("condition", 9),
    ("x error", 8),
];

pub struct Table {
    solver_width: usize,
    quiet: bool,
    /// The first failure to print, which waits until the records are safe.
    printed: Result<(), Failure>,
}

impl Table {
    pub fn new(solvers: &[LinearSolver], quiet: bool) -> Self {
        let widths = solvers
            .iter()
            .map(|solver| label(&solver.to_string(), Some("ilu2")).chars().count());
        Self {
            solver_width: widths.fold("solver".len(), usize::max),
            quiet,
            printed: Ok(()),
        }
    }

    pub fn system(&mut self, system: &System) {
        let (matrix, origin) = (system.matrix(), system.origin());
        let symmetry = if matrix.is_symmetric() {
            "symmetric"
        } else {
            "nonsymmetric"
        };
        let facts = [
            Some(format!("{} unknowns, {symmetry}", matrix.size())),
            origin
                .sigma
                .map(|sigma| format!("sigma {}", sigma_text(sigma))),
            origin.step.map(|step| format!("step {step}")),
            (!system.rhs_given()).then(|| "b = A·1".to_owned()),
        ];
        let facts: Vec<String> = facts.into_iter().flatten().collect();
        self.print(&format!("{}: {}", system.name(), facts.join(", ")));
        self.print_cells(
            "solver",
            "status",
            COLUMNS.map(|column| column.0.to_owned()),
        );
    }

    pub fn row(&mut self, row: &Row) {
        let bound = if row.condition_settled { "" } else { ">" };
        let cells = [
            row.iterations.to_string(),
            format!("{:.1e}", row.residual),
            duration(row.analysis_seconds),
            duration(row.setup_seconds),
            duration(row.solve_seconds),
            unless_zero(row.factor_bytes as f64, format_bytes(row.factor_bytes)),
            unless_zero(row.fill, format!("{:.2}", row.fill)),
            unless_zero(row.shift, format!("{:.1e}", row.shift)),
            row.condition
                .map_or("-".into(), |ratio| format!("{bound}{ratio:.1e}")),
            row.error.map_or("-".into(), |error| format!("{error:.1e}")),
        ];
        self.print_cells(&row.label(), &row.status.to_string(), cells);
        if let Some(note) = &row.note {
            self.print(&format!("      {note}"));
        }
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.printed
    }

    fn print_cells(&mut self, solver: &str, status: &str, cells: [String; COLUMNS.len()]) {
        let mut line = format!(
            "  {solver:<0$}  {status:<STATUS_WIDTH$}",
            self.solver_width.min(200)
        );
        for (cell, (_, width)) in cells.iter().zip(COLUMNS) {
            line += &format!(" {cell:>width$}");
        }
        self.print(&line);
    }

    fn print(&mut self, line: &str) {
        if !self.quiet && self.printed.is_ok() {
            self.printed = console::print((console::printable(line) + "\n").as_bytes());
        }
    }
}

/// The powers of 4 of a cold start in full, and any other penalty to three digits.
pub fn sigma_text(sigma: f64) -> String {
    match sigma.fract() == 0.0 && sigma < 1e10 {
        true => sigma.to_string(),
        false => format!("{sigma:.2e}"),
    }
}

fn duration(seconds: f64) -> String {
    let text = match seconds {
        ..0.9999 => format!("{:.1} ms", 1e3 * seconds),
        _ => format!("{seconds:.2} s"),
    };
    unless_zero(seconds, text)
}

fn unless_zero(value: f64, text: String) -> String {
    if value == 0.0 { "-".into() } else { text }
}
