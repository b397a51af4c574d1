//! A stratified sample of an image's patches, from flat to busy, put side by side for trial solves.

use ndarray::{Array3, Array4, Axis, indices};

use crate::model::Domain;
use crate::quality::samples::{Index, Samples};
use crate::solver::Outline;

pub const PATCH: usize = 24;
/// The slices of a volume's patch.
const PATCH_DEPTH: usize = 10;
/// Pixels this near the border of a patch depend on the next patch, and are not scored.
const MARGIN: usize = 2;
/// A patch sample takes this share of the image's pixels, within these bounds.
const SHARE: f64 = 0.2;
const FEWEST_PIXELS: usize = 128 * 128;
const MOST_PIXELS: usize = 160 * 160;
const MOST_VOXELS: usize = 64 * 64 * 64;
const MOST_CANDIDATES: usize = 1024;
/// Patches in a row of the patch sample.
const ACROSS: usize = 4;

pub struct PatchSample {
    /// The samples (z, y, x, channel) about their mean, in units of the noise.
    pub image: Array4<f64>,
    /// Whether a sample carries noise: it is not clipped, nor inside a constant area.
    pub is_noisy: Array4<bool>,
    /// Whether a pixel counts towards the risk.
    pub is_scored: Array3<bool>,
}

impl PatchSample {
    /// `None` if no patch is free of unknown pixels.
    pub fn new(samples: &Samples<'_>, noise: f64, is_volume: bool) -> Option<Self> {
        let whole = [samples.depth, samples.height, samples.width];
        let (patch, corners) = layout(samples, is_volume)?;
        let across = ACROSS.min(corners.len());
        let size = [
            patch[0],
            corners.len() / across * patch[1],
            across * patch[2],
        ];
        let shape = (size[0], size[1], size[2], samples.channels());
        let mut sample = Self {
            image: Array4::zeros(shape),
            is_noisy: Array4::from_elem(shape, false),
            is_scored: Array3::from_elem(size, false),
        };
        let scored = [0, 1, 2].map(|axis| {
            let has_seam = patch[axis] < size[axis].max(whole[axis]);
            let margin = MARGIN.min((patch[axis] - 1) / 2) * usize::from(has_seam);
            margin..patch[axis] - margin
        });
        for (index, corner) in corners.into_iter().enumerate() {
            for (z, y, x) in indices(patch) {
                let (row, column) = (index / across * patch[1] + y, index % across * patch[2] + x);
                sample.is_scored[(z, row, column)] =
                    (0..3).all(|k| scored[k].contains(&[z, y, x][k]));
                let place = [corner[0] + z, corner[1] + y, corner[2] + x];
                for channel in 0..shape.3 {
                    let value = samples.at(place, channel);
                    sample.image[(z, row, column, channel)] = value;
                    sample.is_noisy[(z, row, column, channel)] = !samples
                        .is_clipped(value, channel)
                        && !is_in_plateau(samples, place, channel);
                }
            }
        }
        for mut plane in sample.image.axis_iter_mut(Axis(3)) {
            let mean = plane.sum() / plane.len() as f64;
            plane.mapv_inplace(|value| (value - mean) / noise);
        }
        Some(sample)
    }
}

/// The size of a patch, and the corner of each.
fn layout(samples: &Samples<'_>, is_volume: bool) -> Option<(Index, Vec<Index>)> {
    let whole = [samples.depth, samples.height, samples.width];
    let is_one_piece = (is_volume || samples.depth == 1) && samples.is_whole([0; 3], whole);
    if is_one_piece && samples.pixels() <= FEWEST_PIXELS {
        return Some((whole, vec![[0; 3]]));
    }
    let (patch, count) = patches(whole, is_volume);
    Some((patch, representatives(samples, patch, count)?))
}

/// The size of a patch and their number, for an image that is never taller than wide.
fn patches([slices, height, width]: Index, is_volume: bool) -> (Index, usize) {
    let (depth, most) = match is_volume {
        true => (PATCH_DEPTH.min(slices), MOST_VOXELS),
        false => (1, MOST_PIXELS),
    };
    let rows = PATCH.min(height);
    let patch = [depth, rows, width.min(PATCH * PATCH / rows)];
    let pixels = slices.saturating_mul(height).saturating_mul(width);
    let wanted = ((SHARE * pixels as f64) as usize).clamp(FEWEST_PIXELS, most);
    let count = (wanted / patch.iter().product::<usize>()).max(1);
    (patch, count.next_multiple_of(ACROSS))
}

/// The memory of a search on an image with these `lengths`, which holds this many trials at once.
/// A trial is two solves on the sample.
pub fn search_bytes(lengths: &[usize], channels: usize, trials: usize) -> f64 {
    let [width, height, slices] = Domain::new(lengths).lengths().map(|length| length.max(1));
    let mut sample = [slices, height.min(width), height.max(width)];
    if Domain::new(lengths).pixels() > FEWEST_PIXELS {
        let ([depth, rows, columns], count) = patches(sample, lengths.len() == 3);
        sample = [depth, count / ACROSS * rows, ACROSS * columns];
    }
    let solve = Outline::plain(Domain::new(&sample[3 - lengths.len()..]), channels);
    // The estimates of the noise take about a tenth more.
    2.2 * (trials as f64 * solve.kept_bytes() + solve.peak_bytes() - solve.kept_bytes())
        + 32.0 * (solve.domain.pixels() * channels) as f64
}

/// Whether all samples within two pixels are equal.
fn is_in_plateau(samples: &Samples<'_>, [z, y, x]: Index, channel: usize) -> bool {
    let near = |at: usize, length: usize| at.saturating_sub(2)..length.min(at + 3);
    let value = samples.at([z, y, x], channel);
    near(y, samples.height)
        .all(|y| near(x, samples.width).all(|x| samples.at([z, y, x], channel) == value))
}

/// The corners of `count` patches at evenly spaced ranks of variation, constant ones left out.
fn representatives(samples: &Samples<'_>, patch: Index, count: usize) -> Option<Vec<Index>> {
    let [depth, rows, columns] = patch;
    // Sums over squares of 2×2 pixels tell the picture from the noise better than pixels do.
    let variation = |[front, top, left]: Index| {
        let mut sum = 0.0;
        for channel in 0..samples.channels() {
            let at = |y: usize, x: usize| {
                samples.at(
                    [front + depth / 2, top + y.min(rows - 1), left + x],
                    channel,
                )
            };
            let cell =
                |y: usize, x: usize| at(y, x) + at(y, x + 1) + at(y + 1, x) + at(y + 1, x + 1);
            for y in (0..rows).step_by(4) {
                for x in (0..columns.saturating_sub(3)).step_by(4) {
                    let here = cell(y, x);
                    sum +=
                        ((cell(y, x + 2) - here).powi(2) + (cell(y + 2, x) - here).powi(2)).sqrt();
                }
            }
        }
        sum
    };
    let corners = samples.corners(patch, rows.max(columns) * 2 / 3, MOST_CANDIDATES);
    let mut ranked: Vec<_> = corners
        .into_iter()
        .map(|corner| (variation(corner), corner))
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let constant = ranked
        .partition_point(|patch| patch.0 == 0.0)
        .min(ranked.len().checked_sub(1)?);
    let ranked = &ranked[constant..];
    let at_rank = |rank: usize| ranked[(2 * rank + 1) * ranked.len() / (2 * count)].1;
    Some((0..count).map(at_rank).collect())
}
