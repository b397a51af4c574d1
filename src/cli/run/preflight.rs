//! All that can be refused about one input before its first solve.

use std::path::Path;

use crate::io::{Picture, check_writable};
use crate::{Restoration, State, memory};

use super::context::Context;
use super::jobs::Job;
use crate::cli::companion::{Shape, check_same_size, is_pipe};
use crate::cli::exit::Failure;
use crate::cli::flags::geometry::Splitting;
use crate::cli::paths::{self, Claims};
use crate::cli::records::Reference;

/// The eight variables of a sample in a starting state.
const STATE_BYTES: f64 = 64.0;
/// The same in a state that is being saved, beside the solver's own copy and the result.
const SAVING_BYTES: f64 = STATE_BYTES + 48.0;

/// An input that is read and fit to be restored.
pub struct Loaded {
    pub picture: Picture,
    pub reference: Option<Reference>,
    pub restoration: Restoration,
    /// The memory that is left for a solve.
    pub memory: u64,
}

pub fn load(context: &Context<'_>, job: &Job, memory: u64) -> Result<Loaded, Failure> {
    let Context { flags, recipe, .. } = context;
    let file = flags.geometry.splitting.open(&job.input)?;
    let splitting = Splitting::of(&file);
    let shapes = file.shapes();
    let restoration = recipe.restoration(shapes[0], splitting)?;
    let results = shapes.iter().map(|&shape| restoration.result_shape(shape));
    let results: Result<Vec<Shape>, _> = results.collect();
    let results = results.map_err(|error| recipe.explain(error))?;
    let memory = check_memory(context, &restoration, &shapes, &results, memory)?;
    for &[_, height, width, _] in &results {
        Picture::check_format(&job.output, (height, width))?;
    }
    check_states(context, &results)?;

    let mut picture = file.read()?;
    flags.output_type.apply(&mut picture);
    picture.check_output(&job.output)?;
    let records = &flags.records;
    let reference = records.reference.as_deref();
    let reference = reference
        .map(|path| Reference::read(path, records.data_range, (&results, splitting)))
        .transpose()?;
    // A single page is checked by its solve, which is about to start.
    for index in (0..shapes.len()).filter(|_| shapes.len() > 1) {
        let checked = picture.image(index).map(|page| restoration.check(&page));
        let name = || job.page_name(index, shapes.len());
        let checked = checked.transpose();
        checked.map_err(|error| recipe.explain(error).about(name()))?;
    }
    Ok(Loaded {
        picture,
        reference,
        restoration,
        memory,
    })
}

/// Returns what the pictures leave of `limit` for a solve.
fn check_memory(
    context: &Context<'_>,
    restoration: &Restoration,
    inputs: &[Shape],
    results: &[Shape],
    limit: u64,
) -> Result<u64, Failure> {
    let samples = |shape: &Shape| shape.iter().map(|&length| length as f64).product::<f64>();
    let total = |shapes: &[Shape]| shapes.iter().map(samples).sum::<f64>();
    let records = &context.flags.records;
    let largest = results.iter().map(samples).fold(0.0, f64::max);
    // Each result takes its page's place, and the one in the making counts as the solve's.
    let mut held = 8.0 * total(inputs).max(total(results) - largest);
    if records.reference.is_some() {
        held += 8.0 * total(results);
    }
    if records.init.is_some() {
        held += STATE_BYTES * largest;
    }
    let mut solve = f64::from(records.save_state.is_some()) * SAVING_BYTES * largest;
    for &shape in inputs {
        solve = solve.max(restoration.memory(shape)?);
    }
    if held + solve <= limit as f64 {
        return Ok(limit - held as u64);
    }
    let left = limit.saturating_sub(held as u64);
    let tiles = inputs
        .iter()
        .map(|&shape| restoration.fitting_tile(shape, left));
    let has_state = records.save_state.is_some() || records.init.is_some();
    let advice = if let Some(side) = tiles.min().flatten().filter(|_| !has_state) {
        format!("give --tile {side}, or allow more with --max-memory")
    } else if solve < limit as f64 && inputs.len() > 1 {
        "split the stack, or allow more with --max-memory".into()
    } else {
        let [_, height, width, _] = inputs[0];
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
    Ok(memory::require(held + solve, limit, &advice).map(|()| left)?)
}

/// A stack has a state for each page.
fn check_states(context: &Context<'_>, restored: &[Shape]) -> Result<(), Failure> {
    let records = &context.flags.records;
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
    for (path, &shape @ [.., channels]) in starts.iter().zip(restored) {
        if is_pipe(path) {
            continue;
        }
        let [rows, columns, found] = State::dimensions(path)?;
        // A state counts the rows of all slices, and that of a free border has a margin.
        let has_margin = context.recipe.has_operand("kernel")
            && rows >= shape[0] * shape[1]
            && columns >= shape[2];
        if !has_margin {
            let wanted = [1, shape[0] * shape[1], shape[2], channels];
            check_same_size("the state", path, [1, rows, columns, found], wanted)?;
        }
        if found != channels {
            return Err(Failure::Content(format!(
                "the state {} has {found} channel(s) but the result has {channels}; start from a state that fits",
                path.display()
            )));
        }
    }
    // The names without a page number were checked with the other flags.
    if restored.len() > 1 {
        let claims = Claims::new(starts.iter().map(AsRef::as_ref), [], context.flags.force);
        for path in &saved {
            claims.check(path)?;
            context.claims.check(path)?;
            check_writable(path)?;
        }
    }
    Ok(())
}
