//! One restoring command, from its checks to its records.

use std::time::Instant;

use crate::io::check_writable;

use super::context::Context;
use super::recipe::Recipe;
use super::{batch, interrupt, jobs, summary};
use crate::cli::exit::{Exit, Failure};
use crate::cli::paths::Claims;
use crate::cli::records::{plot, report};

/// Restores every input.
pub fn restore_all(recipe: Recipe<'_>) -> Result<Exit, Failure> {
    let (started, flags) = (Instant::now(), recipe.flags);
    let settings = flags.solver.settings();
    let threads = flags.limits.threads.unwrap_or(1);
    settings.clone().threads(threads).validate()?;
    recipe.validate()?;
    let jobs = jobs::plan(flags)?;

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
        inputs.map(AsRef::as_ref).chain(recipe.files()),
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
    let context = Context {
        flags,
        recipe,
        settings,
        claims,
    };
    let files = batch::run(&context, jobs)?;
    summary::batch(flags, &files, started.elapsed());
    // A run that solved nothing leaves the records of an earlier one alone.
    if files.iter().any(|file| !file.fate.pages().is_empty()) {
        if let Some(path) = &records.report {
            report::write(path, &files, started.elapsed().as_secs_f64())?;
        }
        if let Some(path) = &records.plot {
            plot::write(path, &files)?;
        }
    }
    Ok(files
        .iter()
        .map(|file| file.fate.exit())
        .fold(Exit::Success, Exit::max))
}
