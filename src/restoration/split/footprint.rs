//! The bytes that each stage takes for a page. `cargo bench -- memory` sets them against measured peaks.

use std::array::from_fn;

use super::groups::groups;
use crate::model::{Convolution, Domain};
use crate::quality::search_bytes;
use crate::restoration::options::{ColourModel, Degradation, Resolved, Stripes};
use crate::restoration::prepare::{Shape, kernel_reach};
use crate::solver::{LARGEST_BLOCK, MetricKind, Outline, SINGLE_RESIDUAL};
use crate::{Border, Result};

pub fn samples(shape: Shape) -> f64 {
    shape.iter().map(|&length| length as f64).product()
}

/// Whether the options give some samples the weight 0.
fn ignores_samples(resolved: &Resolved) -> bool {
    let is_masked = resolved.missing.is_some() || resolved.ignore_transparent;
    resolved.saturation.is_finite()
        || resolved.impulses.is_finite()
        || is_masked && !resolved.is_inpainting()
}

/// The changed copies of the `data` and of the maps, which last as long as the page's solves.
pub fn prepared_bytes(resolved: &Resolved, data: Shape, result: Shape) -> f64 {
    let is_copied =
        resolved.mosaic || resolved.stripes != Stripes::Off || resolved.impulses.is_finite();
    let copies = if resolved.period.is_some() {
        2.0
    } else {
        f64::from(is_copied)
    };
    let weights = resolved.data_weights.as_ref().map_or(0, |own| own.len()) as f64;
    // A mask is held as it was drawn, and once more on its way into the data weights.
    let masks = 2.0 * resolved.task.mask.as_ref().map_or(0, |own| own.len()) as f64;
    let maps = f64::from(resolved.alpha1.is_map()) + f64::from(resolved.alpha0.is_map());
    (8.0 * copies + 9.0 * f64::from(ignores_samples(resolved))) * samples(data)
        + 8.0 * (weights + masks + maps * samples(result) / result[3] as f64)
}

/// The shape of the data as the solves see it.
fn folded(resolved: &Resolved, [depth, height, width, channels]: Shape) -> Shape {
    match resolved.mosaic {
        true => [depth, height.div_ceil(2), width.div_ceil(2), 4],
        false => [
            depth,
            height,
            width,
            channels * (1 + usize::from(resolved.period.is_some())),
        ],
    }
}

/// The most channels that are solved together.
fn largest_group(resolved: &Resolved, channels: usize) -> Result<usize> {
    let groups = groups(resolved, channels)?;
    Ok(groups
        .iter()
        .map(|group| group.channels.len())
        .fold(1, usize::max))
}

/// How many of a stack's `pages`, with this many `samples` each, the choice of a model looks at together.
pub fn examined_pages(pages: usize, samples: usize) -> usize {
    const MOST_PAGES: usize = 16;
    const MOST_SAMPLES: usize = 1 << 22;
    pages.min((MOST_SAMPLES / samples.max(1)).clamp(1, MOST_PAGES))
}

/// What choosing the weights takes, if they are still open. The pages of a stack count as slices.
pub fn choice_bytes(resolved: &Resolved, data: Shape) -> Result<f64> {
    if resolved.stated.alpha1.is_some() || !resolved.is_denoising() {
        return Ok(0.0);
    }
    let data @ [.., channels] = folded(resolved, data);
    // The estimates look at the data in the variables of the solves.
    let copy = 8.0 * samples(data) * f64::from(resolved.has_luma() || resolved.is_stabilised());
    // Trying the shape for smooth subjects takes one trial more.
    let trials = if resolved.has_luma() || resolved.plain {
        2
    } else {
        3
    };
    let [depth, height, width, _] = data;
    let (stacked, lengths) = match resolved.task.is_volume {
        true => (0.0, vec![depth, height, width]),
        false => (
            8.0 * samples(data) * f64::from(depth > 1),
            vec![depth.saturating_mul(height), width],
        ),
    };
    Ok(stacked + copy + search_bytes(&lengths, largest_group(resolved, channels)?, trials))
}

/// What solving for `data` of this shape takes, with its result.
pub fn solve_bytes(resolved: &Resolved, data: Shape, is_tile: bool) -> Result<f64> {
    let (data, reach) = (folded(resolved, data), kernel_reach(resolved));
    let mut shape @ [.., channels] = resolved.result_shape(data)?;
    if resolved.border == Border::Free {
        (0..3).for_each(|axis| shape[axis] = shape[axis].saturating_add(2 * reach[axis]));
    }
    let (pixels, data_share) = (
        samples(shape) / channels as f64,
        samples(data) / samples(shape),
    );
    let (metric, scratch) = match &resolved.task.degradation {
        Degradation::Noise => (None, 0.0),
        Degradation::Holes => (
            may_have_wide_hole(resolved).then_some(MetricKind::Multigrid),
            0.0,
        ),
        Degradation::Averaging(_) if data_share * LARGEST_BLOCK as f64 > 0.99 => {
            (Some(MetricKind::Scalar), 0.0)
        }
        Degradation::Averaging(_) => (Some(MetricKind::Cosine), 0.0),
        Degradation::Blur(_) => {
            let scratch =
                Convolution::scratch(from_fn(|axis| data[axis]), reach.map(|r| 2 * r + 1));
            (Some(MetricKind::Cosine), scratch / pixels)
        }
        Degradation::Matrix(..) | Degradation::Functions(..) => (Some(MetricKind::Cosine), 2.0),
    };
    let (together, settings) = (largest_group(resolved, channels)?, &resolved.task.settings);
    let has_weight_map = resolved.alpha1.is_map()
        || resolved.alpha0.is_map()
        || resolved.colour == ColourModel::LumaGuided;
    // A picture's norm is about twice its spread, and a metric takes single precision much further.
    let single = SINGLE_RESIDUAL / if metric.is_some() { 100.0 } else { 2.0 };
    let plain = Outline::plain(Domain::new(resolved.spatial(&shape)), together);
    let outline = Outline {
        metric,
        scratch,
        data_share,
        pointwise_terms: usize::from(resolved.min.is_finite())
            + usize::from(resolved.max.is_finite())
            + usize::from(!resolved.is_least_squares() || resolved.keep_known),
        has_data_weights: resolved.data_weights.is_some()
            || ignores_samples(resolved)
            || resolved.is_inpainting()
            || is_tile && reach != [0; 3],
        has_weight_map,
        is_tight: settings
            .tolerance
            .is_some_and(|tolerance| tolerance < single),
        threads: settings.threads.unwrap_or(plain.threads),
        ..plain
    };
    // The results of the other groups wait, and the weights hold both maps.
    let beside = 8.0 * (channels - together) as f64 + 16.0 * f64::from(has_weight_map);
    let operator = match &resolved.task.degradation {
        Degradation::Matrix(matrix, _) => MATRIX_BYTES * matrix.nnz() as f64,
        _ => 0.0,
    };
    Ok(outline.peak_bytes() + beside * pixels + operator)
}

/// A sparse K is held as it was given, and by the problem with its transpose.
const MATRIX_BYTES: f64 = 48.0;

/// Whether an aligned block of 4×4 pixels is missing, which makes the sweeps use multigrid. Only a
/// mask can tell before the samples are read.
fn may_have_wide_hole(resolved: &Resolved) -> bool {
    resolved.task.mask.as_ref().is_none_or(|mask| {
        let is_missing = |&mark: &f64| (mark > resolved.mask_threshold) != resolved.invert_mask;
        let sides = Vec::from_iter(mask.shape().iter().map(|&length| length.clamp(1, 4)));
        mask.exact_chunks(sides)
            .into_iter()
            .any(|block| block.iter().all(is_missing))
    })
}
