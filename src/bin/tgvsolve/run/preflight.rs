//! All that can be refused about one input before its first solve.

use std::path::Path;

use tgvsolve::io::{Picture, check_writable};
use tgvsolve::{Channels, State, memory};

use super::jobs::Job;
use super::{Run, page};
use crate::companion::{Peeked, check_same_size, is_pipe};
use crate::exit::Failure;
use crate::paths::{self, Claims};
use crate::records::Reference;

/// The least that a solve holds for each sample: the data, the iterate, the result and the
/// sweeps' single-precision copy. The solver checks its exact need itself, once the data is read.
const SOLVE_BYTES: f64 = 112.0;
/// What separate channels hold for each sample while one of them is solved.
const WAITING_BYTES: f64 = 72.0;
/// The eight variables of a sample in a starting state.
const STATE_BYTES: f64 = 64.0;

/// An input that is read and fit to be restored.
pub struct Loaded {
    pub picture: Picture,
    pub reference: Option<Reference>,
    /// The memory that is left for a solve.
    pub memory: u64,
}

pub fn load(run: &Run<'_>, job: &Job, memory: u64) -> Result<Loaded, Failure> {
    let input = Peeked::open(&job.input)?;
    let restored = restored_shapes(run, &input.shapes)?;
    let memory = check_memory(run, &input.shapes, &restored, memory)?;
    for &[height, width, _] in &restored {
        Picture::check_format(&job.output, (height, width))?;
    }
    check_states(run, &restored)?;

    let picture = input.read()?;
    picture.check_output(&job.output)?;
    let records = &run.flags.records;
    let reference = records.reference.as_deref();
    let reference = reference
        .map(|path| Reference::read(path, records.data_range, &restored))
        .transpose()?;
    // The first page is checked by its solve, which is about to start.
    for (index, data) in picture.pages().enumerate().skip(1) {
        let checked = run.task.problem(page::without_single_channel(data));
        checked.map_err(|failure| failure.about(page::name(job, index, restored.len())))?;
    }
    Ok(Loaded {
        picture,
        reference,
        memory,
    })
}

fn restored_shapes(run: &Run<'_>, shapes: &[[usize; 3]]) -> Result<Vec<[usize; 3]>, Failure> {
    let restored = |&[height, width, channels]: &[usize; 3]| {
        let size = run.task.restored_size((height, width))?;
        run.smoothing.check_size(size)?;
        Ok([size.0, size.1, channels])
    };
    shapes.iter().map(restored).collect()
}

/// Returns what the pictures leave of `limit` for a solve.
fn check_memory(
    run: &Run<'_>,
    inputs: &[[usize; 3]],
    results: &[[usize; 3]],
    limit: u64,
) -> Result<u64, Failure> {
    let samples = |shape: &[usize; 3]| shape.iter().map(|&length| length as f64).product::<f64>();
    let total = |shapes: &[[usize; 3]]| shapes.iter().map(samples).sum::<f64>();
    let records = &run.flags.records;
    let largest = results.iter().map(samples).fold(0.0, f64::max);
    // Each result takes its page's place, and the one in the making counts as the solve's.
    let mut held = 8.0 * total(inputs).max(total(results) - largest);
    if records.reference.is_some() {
        held += 8.0 * total(results);
    }
    if records.init.is_some() {
        held += STATE_BYTES * largest;
    }
    let solve = |shape: &[usize; 3]| match (run.smoothing.channels(), shape[2]) {
        (Channels::Separate, channels @ 2..) => {
            samples(shape) * (WAITING_BYTES + SOLVE_BYTES / channels as f64)
        }
        _ => samples(shape) * SOLVE_BYTES,
    };
    let solve = results.iter().map(solve).fold(0.0, f64::max);
    let advice = if solve < limit as f64 && inputs.len() > 1 {
        "split the stack, or allow more with --max-memory".into()
    } else {
        let [height, width, _] = inputs[0];
        // A margin for what the solver needs beyond the least.
        let side = (0.8 * (height * width) as f64 * limit as f64 / (held + solve))
            .sqrt()
            .floor();
        match side >= 2.0 {
            true => format!(
                "restore crops of up to {side}×{side} pixels, or allow more with --max-memory"
            ),
            false => "ask for a smaller result, or allow more with --max-memory".into(),
        }
    };
    memory::require(held + solve, limit, &advice)?;
    Ok(limit - held as u64)
}

/// A stack has a state for each page.
fn check_states(run: &Run<'_>, restored: &[[usize; 3]]) -> Result<(), Failure> {
    let records = &run.flags.records;
    let for_pages = |path: Option<&Path>| -> Vec<_> {
        let pages = 0..restored.len();
        pages
            .filter_map(|page| Some(paths::for_page(path?, page, restored.len())))
            .collect()
    };
    let (starts, saved) = (
        for_pages(records.init.as_deref()),
        for_pages(records.save_state.as_deref()),
    );
    for (path, &[height, width, channels]) in starts.iter().zip(restored) {
        if is_pipe(path) {
            continue;
        }
        let [rows, columns, found] = State::dimensions(path)?;
        check_same_size("the state", path, (rows, columns), (height, width))?;
        if found != channels {
            return Err(Failure::Content(format!(
                "the state {} has {found} channel(s) but the result has {channels}; start from a state that fits",
                path.display()
            )));
        }
    }
    // The names without a page number were checked with the other flags.
    if restored.len() > 1 {
        let claims = Claims::new(starts.iter().map(AsRef::as_ref), [], run.flags.force);
        for path in &saved {
            claims.check(path)?;
            run.claims.check(path)?;
            check_writable(path)?;
        }
    }
    Ok(())
}
