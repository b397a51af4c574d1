//! The lines that tell how a page, a file and a batch ended.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::{Report, Status};

use super::jobs::Job;
use crate::cli::console;
use crate::cli::exit::Exit;
use crate::cli::flags::Common;
use crate::cli::records::{self, FileRecord, FileStatus, PageRecord};

/// A page of a stack has a line if it has weights or scores of its own.
pub fn page(flags: &Common, name: &str, page: &PageRecord) {
    let details = details(page);
    if !flags.quiet && !details.is_empty() {
        console::say(format_args!("{name}: {}", details.join("; ")));
    }
}

/// A result that stopped short is told even under `--quiet`.
pub fn file(flags: &Common, job: &Job, pages: &[PageRecord], time: Duration) {
    let files = format!("{} -> {}", job.input.display(), job.output.display());
    let Some(worst) = records::worst_solve(pages) else {
        if !flags.quiet {
            console::say(format_args!("{files}: nothing to solve"));
        }
        return;
    };
    let (seconds, residual) = (time.as_secs_f64(), worst.residual);
    let ending = match worst.status {
        Status::Converged if flags.quiet => return,
        Status::Converged => {
            format!(
                "{files}: converged in {seconds:.2} s, residual {residual:.1e}, after {}",
                work(pages)
            )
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

/// Counts the statuses, unless the one file's line has said it all.
pub fn batch(flags: &Common, files: &[FileRecord], time: Duration) {
    match files {
        _ if flags.quiet => {}
        [
            FileRecord {
                output,
                status: FileStatus::Skipped,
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
            let word = |file: &FileRecord| match &file.status {
                FileStatus::Skipped => "skipped",
                FileStatus::NotStarted => "not started",
                FileStatus::Failed(_) => "failed",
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

/// Each warning of a file's pages once, with the pages that it is about unless those are all.
pub fn warnings(pages: &[PageRecord]) -> Vec<String> {
    let mut found = BTreeMap::<&str, Vec<usize>>::new();
    for (number, page) in (1..).zip(pages) {
        for warning in &page.outcome.warnings {
            found.entry(warning).or_default().push(number);
        }
    }
    let located = |(warning, numbers): (&str, Vec<usize>)| match numbers[..] {
        _ if numbers.len() == pages.len() => warning.to_owned(),
        [only] => format!("page {only}: {warning}"),
        _ => format!(
            "{} pages, from page {}: {warning}",
            numbers.len(),
            numbers[0]
        ),
    };
    found.into_iter().map(located).collect()
}

/// What ran, over all solves.
fn work(pages: &[PageRecord]) -> String {
    let total = |count: fn(&Report) -> usize| records::reports(pages).map(count).sum::<usize>();
    let sweeps = format!("{} sweeps", total(|report| report.sweeps));
    let solvers = records::reports(pages).filter_map(Report::solver_label);
    let solvers = Vec::from_iter(BTreeSet::from_iter(solvers)).join(" and ");
    match total(|report| report.newton_steps) {
        0 => sweeps,
        1 => format!("{sweeps} and 1 Newton step by {solvers}"),
        steps => format!("{sweeps} and {steps} Newton steps by {solvers}"),
    }
}

fn details(PageRecord { outcome, scores }: &PageRecord) -> Vec<String> {
    let scores = scores.map(|scores| scores.to_string());
    let missing = outcome
        .missing
        .map(|share| format!("{:.2} % missing", 100.0 * share));
    let chosen = outcome.chosen.noise().map(|_| outcome.chosen.to_string());
    let parts = outcome.disagreement.map(|height| {
        let count = outcome.solves.len();
        format!("{count} solves of parts, which meet to within {height:.1e}")
    });
    let details = [scores, missing, parts, chosen];
    details.into_iter().flatten().collect()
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
