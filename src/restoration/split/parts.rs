//! Whether a page is solved whole, in windows around its holes, or in tiles.

use super::groups::groups;
use super::tiles::tiles;
use super::window::Window;
use crate::restoration::options::Resolved;
use crate::restoration::prepare::{CHANNEL, Data, Place, Region, kernel_reach, problem};
use crate::{Border, Error, Result};

/// `None` for the whole page at once.
pub fn windows(resolved: &Resolved, data: &Data<'_>) -> Result<Option<Vec<Window>>> {
    let result = resolved.result_shape(data.shape())?;
    for group in groups(resolved, data.channels())? {
        if !group.alphas.fit(resolved.spatial(&result)) {
            // The solve of the whole refuses the map by name.
            return Ok(None);
        }
    }
    let Some(side) = resolved.tile else {
        return Ok(hole_windows(resolved, data));
    };
    let fold = 1 + usize::from(resolved.mosaic);
    let tiles = tiles(resolved, data, side / fold)?;
    Ok((tiles.len() > 1).then_some(tiles))
}

/// `None` unless known pixels are kept and windows save work. Bounds hold for known pixels too.
pub fn hole_windows(resolved: &Resolved, data: &Data<'_>) -> Option<Vec<Window>> {
    let is_local = resolved.keep_known && !resolved.is_bounded() && data.weights.is_none();
    let missing = data.missing.as_ref().filter(|_| is_local)?;
    super::hole_windows::windows(missing.index_axis(CHANNEL, 0), resolved.overlap)
}

/// The data of a window. A blur takes the window's edge for a mirror, which a cut is not. So the
/// samples are ignored that light from beyond a cut has reached.
pub fn seen<'d>(resolved: &Resolved, data: &'d Data<'_>, region: &Region) -> Data<'d> {
    let (mut part, lengths) = (data.within(region), data.lengths());
    let reach = reach_across_cuts(resolved);
    if reach != [0; 3] {
        part.ignore(|place| {
            (0..3).any(|axis| {
                let (range, at) = (&region[axis], place[axis]);
                range.start > 0 && at < reach[axis]
                    || range.end < lengths[axis] && at + reach[axis] >= range.len()
            })
        });
    }
    part
}

/// How far light crosses a cut, along z, y and x. A free border accounts for that light itself.
pub fn reach_across_cuts(resolved: &Resolved) -> Place {
    match resolved.border {
        Border::Mirror => kernel_reach(resolved),
        Border::Free => [0; 3],
    }
}

/// Finds the faults of the data for which a solve would refuse it.
pub fn check_data(resolved: &Resolved, data: &Data<'_>) -> Result<()> {
    let Some(side) = resolved.tile else {
        return problem(resolved, data).map(drop);
    };
    // Strips of rows, as large as a tile, need no overlap and so no estimate.
    let [depth, height, width] = data.lengths();
    let pixels = side.saturating_pow(2 + u32::from(resolved.task.is_volume));
    let rows = (pixels / (depth * width)).max(1 + 2 * kernel_reach(resolved)[1]);
    for top in (0..height).step_by(rows) {
        let top = top.min(height.saturating_sub(rows));
        let region = [
            0..depth,
            top..height.min(top.saturating_add(rows)),
            0..width,
        ];
        let strip = data.within(&region);
        if strip.known().is_none_or(|known| known.iter().any(|&k| k)) {
            problem(resolved, &strip).map_err(|error| located(error, &region))?;
        }
    }
    Ok(())
}

/// An error about a part counts its rows and columns from the part's corner.
pub fn located(error: Error, region: &Region) -> Error {
    match (error, region.each_ref().map(|range| range.start)) {
        (Error::InvalidInput(fault), [z, y, x]) if z + y + x > 0 => {
            let slice = match z {
                0 => String::new(),
                _ => format!("slice {z}, "),
            };
            Error::InvalidInput(format!(
                "in the part that begins at {slice}row {y}, column {x}: {fault}"
            ))
        }
        (error, _) => error,
    }
}
