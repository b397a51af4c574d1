//! Sharing cores and memory between the inputs.
//!
//! Files side by side scale better than threads within one, so as many run at once as there are
//! threads. A file that does not fit in its share of the memory waits for a round with half as
//! many. The shares depend on no timing, so a run repeats.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::memory::available_memory;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::context::{Context, Share};
use super::jobs::Job;
use super::{file, interrupt};
use crate::cli::auxiliary::is_pipe;
use crate::cli::console;
use crate::cli::exit::Failure;
use crate::cli::records::{FileRecord, FileStatus};

/// Returns a record for each job, in their order.
pub fn run(context: &Context<'_>, jobs: Vec<Job>) -> Result<Vec<FileRecord>, Failure> {
    let limits = &context.settings;
    let threads = limits
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
    let mut statuses: Vec<Option<FileStatus>> =
        jobs.iter().map(|job| settled(context, job)).collect();
    let mut workers = threads;
    loop {
        let waiting: Vec<usize> = (0..jobs.len())
            .filter(|&index| statuses[index].is_none())
            .collect();
        if waiting.is_empty() {
            break;
        }
        workers = workers.clamp(1, waiting.len());
        let pools = (0..workers)
            .map(|_| pool(threads / workers))
            .collect::<Result<Vec<_>, _>>()?;
        // The threads' stacks count against a limit on the address space, so they come first.
        let memory = limits
            .max_memory
            .or_else(available_memory)
            .unwrap_or(u64::MAX);
        let share = Share {
            memory: memory / workers as u64,
            alone: workers == 1,
        };
        let (next, results) = (AtomicUsize::new(0), Mutex::new(&mut statuses));
        on_each(&pools, &|| {
            while let Some(&index) = waiting.get(next.fetch_add(1, Ordering::Relaxed)) {
                let status = attempt(context, &jobs[index], share);
                if let Ok(mut results) = results.lock() {
                    results[index] = status;
                }
            }
        });
        workers /= 2;
    }
    let records = jobs.into_iter().zip(statuses.into_iter().flatten());
    Ok(records
        .map(|(job, status)| FileRecord {
            input: job.input,
            output: job.output,
            status,
        })
        .collect())
}

/// The status of a job that needs no work.
fn settled(context: &Context<'_>, job: &Job) -> Option<FileStatus> {
    match context.claims.check(&job.output) {
        Err(failure) if context.is_batch => Some(failed(Failure::File(format!(
            "{} -> {failure}",
            job.input.display()
        )))),
        Err(failure) => Some(failed(failure)),
        Ok(()) => (context.flags.skip_finished && job.is_finished()).then_some(FileStatus::Skipped),
    }
}

/// `None` if the job must wait for a larger share.
fn attempt(context: &Context<'_>, job: &Job, share: Share) -> Option<FileStatus> {
    if interrupt::requested() && context.is_batch {
        return Some(FileStatus::NotStarted);
    }
    // A pipe cannot be read a second time, so it gets the largest share at its one attempt.
    // Nor can systems be dumped a second time.
    if !share.alone && (is_pipe(&job.input) || context.flags.dump.dump_systems.is_some()) {
        return None;
    }
    match file::restore(context, job, share) {
        Ok(status) => Some(status),
        Err(Failure::Memory { .. }) if !share.alone => None,
        Err(failure) => Some(failed(failure.about(job.input.display()))),
    }
}

fn failed(failure: Failure) -> FileStatus {
    console::announce(&failure);
    FileStatus::Failed(failure)
}

fn pool(threads: usize) -> Result<ThreadPool, Failure> {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| {
            Failure::Content(format!(
                "cannot start the threads ({error}); give a smaller --threads"
            ))
        })
}

/// Runs `work` in all pools at once, and waits for them.
fn on_each(pools: &[ThreadPool], work: &(dyn Fn() + Sync)) {
    if let [first, rest @ ..] = pools {
        first.in_place_scope(|scope| {
            scope.spawn(|_| work());
            on_each(rest, work);
        });
    }
}
