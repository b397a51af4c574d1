//! Tiles, for a page whose solve does not fit in memory. What a cut does to the result fades with
//! the distance from it, so each tile is solved with an overlap that is then thrown away.

use std::array::from_fn;

use ndarray::{Array3, Axis, indices};

use super::groups::groups;
use super::subsample::subsample;
use super::window::Window;
use crate::restoration::options::Resolved;
use crate::restoration::prepare::{CHANNEL, Data, Place, Transform, kernel_reach};
use crate::{DataTerm, Result};

/// The overlap is `LEAST_OVERLAP + FADING · √(α / extent)` pixels, and then the reach of the kernel
/// `KERNEL_REACHES` times. All three are fitted on the cases under "Tiles" in `docs/volumes.md`.
pub const LEAST_OVERLAP: usize = 8;
const FADING: f64 = 110.0;
pub const KERNEL_REACHES: usize = 4;

/// Cores of equal size, with at most `side` pixels along each axis.
pub fn tiles(resolved: &Resolved, data: &Data<'_>, side: usize) -> Result<Vec<Window>> {
    let (lengths, overlaps) = (data.lengths(), overlaps(resolved, data)?);
    let counts: Place = from_fn(|axis| tile_count(lengths[axis], side, overlaps[axis]));
    let tile = |index: (usize, usize, usize)| {
        let edge = |axis: usize, tile: usize| tile * lengths[axis] / counts[axis];
        let index = Place::from(index);
        let core = from_fn(|axis| edge(axis, index[axis])..edge(axis, index[axis] + 1));
        Window::around(core, overlaps, lengths)
    };
    Ok(indices(counts).into_iter().map(tile).collect())
}

/// How far a tile reaches beyond its core, along z, y and x.
pub fn overlaps(resolved: &Resolved, data: &Data<'_>) -> Result<Place> {
    if let Some(overlap) = resolved.overlap {
        return Ok([overlap; 3]);
    }
    let fading = FADING * stiffness(resolved, data)?.sqrt();
    let (reach, hole) = (kernel_reach(resolved), widest_hole(data));
    // Differences are taken over the spacing, so across far slices a cut fades sooner.
    let mut steps = [1.0; 3];
    let spacing = data.spacing.iter().flatten().rev();
    (steps.iter_mut().rev().zip(spacing)).for_each(|(step, &given)| *step = given);
    Ok(from_fn(|axis| {
        let fading = (fading * (steps[2] / steps[axis]).sqrt()).ceil() as usize;
        let others = LEAST_OVERLAP + KERNEL_REACHES * reach[axis] + hole;
        fading.saturating_add(others).min(data.lengths()[axis])
    }))
}

/// The largest weight over the data's extent, in the terms of least squares.
fn stiffness(resolved: &Resolved, data: &Data<'_>) -> Result<f64> {
    let subsample = subsample(resolved, data);
    let variables = match Transform::new(resolved, data.channels())? {
        Some(transform) => transform.of_data(subsample),
        None => subsample,
    };
    let samples = variables.for_estimates();
    let unit = match resolved.data_term {
        DataTerm::L2 => 1.0,
        DataTerm::L1 => samples.contrast(),
        DataTerm::Poisson => samples.mean().abs(),
    };
    let groups = groups(resolved, data.channels())?;
    let alpha = groups.iter().map(|group| group.alphas.largest());
    let alpha = alpha.fold(0.0, f64::max) * unit / variables.mean_weight();
    Ok(match samples.extent() {
        0.0 => 0.0,
        extent => alpha / extent,
    })
}

/// An axis that every tile would see all of is not cut.
pub fn tile_count(length: usize, side: usize, overlap: usize) -> usize {
    match side.saturating_add(overlap) >= length {
        true => 1,
        false => length.div_ceil(side),
    }
}

/// A pixel lies in a hole as wide as the shortest run of unknown pixels through it. Voids are not
/// filled, and do not count.
fn widest_hole(data: &Data<'_>) -> usize {
    let Some(mut known) = data.known() else {
        return 0;
    };
    for voids in data.absent.iter().flat_map(|all| all.axis_iter(CHANNEL)) {
        known |= &voids;
    }
    let mut widths = Array3::from_elem(known.dim(), u16::MAX);
    for axis in (0..3).map(Axis).filter(|&axis| known.len_of(axis) > 1) {
        for (known, mut widths) in known.lanes(axis).into_iter().zip(widths.lanes_mut(axis)) {
            let mut start = 0;
            for at in (0..=known.len()).filter(|&at| known.get(at) != Some(&false)) {
                let run = u16::try_from(at - start).unwrap_or(u16::MAX);
                (start..at).for_each(|inside| widths[inside] = widths[inside].min(run));
                start = at + 1;
            }
        }
    }
    let holes = widths.iter().zip(&known).filter(|pixel| !pixel.1);
    holes.map(|pixel| usize::from(*pixel.0)).max().unwrap_or(0)
}
