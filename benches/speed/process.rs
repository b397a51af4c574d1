//! Whole processes, on arrays in a temporary folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use ndarray::{ArrayD, ArrayViewD};
use serde_json::Value;
use tempfile::TempDir;
use tgvsolve::{Error, Result};

/// A run is repeated while the repeats fit in this many seconds.
const PATIENCE: f64 = 3.0;
const MOST_REPEATS: usize = 4;

pub struct Folder(TempDir);

pub struct Run {
    pub seconds: f64,
    pub sweeps: u64,
    /// Those of the solve alone.
    pub solve_seconds: f64,
}

fn failure(what: &str, cause: impl std::fmt::Display) -> Error {
    Error::InvalidInput(format!("{what}: {cause}"))
}

pub fn own_executable() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_tgvsolve"))
}

impl Folder {
    pub fn new() -> Result<Self> {
        (TempDir::new().map(Self)).map_err(|error| failure("no temporary folder", error))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, array: ArrayViewD<'_, f64>) -> Result<()> {
        tgvsolve::io::write_array(self.path(name), array)
    }

    /// What a program prints.
    pub fn output(&self, command: &mut Command) -> Result<Vec<u8>> {
        let name = format!("{command:?}");
        let output = command.current_dir(&self.0).output();
        match output.map_err(|error| failure(&name, error))? {
            output if output.status.success() => Ok(output.stdout),
            output => Err(failure(&name, String::from_utf8_lossy(&output.stderr))),
        }
    }

    /// One run of our own executable. Returns the record of its first solve, and the result.
    pub fn result(&self, line: &str) -> Result<(Value, ArrayD<f64>)> {
        let line = format!("{line} -o out.npy --report report.json");
        self.output(Command::new(own_executable()).args(line.split_whitespace()))?;
        let report = parse(&std::fs::read(self.path("report.json")).unwrap_or_default())?;
        Ok((
            report["solves"][0].clone(),
            tgvsolve::io::read_array(self.path("out.npy"))?,
        ))
    }

    /// The fastest of a few runs of a subcommand of `executable`.
    pub fn solve(&self, executable: &Path, line: &str) -> Result<Run> {
        let line = format!("{line} -o out.npy --report report.json");
        fastest(|| {
            let started = Instant::now();
            self.output(Command::new(executable).args(line.split_whitespace()))?;
            let seconds = started.elapsed().as_secs_f64();
            let report = std::fs::read(self.path("report.json")).unwrap_or_default();
            Ok(Run {
                seconds,
                ..Run::from_record(&parse(&report)?["solves"][0])
            })
        })
    }
}

impl Run {
    /// From a JSON object with `sweeps` and `seconds`.
    pub fn from_record(record: &Value) -> Self {
        let seconds = record["seconds"].as_f64().unwrap_or(f64::NAN);
        Self {
            seconds,
            sweeps: record["sweeps"].as_u64().unwrap_or_default(),
            solve_seconds: seconds,
        }
    }
}

pub fn parse(json: &[u8]) -> Result<Value> {
    serde_json::from_slice(json).map_err(|error| failure("no JSON record", error))
}

pub fn fastest(run: impl Fn() -> Result<Run>) -> Result<Run> {
    let mut best = run()?;
    for _ in 0..((PATIENCE / best.seconds) as usize).min(MOST_REPEATS) {
        best = std::cmp::min_by(best, run()?, |a, b| a.seconds.total_cmp(&b.seconds));
    }
    Ok(best)
}
