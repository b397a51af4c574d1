//! The one estimate of a page's memory, from its shape alone, and the way out if it does not fit.

use std::array::from_fn;

use super::footprint::{choice_bytes, prepared_bytes, samples, solve_bytes};
use super::tiles::{KERNEL_REACHES, LEAST_OVERLAP, tile_count};
use crate::restoration::options::{Placement, Resolved, SMALLEST_TILE};
use crate::restoration::prepare::{Place, Shape, kernel_reach};
use crate::{Error, Result, memory};

/// The buffers and tables of a run, whatever its size.
const FIXED_BYTES: f64 = 256e3;
/// The overlap for the largest weights that are chosen from data, without a kernel.
const GENEROUS_OVERLAP: usize = 56;
/// Advice leaves this share of the memory for what a diagnosis may add to the model.
const RESERVE: f64 = 0.3;

/// What a page of this shape takes beside itself, with the least overlap of its tiles.
pub fn page_bytes(resolved: &Resolved, shape: Shape) -> Result<f64> {
    need(
        resolved,
        shape,
        resolved.tile,
        assumed_overlaps(resolved, LEAST_OVERLAP),
    )
}

/// Refuses a page that does not fit. `overlaps` are those of the tiles, if they are known.
pub fn check_memory(resolved: &Resolved, shape: Shape, overlaps: Option<Place>) -> Result<()> {
    let limit = resolved.task.settings.memory_limit();
    let needed = match overlaps {
        Some(overlaps) => need(resolved, shape, resolved.tile, overlaps)?,
        None => page_bytes(resolved, shape)?,
    };
    if needed <= limit as f64 {
        return Ok(());
    }
    let tile = fitting_tile(resolved, shape, overlaps, limit);
    refuse(
        resolved,
        needed,
        limit,
        &way_out(tile, shape, limit as f64 / needed),
    )
}

/// A solve may need more than its shape tells, as it does for a wide hole or for Newton's method.
pub fn with_tile_advice(resolved: &Resolved, mut error: Error) -> Error {
    if let (Error::Memory { advice, .. }, Some(_)) = (&mut error, resolved.placement.factors()) {
        *advice += &resolved
            .task
            .spelling
            .spell("; `tile` solves in parts that take less");
    }
    error
}

pub fn refuse(resolved: &Resolved, needed: f64, limit: u64, way_out: &str) -> Result<()> {
    let advice = format!("{way_out}, or allow more with `max_memory`");
    memory::require(needed, limit, &resolved.task.spelling.spell(&advice))
}

/// For a page of which only this `share` fits, whole or with this `tile`.
pub fn way_out(tile: Option<usize>, [_, height, width, _]: Shape, share: f64) -> String {
    // The factor leaves a margin for what the solver needs beyond the least.
    let side = (0.8 * share * height as f64 * width as f64).sqrt().floor();
    match tile {
        Some(tile) => format!("give `tile={tile}`"),
        None if side >= 2.0 => format!("restore crops of up to {side}×{side} pixels"),
        None => "ask for a smaller result".into(),
    }
}

/// The largest side of a tile with which a page takes at most `limit` bytes beside itself.
pub fn fitting_tile(
    resolved: &Resolved,
    shape: Shape,
    overlaps: Option<Place>,
    limit: u64,
) -> Option<usize> {
    if resolved.placement == Placement::Unrelated {
        return None;
    }
    let result = 8.0 * samples(resolved.result_shape(shape).ok()?);
    let room = result + (1.0 - RESERVE) * (limit as f64 - result);
    [GENEROUS_OVERLAP, 2 * LEAST_OVERLAP]
        .into_iter()
        .find_map(|assumed| {
            let overlaps = overlaps.unwrap_or_else(|| assumed_overlaps(resolved, assumed));
            // Powers of two and the sizes halfway between them.
            let sides = (0..32).flat_map(|power| [2, 3].map(|k| (k * SMALLEST_TILE / 2) << power));
            let sides = sides.take_while(|side| shape[..3].iter().any(|length| side < length));
            let fits = |&side: &usize| {
                need(resolved, shape, Some(side), overlaps).is_ok_and(|k| k <= room)
            };
            sides.filter(fits).last()
        })
}

fn assumed_overlaps(resolved: &Resolved, without_kernel: usize) -> Place {
    match resolved.overlap {
        Some(given) => [given; 3],
        None => kernel_reach(resolved).map(|reach| without_kernel + KERNEL_REACHES * reach),
    }
}

fn need(resolved: &Resolved, shape: Shape, tile: Option<usize>, overlaps: Place) -> Result<f64> {
    let result = resolved.result_shape(shape)?;
    let seen = |side: usize| {
        from_fn(|axis| match overlaps.get(axis) {
            None => shape[axis],
            Some(&overlap) => {
                let (length, count) = (shape[axis], tile_count(shape[axis], side, overlap));
                let margins = overlap.saturating_mul((count - 1).min(2));
                length.min(length.div_ceil(count).saturating_add(margins))
            }
        })
    };
    // The result is whole, and so is a mask or a copy that the estimates make.
    let whole = 8.0 * samples(result) + 2.0 * samples(shape);
    let solving = match tile.map(seen).filter(|&seen| seen != shape) {
        // The choice makes do with a formula if its trial solves do not fit.
        Some(seen) => whole + solve_bytes(resolved, seen, true)?,
        // If the holes are too many for windows, the solve checks its own need.
        None if resolved.keep_known => 1.5 * whole,
        None => solve_bytes(resolved, shape, false)?.max(choice_bytes(resolved, shape)?),
    };
    Ok(FIXED_BYTES + prepared_bytes(resolved, shape, result) + solving)
}
