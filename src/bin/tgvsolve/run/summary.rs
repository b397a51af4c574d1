//! The lines that tell how a page, a file and a batch ended.

use std::time::Duration;

use tgvsolve::Status;

use super::jobs::Job;
use crate::console;
use crate::exit::Exit;
use crate::flags::Restoration;
use crate::records::{self, FileRecord, Outcome, PageRecord};

/// A page of a stack has a line if it has weights or scores of its own.
pub fn page(flags: &Restoration, name: &str, page: &PageRecord) {
    let details = details(page);
    if !flags.quiet && !details.is_empty() {
        console::say(format_args!("{name}: {}", details.join("; ")));
    }
}

/// A result that stopped short is told even under `--quiet`.
pub fn file(flags: &Restoration, job: &Job, pages: &[PageRecord], time: Duration) {
    let Some(worst) = records::worst_solve(pages) else {
        return;
    };
    let files = format!("{} -> {}", job.input.display(), job.output.display());
    let (seconds, residual) = (time.as_secs_f64(), worst.residual);
    let ending = match worst.status {
        Status::Converged if flags.quiet => return,
        Status::Converged => {
            format!("{files}: converged in {seconds:.2} s, residual {residual:.1e}")
        }
        status => format!(
            "warning: {files}: {} after {seconds:.2} s at residual {residual:.1e}, short of the tolerance {:.1e}; the best result so far is written{}",
            cause(status),
            worst.tolerance,
            way_out(status)
        ),
    };
    let details = match pages {
        [only] => details(only),
        _ => vec![format!("{} pages", pages.len())],
    };
    console::say([vec![ending], details].concat().join("; "));
}

/// Counts the outcomes, unless the one file's line has said it all.
pub fn batch(flags: &Restoration, files: &[FileRecord], time: Duration) {
    match files {
        _ if flags.quiet => {}
        [
            FileRecord {
                output,
                outcome: Outcome::Skipped,
                ..
            },
        ] => {
            console::say(format_args!(
                "{}: skipped, as it is finished",
                output.display()
            ));
        }
        [_] => {}
        _ => {
            let word = |file: &FileRecord| match &file.outcome {
                Outcome::Skipped => "skipped",
                Outcome::NotStarted => "not started",
                Outcome::Failed(_) => "failed",
                written if written.exit() == Exit::Success => "converged",
                _ => "stopped short",
            };
            let counts = [
                "converged",
                "skipped",
                "stopped short",
                "failed",
                "not started",
            ]
            .map(|kind| {
                let count = files.iter().filter(|file| word(file) == kind).count();
                (count > 0).then(|| format!("{count} {kind}"))
            });
            let counts: Vec<String> = counts.into_iter().flatten().collect();
            let seconds = time.as_secs_f64();
            console::say(format_args!(
                "{} files in {seconds:.2} s: {}",
                files.len(),
                counts.join(", ")
            ));
        }
    }
}

fn details(page: &PageRecord) -> Vec<String> {
    let scores = page.scores.map(|scores| scores.to_string());
    scores
        .into_iter()
        .chain(page.chosen.map(|chosen| chosen.to_string()))
        .collect()
}

fn cause(status: Status) -> String {
    match status {
        Status::IterationLimit => "reached the iteration limit".into(),
        Status::TimeLimit => "reached the time limit".into(),
        Status::NumericalFailure => "met a numerical failure".into(),
        other => other.to_string(),
    }
}

fn way_out(status: Status) -> &'static str {
    match status {
        Status::IterationLimit => " (raise --max-sweeps or --max-newton-steps)",
        Status::TimeLimit => " (raise --time-limit)",
        Status::Stalled => " (give a larger --tol)",
        Status::NumericalFailure => {
            " (give a larger --tol or less extreme weights, or try another --linear-solver)"
        }
        _ => "",
    }
}
