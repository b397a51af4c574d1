//! `--report`. `docs/formats.md` describes the fields; none may be renamed or removed.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use serde::Serialize;
use tgvsolve::Report;

use super::{FileRecord, Outcome, Scores};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Run<'a> {
    version: u32,
    tgvsolve: &'static str,
    status: String,
    seconds: f64,
    files: Vec<File<'a>>,
    solves: Vec<Solve<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    input: Cow<'a, str>,
    output: Cow<'a, str>,
    status: String,
    error: Option<String>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Solve<'a> {
    input: Cow<'a, str>,
    page: usize,
    channel: Option<usize>,
    noise: Option<f64>,
    #[serde(flatten)]
    scores: Option<Scores>,
    #[serde(flatten)]
    report: &'a Report,
}

pub fn write(path: &Path, files: &[FileRecord], seconds: f64) -> tgvsolve::Result<()> {
    let worked_on = files
        .iter()
        .filter(|file| !matches!(file.outcome, Outcome::Skipped));
    let worst = worked_on
        .map(|file| &file.outcome)
        .max_by_key(|outcome| outcome.exit());
    let run = Run {
        version: VERSION,
        tgvsolve: env!("CARGO_PKG_VERSION"),
        status: match worst {
            Some(Outcome::NotStarted) => tgvsolve::Status::Interrupted.to_string(),
            worst => status(worst.unwrap_or(&Outcome::Skipped)),
        },
        seconds,
        files: files.iter().map(file).collect(),
        solves: files.iter().flat_map(solves).collect(),
    };
    tgvsolve::io::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &run)?;
        writeln!(out)
    })
}

fn status(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Written { pages, .. } => super::status(pages).to_string(),
        Outcome::Skipped => "skipped".into(),
        Outcome::NotStarted => "not_started".into(),
        Outcome::Failed(_) => "error".into(),
    }
}

fn file(record: &FileRecord) -> File<'_> {
    File {
        input: record.input.to_string_lossy(),
        output: record.output.to_string_lossy(),
        status: status(&record.outcome),
        error: match &record.outcome {
            Outcome::Failed(failure) => Some(failure.to_string()),
            _ => None,
        },
        warnings: match &record.outcome {
            Outcome::Written { warnings, .. } => warnings,
            _ => &[],
        },
    }
}

fn solves(file: &FileRecord) -> impl Iterator<Item = Solve<'_>> {
    (1..)
        .zip(file.outcome.pages())
        .flat_map(move |(page, record)| {
            (1..)
                .zip(&record.solves)
                .map(move |(channel, report)| Solve {
                    input: file.input.to_string_lossy(),
                    page,
                    channel: (record.solves.len() > 1).then_some(channel),
                    noise: record.chosen.map(|chosen| chosen.noise),
                    scores: record.scores,
                    report,
                })
        })
}
