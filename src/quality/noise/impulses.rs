//! Single pixels that have nothing to do with the picture: hot, dead, or hit in transmission.
//!
//! Stars, highlights and thin strokes stand out too, but their neighbours are raised with them. The
//! neighbour of an impulse is raised only if it happens to be another impulse.

use ndarray::{ArrayView2, indices, s};

use super::differences::{self, MEDIAN_DEVIATION};
use crate::quality::samples::{Samples, median};

const MOST_SQUARES: usize = 1 << 14;
/// A spike stands this many standard deviations of the noise above its surroundings…
const NOISE_MULTIPLE: f64 = 4.0;
/// …and of the scatter among them, which is known less well…
const SCATTER_MULTIPLE: f64 = 6.0;
/// …and this share of the picture's extent.
const LEAST_HEIGHT: f64 = 0.1;
/// A neighbour counts as raised from this share of the spike's height, as in a star of 0.7 pixels.
const SHOULDER: f64 = 1.0 / 3.0;
/// Of the lone spikes that chance would leave, impulses have at least this share.
const LONE_SHARE: f64 = 0.6;
const FEWEST: f64 = 6.0;
/// Impulses of any value must be this dense, bright and dark ones each. Stars are only bright.
const LEAST_DENSITY: f64 = 0.002;

/// What kind of impulses a picture has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impulses {
    /// At the ends of the range, and further than this from their neighbours.
    AtEnds(f64),
    OfAnyValue,
}

/// Estimated numbers of spikes in a channel, dark then bright.
#[derive(Default)]
struct SpikeCounts {
    all: [f64; 2],
    lone: [f64; 2],
}

impl Impulses {
    /// For one channel; `None` if it has none.
    pub fn find(samples: &Samples<'_>) -> Option<Self> {
        let threshold = NOISE_MULTIPLE * differences::noise_level(samples);
        let least = threshold.max(LEAST_HEIGHT * samples.extent());
        let pixels = samples.pixels() as f64;

        let mut inner: Vec<_> = samples.squares::<5>(MOST_SQUARES).collect();
        let each = pixels / inner.len() as f64;
        inner.retain(|square| !samples.is_clipped(square[2][2], 0));
        // In a drawing of two tones every sample is at an end, so that says nothing about a dot.
        if inner.is_empty() || each * (inner.len() as f64) < 0.3 * pixels {
            return None;
        }
        let inner = SpikeCounts::of(&inner, each, least);
        if inner.is_random(pixels) && inner.lone.iter().all(|&n| n >= LEAST_DENSITY * pixels) {
            return Some(Self::OfAnyValue);
        }
        // Points of every brightness, of which the brightest are clipped, are a star field.
        let ends = SpikeCounts::at_ends(samples, least);
        (ends.is_random(pixels) && ends.total() > inner.total())
            .then_some(Self::AtEnds(threshold.max(0.25 * least)))
    }
}

impl SpikeCounts {
    /// Each square stands for `each` pixels.
    fn of(squares: &[[[f64; 5]; 5]], each: f64, least_height: f64) -> Self {
        let mut counts = Self::default();
        for square in squares {
            let centre = square[2][2];
            let values = square.as_flattened();
            let far = values
                .iter()
                .filter(|&&f| (f - centre).abs() > least_height);
            if 2 * far.count() < values.len() {
                continue;
            }
            let mut copy = *square;
            let around = copy.as_flattened_mut();
            let level = median(around);
            around.iter_mut().for_each(|f| *f = (*f - level).abs());
            let (height, scatter) = (centre - level, median(around) / MEDIAN_DEVIATION);
            if height.abs() > least_height.max(SCATTER_MULTIPLE * scatter) {
                let near = square[1..4].iter().flat_map(|row| &row[1..4]);
                let raised = near.filter(|&f| (f - level) / height > SHOULDER).count();
                let side = usize::from(height > 0.0);
                counts.all[side] += each;
                counts.lone[side] += if raised == 1 { each } else { 0.0 };
            }
        }
        counts
    }

    /// Hot pixels are too rare to be met by sampling, so every pixel is looked at.
    fn at_ends(samples: &Samples<'_>, least_height: f64) -> Self {
        let mut corners = Vec::new();
        samples.for_each(0, |[z, y, x], value| {
            let fits = |at: usize, length: usize| at >= 2 && at + 2 < length;
            if samples.is_clipped(value, 0) && fits(y, samples.height) && fits(x, samples.width) {
                let differs = |y, x| samples.at([z, y, x], 0) != value;
                if differs(y - 1, x) || differs(y + 1, x) || differs(y, x - 1) || differs(y, x + 1)
                {
                    corners.push([z, y - 2, x - 2]);
                }
            }
        });
        let step = corners.len().div_ceil(MOST_SQUARES).max(1);
        let sampled = corners.into_iter().step_by(step);
        let whole = sampled.filter(|&corner| samples.is_whole(corner, [1, 5, 5]));
        let squares: Vec<_> = whole.map(|corner| samples.square(corner, 0)).collect();
        Self::of(&squares, step as f64, least_height)
    }

    fn total(&self) -> f64 {
        self.lone.iter().sum()
    }

    fn is_random(&self, pixels: f64) -> bool {
        let by_chance = self.all.map(|count| count * (1.0 - count / pixels).powi(8));
        self.total() >= FEWEST.max(LONE_SHARE * by_chance.iter().sum::<f64>())
    }
}

/// The samples of a slice that lie at an end of `range` and further than `threshold` from the
/// median of their neighbours inside it, each with that median. An area at an end stays.
pub fn repair_impulses(
    slice: ArrayView2<'_, f64>,
    (low, high): (f64, f64),
    threshold: f64,
) -> Vec<((usize, usize), f64)> {
    let (height, width) = slice.dim();
    let repair = |(y, x): (usize, usize)| {
        let value = Some(slice[(y, x)]).filter(|&value| value == low || value == high)?;
        let [near, wide] = [1, 2].map(|reach| {
            let span =
                |at: usize, length: usize| at.saturating_sub(reach)..length.min(at + reach + 1);
            slice.slice(s![span(y, height), span(x, width)])
        });
        if 2 * wide.iter().filter(|&&other| other == value).count() > wide.len() {
            return None;
        }
        let inside = |window: ArrayView2<'_, f64>| -> Vec<f64> {
            window
                .iter()
                .copied()
                .filter(|&f| low < f && f < high)
                .collect()
        };
        let mut others = [near, wide]
            .into_iter()
            .map(inside)
            .find(|others| !others.is_empty())?;
        let level = median(&mut others);
        ((value - level).abs() > threshold).then_some(((y, x), level))
    };
    indices((height, width))
        .into_iter()
        .filter_map(repair)
        .collect()
}
