//! The one estimate of a run's memory, from shapes alone.

use std::array::from_fn;

use super::groups::groups;
use super::tiles::{KERNEL_REACHES, LEAST_OVERLAP, tile_count};
use crate::model::{Convolution, Domain};
use crate::restoration::options::{ColourModel, Placement, Resolved, SMALLEST_TILE};
use crate::restoration::prepare::{Place, Shape, kernel_reach};
use crate::solver::Outline;
use crate::{Border, Result, memory};

/// The buffers and tables of a run, whatever its size.
const FIXED_BYTES: f64 = 256e3;
/// The overlap for the largest weights that are chosen from data, without a kernel.
const GENEROUS_OVERLAP: usize = 40;
/// Advice leaves this share of the memory for what a diagnosis may add to the model.
const RESERVE: f64 = 0.3;

/// The pages of a file, and what else the command line holds while it restores them in turn.
#[cfg(feature = "cli")]
pub struct Workload<'a> {
    pub pages: &'a [Shape],
    pub has_reference: bool,
    pub has_start: bool,
    pub keeps_state: bool,
}

#[cfg(feature = "cli")]
impl Workload<'_> {
    /// The eight variables of a sample in a starting state.
    const STATE_BYTES: f64 = 64.0;
    /// The same in a state that is being saved, beside the solver's own copy and the result.
    const SAVING_BYTES: f64 = Self::STATE_BYTES + 48.0;

    /// Returns what the pictures leave of `limit` for a solve.
    pub fn reserve(&self, resolved: &Resolved, limit: u64) -> Result<u64> {
        let (mut inputs, mut results, mut largest, mut solve) = (0.0, 0.0, 0.0, 0.0);
        for &page in self.pages {
            let result = samples(resolved.result_shape(page)?);
            (inputs, results) = (inputs + samples(page), results + result);
            (largest, solve) = (result.max(largest), page_bytes(resolved, page)?.max(solve));
        }
        // Each result takes its page's place, and the one in the making counts as the solve's.
        let held = 8.0 * f64::max(inputs, results - largest)
            + 8.0 * f64::from(self.has_reference) * results
            + Self::STATE_BYTES * f64::from(self.has_start) * largest;
        let solve = solve.max(Self::SAVING_BYTES * f64::from(self.keeps_state) * largest);
        let left = limit.saturating_sub(held as u64);
        if held + solve <= limit as f64 {
            return Ok(left);
        }
        let tiles = (self.pages.iter()).map(|&page| fitting_tile(resolved, page, None, left));
        let tile = tiles
            .min()
            .flatten()
            .filter(|_| !self.has_start && !self.keeps_state);
        let advice = match tile.is_none() && solve < limit as f64 && self.pages.len() > 1 {
            true => "split the stack".into(),
            false => way_out(tile, self.pages[0], limit as f64 / (held + solve)),
        };
        refuse(resolved, held + solve, limit, &advice).map(|()| left)
    }
}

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

fn refuse(resolved: &Resolved, needed: f64, limit: u64, way_out: &str) -> Result<()> {
    let advice = format!("{way_out}, or allow more with `max_memory`");
    memory::require(needed, limit, &resolved.task.spelling.spell(&advice))
}

/// For a page of which only this `share` fits, whole or with this `tile`.
fn way_out(tile: Option<usize>, [_, height, width, _]: Shape, share: f64) -> String {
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
    // The result is whole, and so are the data weights, a mask or a copy that the estimates make.
    let beside = 8.0 * samples(result) + 2.0 * samples(shape);
    Ok(FIXED_BYTES
        + match tile.map(seen).filter(|&seen| seen != shape) {
            Some(seen) => beside + solve_bytes(resolved, resolved.result_shape(seen)?, true)?,
            // If the holes are too many for windows, the solve checks its own need.
            None if resolved.keep_known => beside,
            None => solve_bytes(resolved, result, false)?,
        })
}

/// For a result of this shape, with the result itself.
fn solve_bytes(resolved: &Resolved, mut shape: Shape, is_tile: bool) -> Result<f64> {
    shape[3] *= 1 + usize::from(resolved.period.is_some());
    let (reach, channels) = (kernel_reach(resolved), shape[3]);
    // Any other K counts as a kernel of one tap.
    let scratch = Convolution::scratch(from_fn(|axis| shape[axis]), reach.map(|r| 2 * r + 1));
    if resolved.border == Border::Free {
        (0..3).for_each(|axis| shape[axis] = shape[axis].saturating_add(2 * reach[axis]));
    }
    let groups = groups(resolved, if resolved.mosaic { 4 } else { channels })?;
    let together = groups.iter().map(|group| group.channels.len()).max();
    let together = together.unwrap_or(1).min(channels);
    let is_identity = resolved.is_denoising() || resolved.is_inpainting();
    let bounds = [resolved.min, resolved.max].into_iter();
    let domain = Domain::new(resolved.spatial(&shape));
    let outline = Outline {
        has_metric: !resolved.is_denoising(),
        scratch: f64::from(!is_identity) * scratch / domain.pixels() as f64,
        pointwise_terms: bounds.filter(|bound| bound.is_finite()).count()
            + usize::from(!resolved.is_least_squares() || resolved.keep_known),
        has_data_weights: resolved.data_weights.is_some()
            || resolved.is_inpainting()
            || is_tile && reach != [0; 3],
        has_weight_map: resolved.alpha1.is_map()
            || resolved.alpha0.is_map()
            || resolved.colour == ColourModel::LumaGuided,
        ..Outline::plain(domain, together)
    };
    let others = (channels - together) as f64 / channels as f64;
    Ok(outline.peak_bytes() + 8.0 * others * samples(shape))
}

fn samples(shape: Shape) -> f64 {
    shape.iter().map(|&length| length as f64).product()
}
