//! What the restoring subcommands share: from flags to written results.

mod batch;
mod file;
pub mod interrupt;
mod jobs;
mod page;
mod preflight;
mod progress;
mod summary;
mod table;

use std::path::Path;
use std::time::Instant;

use ndarray::{ArrayViewD, IxDyn};
use tgvsolve::io::check_writable;
use tgvsolve::{Problem, Settings};

use crate::exit::{Exit, Failure};
use crate::flags::{Restoration, Smoothing};
use crate::paths::Claims;
use crate::records::{plot, report};

/// (height, width).
pub type Size = (usize, usize);

/// How the inputs were degraded: all that tells the restoring subcommands apart.
///
/// `data` is (H, W) for one channel, else (H, W, C).
pub trait Task: Sync {
    /// The size of the result, or why data of this size cannot be restored.
    fn restored_size(&self, data: Size) -> Result<Size, Failure> {
        Ok(data)
    }

    /// Called only for data that [`restored_size`](Self::restored_size) has passed, like `doubt`.
    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure>;

    /// A sign that the user meant something else.
    fn doubt(&self, _data: ArrayViewD<'_, f64>) -> Option<&'static str> {
        None
    }
}

/// The flags, resolved once for all inputs.
struct Run<'a> {
    task: &'a dyn Task,
    flags: &'a Restoration,
    smoothing: Smoothing<'a>,
    settings: Settings,
    claims: Claims,
}

/// Restores every input. `task_file` is the kernel, mask or operator, which no output may replace.
pub fn restore_all(
    task: &dyn Task,
    flags: &Restoration,
    task_file: Option<&Path>,
) -> Result<Exit, Failure> {
    let started = Instant::now();
    let settings = flags.solver.settings();
    let threads = flags.limits.threads.unwrap_or(1);
    settings.clone().threads(threads).validate()?;
    let jobs = jobs::plan(flags)?;
    let smoothing = flags.weights.read()?;

    let records = &flags.records;
    let side_outputs = [
        &records.report,
        &records.plot,
        &records.compare,
        &records.save_state,
    ];
    let side_outputs = side_outputs.into_iter().filter_map(Option::as_deref);
    let inputs = flags
        .inputs
        .iter()
        .chain(&records.reference)
        .chain(&records.init);
    let claims = Claims::new(
        inputs
            .map(AsRef::as_ref)
            .chain(task_file)
            .chain(smoothing.maps().map(|map| map.path)),
        jobs.iter()
            .map(|job| job.output.as_path())
            .chain(side_outputs.clone()),
        flags.force,
    );
    for path in side_outputs {
        claims.check(path)?;
        check_writable(path)?;
    }

    interrupt::listen()?;
    let files = batch::run(
        &Run {
            task,
            flags,
            smoothing,
            settings,
            claims,
        },
        jobs,
    )?;
    summary::batch(flags, &files, started.elapsed());
    // A run that solved nothing leaves the records of an earlier one alone.
    if files.iter().any(|file| !file.outcome.pages().is_empty()) {
        if let Some(path) = &records.report {
            report::write(path, &files, started.elapsed().as_secs_f64())?;
        }
        if let Some(path) = &records.plot {
            plot::write(path, &files)?;
        }
    }
    Ok(files
        .iter()
        .map(|file| file.outcome.exit())
        .fold(Exit::Success, Exit::max))
}
