//! A small image that stands for a large one: patches from flat to busy, side by side.

use ndarray::{Array2, Array3, indices};

use crate::quality::samples::Samples;

pub const PATCH: usize = 24;
/// The pixels of a patch this near its border feel the seam, and are not scored.
const MARGIN: usize = 2;
/// A mosaic takes this share of the image's pixels, within these bounds.
const SHARE: f64 = 0.2;
const FEWEST_PIXELS: usize = 96 * 96;
const MOST_PIXELS: usize = 256 * 256;
const MOST_CANDIDATES: usize = 1024;
/// Patches in a row of the mosaic.
const ACROSS: usize = 4;

pub struct Mosaic {
    /// The samples about their mean, in units of the noise.
    pub image: Array3<f64>,
    /// Whether a sample carries noise: it is not clipped, nor inside a constant area.
    pub is_noisy: Array3<bool>,
    /// Whether a pixel counts towards the risk.
    pub is_scored: Array2<bool>,
}

impl Mosaic {
    pub fn new(samples: &Samples<'_>, noise: f64) -> Self {
        let pixels = samples.height * samples.width;
        let (patch, corners) = if pixels <= FEWEST_PIXELS {
            ((samples.height, samples.width), vec![(0, 0)])
        } else {
            // `Samples` are never taller than wide.
            let rows = PATCH.min(samples.height);
            let patch = (rows, PATCH * PATCH / rows);
            let wanted = ((SHARE * pixels as f64) as usize).clamp(FEWEST_PIXELS, MOST_PIXELS);
            (
                patch,
                representatives(
                    samples,
                    patch,
                    (wanted / (PATCH * PATCH)).next_multiple_of(ACROSS),
                ),
            )
        };
        let across = ACROSS.min(corners.len());
        let size = (corners.len() / across * patch.0, across * patch.1);
        let shape = (size.0, size.1, samples.channels());
        let mut mosaic = Self {
            image: Array3::zeros(shape),
            is_noisy: Array3::from_elem(shape, false),
            is_scored: Array2::from_elem(size, false),
        };
        let margins = [(patch.0, size.0), (patch.1, size.1)].map(|(part, whole)| {
            if part < whole {
                MARGIN.min((part - 1) / 2)
            } else {
                0
            }
        });
        for (index, (top, left)) in corners.into_iter().enumerate() {
            for (y, x) in indices(patch) {
                let (row, column) = (index / across * patch.0 + y, index % across * patch.1 + x);
                mosaic.is_scored[(row, column)] = (margins[0]..patch.0 - margins[0]).contains(&y)
                    && (margins[1]..patch.1 - margins[1]).contains(&x);
                for channel in 0..shape.2 {
                    let value = samples.at(top + y, left + x, channel);
                    mosaic.image[(row, column, channel)] = value;
                    mosaic.is_noisy[(row, column, channel)] = !samples.is_clipped(value, channel)
                        && !is_in_plateau(samples, top + y, left + x, channel);
                }
            }
        }
        for mut plane in mosaic.image.axis_iter_mut(ndarray::Axis(2)) {
            let mean = plane.sum() / plane.len() as f64;
            plane.mapv_inplace(|value| (value - mean) / noise);
        }
        mosaic
    }
}

/// Whether all samples within two pixels are equal.
fn is_in_plateau(samples: &Samples<'_>, y: usize, x: usize, channel: usize) -> bool {
    let near = |at: usize, length: usize| at.saturating_sub(2)..length.min(at + 3);
    let value = samples.at(y, x, channel);
    near(y, samples.height)
        .all(|y| near(x, samples.width).all(|x| samples.at(y, x, channel) == value))
}

/// The corners of `count` patches at evenly spaced ranks of variation, constant ones left out.
fn representatives(
    samples: &Samples<'_>,
    patch: (usize, usize),
    count: usize,
) -> Vec<(usize, usize)> {
    // Sums over squares of 2×2 pixels tell the picture from the noise better than pixels do.
    let variation = |(top, left): (usize, usize)| {
        let mut sum = 0.0;
        for channel in 0..samples.channels() {
            let at = |y: usize, x: usize| samples.at(top + y.min(patch.0 - 1), left + x, channel);
            let cell =
                |y: usize, x: usize| at(y, x) + at(y, x + 1) + at(y + 1, x) + at(y + 1, x + 1);
            for y in (0..patch.0).step_by(4) {
                for x in (0..patch.1 - 3).step_by(4) {
                    let here = cell(y, x);
                    sum +=
                        ((cell(y, x + 2) - here).powi(2) + (cell(y + 2, x) - here).powi(2)).sqrt();
                }
            }
        }
        sum
    };
    let corners = samples.corners(patch, patch.0.max(patch.1) * 2 / 3, MOST_CANDIDATES);
    let mut ranked: Vec<_> = corners
        .into_iter()
        .map(|corner| (variation(corner), corner))
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let constant = ranked
        .partition_point(|patch| patch.0 == 0.0)
        .min(ranked.len() - 1);
    let ranked = &ranked[constant..];
    (0..count)
        .map(|rank| ranked[(2 * rank + 1) * ranked.len() / (2 * count)].1)
        .collect()
}
