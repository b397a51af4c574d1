//! `tgvsolve lab`.

mod csv;
mod plot;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::LinearSolver;
use crate::io::{check_writable, write_atomically};
use crate::lab::{Lab, Row, System, find_systems, rhs_path};

use crate::cli::console;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::{file_of_type, values};
use crate::cli::paths::Claims;
use crate::cli::run::interrupt;
use table::Table;

const REPORT_VERSION: u32 = 1;
const AFTER_HELP: &str = "\
Example:
  tgvsolve denoise photo.png -o clean.png --warm-start 0 --dump-systems systems --dump-step 1
  tgvsolve lab systems --linear-solver ilu-bicgstab --linear-solver dissection-cg --plot lab.svg

A solver that fails is a row of the table and leaves the exit code 0.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Square Matrix Market matrices, or folders of them. NAME_b.mtx is the right-hand side of
    /// NAME.mtx; without it, b = A·1
    #[arg(value_name = "SYSTEM.mtx|DIR", required = true)]
    systems: Vec<PathBuf>,
    /// Once for each solver to compare: direct, or PRECONDITIONER-KRYLOV[:key=value,...] with none,
    /// jacobi, blockjacobi, ssor, ilu2, iluk, ilut, schwarz or dissection, and cg, bicgstab or gmres.
    /// ilu is ilu2 on a dumped Newton system, and iluk on another matrix or with an option of iluk
    #[arg(long = "linear-solver", value_name = "SPEC", required = true)]
    solvers: Vec<LinearSolver>,
    /// The relative residual to reach [default: 1e-4]
    #[arg(long, value_name = "T", value_parser = values::positive, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// Set up and solve N times, and keep the least time of each [default: 1]
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    repeat: Option<usize>,
    /// Skip the estimate of the condition number, which takes longer than the solve
    #[arg(long)]
    no_condition: bool,
    /// Skip the error in x, which takes a direct solve of each system
    #[arg(long)]
    no_error: bool,
    /// Print no table
    #[arg(short, long)]
    quiet: bool,
    /// Allow an output to replace an input
    #[arg(long)]
    force: bool,

    /// Write the rows and their residual histories as JSON
    #[arg(long, value_name = "F.json", help_heading = "Records")]
    report: Option<PathBuf>,
    /// Write the rows as CSV
    #[arg(long, value_name = "F.csv", help_heading = "Records")]
    csv: Option<PathBuf>,
    /// Write the residual after each iteration as CSV
    #[arg(long, value_name = "F.csv", help_heading = "Records")]
    history: Option<PathBuf>,
    /// Plot iterations and time against sigma, and the residual against the iteration
    #[arg(long, value_name = "F.svg", value_parser = file_of_type("svg"), help_heading = "Records")]
    plot: Option<PathBuf>,

    /// Stop a solver's iterations after this long on one system
    #[arg(long, value_name = "SECONDS", help_heading = "Limits")]
    #[arg(value_parser = values::seconds, allow_hyphen_values = true)]
    time_limit: Option<Duration>,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = values::count, allow_hyphen_values = true)]
    threads: Option<usize>,
    /// Memory for one solver, such as 500M or 4G [default: what is free]
    #[arg(long, value_name = "SIZE", help_heading = "Limits")]
    #[arg(value_parser = values::bytes, allow_hyphen_values = true)]
    max_memory: Option<u64>,
}

/// Writes one kind of record. There is a list of rows for each system, in the order of the solvers.
type Writer = fn(&Path, &[Vec<Row>]) -> crate::Result<()>;

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let lab = args.lab();
    lab.validate()?;
    let files = find_systems(&super::patterns::expand(&args.systems))?;
    args.check_records(&files)?;
    interrupt::listen()?;

    let mut table = Table::new(&args.solvers, args.quiet);
    let (mut results, mut exit) = (Vec::new(), Exit::Success);
    for file in files.iter().take_while(|_| !interrupt::requested()) {
        let system = match System::read(file) {
            Ok(system) => system,
            Err(error) => {
                exit = exit.max(console::announce(&error.into()));
                continue;
            }
        };
        table.system(&system);
        let mut rows = Vec::new();
        for solver in args.solvers.iter().take_while(|_| !interrupt::requested()) {
            let row = lab.run(&system, solver)?;
            table.row(&row);
            rows.push(row);
        }
        results.push(rows);
    }

    results.retain(|rows| !rows.is_empty());
    // A run without a row leaves the records of an earlier one alone.
    let records = args.records().filter(|_| !results.is_empty());
    let written = records.map(|(path, write)| Ok(write(path, &results)?));
    for failure in written.chain([table.finish()]).filter_map(Result::err) {
        exit = exit.max(console::announce(&failure));
    }
    if interrupt::requested() {
        crate::cli::console::say("warning: interrupted; the rows so far are written");
        return Ok(Exit::Interrupted);
    }
    Ok(exit)
}

impl Args {
    fn lab(&self) -> Lab {
        fn set<T>(lab: Lab, value: Option<T>, setter: fn(Lab, T) -> Lab) -> Lab {
            value.into_iter().fold(lab, setter)
        }
        let lab = Lab::default()
            .condition(!self.no_condition)
            .error(!self.no_error);
        let lab = set(lab, self.tol, Lab::tolerance);
        let lab = set(lab, self.repeat, Lab::repeat);
        let lab = set(lab, self.time_limit, Lab::time_limit);
        let lab = set(lab, self.threads, Lab::threads);
        set(lab, self.max_memory, Lab::max_memory).stop_when(interrupt::requested)
    }

    fn records(&self) -> impl Iterator<Item = (&Path, Writer)> {
        let records: [(_, Writer); 4] = [
            (&self.report, write_report),
            (&self.csv, csv::write_rows),
            (&self.history, csv::write_histories),
            (&self.plot, plot::write),
        ];
        records
            .into_iter()
            .filter_map(|(path, write)| Some((path.as_deref()?, write)))
    }

    fn check_records(&self, matrices: &[PathBuf]) -> Result<(), Failure> {
        let right_sides: Vec<PathBuf> = matrices.iter().map(rhs_path).collect();
        let inputs = matrices.iter().chain(&right_sides).map(PathBuf::as_path);
        let claims = Claims::new(inputs, self.records().map(|record| record.0), self.force);
        self.records().try_for_each(|(path, _)| {
            claims.check(path)?;
            Ok(check_writable(path)?)
        })
    }
}

/// `docs/lab.md` describes the fields; none may be renamed or removed.
fn write_report(path: &Path, results: &[Vec<Row>]) -> crate::Result<()> {
    #[derive(serde::Serialize)]
    struct LabReport<'a> {
        version: u32,
        tgvsolve: &'static str,
        rows: Vec<&'a Row>,
    }
    let report = LabReport {
        version: REPORT_VERSION,
        tgvsolve: env!("CARGO_PKG_VERSION"),
        rows: results.iter().flatten().collect(),
    };
    write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &report)?;
        writeln!(out)
    })
}
