//! One restoring command, from its checks to its records.

use std::time::Instant;

use crate::io::check_writable;

use super::builder::Builder;
use super::context::Context;
use super::{allocator, batch, interrupt, jobs, summary};
use crate::cli::exit::{Exit, Failure};
use crate::cli::paths::{Claims, is_same_file};
use crate::cli::records::{plot, report};

/// Restores every input.
pub fn restore_all(builder: Builder<'_>) -> Result<Exit, Failure> {
    let (started, flags) = (Instant::now(), builder.flags);
    let settings = builder.settings()?;
    let jobs = jobs::plan(flags)?;

    let records = &flags.records;
    let side_outputs = [
        &records.report,
        &records.plot,
        &records.compare,
        &records.save_state,
    ];
    let side_outputs = side_outputs.into_iter().filter_map(Option::as_deref);
    let inputs = jobs
        .iter()
        .map(|job| &job.input)
        .chain(&records.reference)
        .chain(&records.init);
    let claims = Claims::new(
        inputs.map(AsRef::as_ref).chain(builder.files()),
        jobs.iter()
            .map(|job| job.output.as_path())
            .chain(side_outputs.clone()),
        flags.force,
    );
    for path in side_outputs {
        // A run may go on from a state, and save the new one in its place.
        if Some(path) != records.save_state.as_deref()
            || !is_same_file(path, records.init.as_deref())
        {
            claims.check(path)?;
        }
        check_writable(path)?;
    }

    allocator::spare_address_space();
    interrupt::listen()?;
    let context = Context {
        flags,
        builder,
        settings,
        claims,
        is_batch: jobs.len() > 1,
    };
    let files = batch::run(&context, jobs)?;
    summary::batch(flags, &files, started.elapsed());
    // A run that solved nothing leaves the records of an earlier one alone.
    if files.iter().any(|file| !file.status.pages().is_empty()) {
        if let Some(path) = &records.report {
            report::write(path, &files, started.elapsed().as_secs_f64())?;
        }
        if let Some(path) = &records.plot {
            plot::write(path, &files)?;
        }
    }
    Ok(files
        .iter()
        .map(|file| file.status.exit())
        .fold(Exit::Success, Exit::max))
}
