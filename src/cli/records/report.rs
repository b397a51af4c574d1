//! `--report`. `docs/formats.md` describes the fields; none may be renamed or removed.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use crate::Report;
use serde::Serialize;

use super::scores::Scores;
use super::status::{FileRecord, FileStatus};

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
    part: Option<&'a str>,
    noise: Option<f64>,
    findings: &'a [&'static str],
    chosen: Vec<String>,
    missing: Option<f64>,
    disagreement: Option<f64>,
    #[serde(flatten)]
    scores: Option<Scores>,
    #[serde(flatten)]
    report: &'a Report,
}

pub fn write(path: &Path, files: &[FileRecord], seconds: f64) -> crate::Result<()> {
    let worked_on = files
        .iter()
        .filter(|file| !matches!(file.status, FileStatus::Skipped));
    let worst = worked_on
        .map(|file| &file.status)
        .max_by_key(|status| status.exit());
    let run = Run {
        version: VERSION,
        tgvsolve: env!("CARGO_PKG_VERSION"),
        status: match worst {
            Some(FileStatus::NotStarted) => crate::Status::Interrupted.to_string(),
            worst => word(worst.unwrap_or(&FileStatus::Skipped)),
        },
        seconds,
        files: files.iter().map(file).collect(),
        solves: files.iter().flat_map(solves).collect(),
    };
    crate::io::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &run)?;
        writeln!(out)
    })
}

fn word(status: &FileStatus) -> String {
    match status {
        FileStatus::Solved { pages, .. } => super::status(pages).to_string(),
        FileStatus::Skipped => "skipped".into(),
        FileStatus::NotStarted => "not_started".into(),
        FileStatus::Failed(_) => "error".into(),
    }
}

fn file(record: &FileRecord) -> File<'_> {
    File {
        input: record.input.to_string_lossy(),
        output: record.output.to_string_lossy(),
        status: word(&record.status),
        error: match &record.status {
            FileStatus::Failed(failure) => Some(failure.to_string()),
            _ => None,
        },
        warnings: match &record.status {
            FileStatus::Solved { warnings, .. } => warnings,
            _ => &[],
        },
    }
}

fn solves(file: &FileRecord) -> impl Iterator<Item = Solve<'_>> {
    (1..)
        .zip(file.status.pages())
        .flat_map(move |(page, record)| {
            let outcome = &record.outcome;
            outcome.solves.iter().map(move |solve| Solve {
                input: file.input.to_string_lossy(),
                page,
                channel: solve.channel,
                part: solve.part.as_deref(),
                noise: outcome.chosen.noise(),
                findings: outcome.chosen.findings(),
                chosen: outcome.chosen.flags(),
                missing: outcome.missing,
                disagreement: outcome.disagreement,
                scores: record.scores,
                report: &solve.report,
            })
        })
}
