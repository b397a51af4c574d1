//! Single pixels that have nothing to do with the picture: hot, dead, or hit in transmission.
//!
//! Stars, highlights and thin strokes stand out too, but their neighbours are raised with them. The
//! neighbour of an impulse is raised only if it happens to be another impulse.

use ndarray::{ArrayView2, indices, s};

use super::differences::{self, MEDIAN_DEVIATION};
use super::specks::has_specks;
use crate::quality::samples::{Index, Samples, median};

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

/// Once there are impulses, a sample at an end is one if it is this many standard deviations of the
/// noise from its neighbours. To take a few too many costs next to nothing.
const REPAIR_MULTIPLE: f64 = 2.5;
/// Floats have no end, so there the picture ends this share of its bulk's width beyond that bulk.
const MARGIN: f64 = 0.5;
/// That width must be this many standard deviations of the noise. On a blank sky, spikes are stars.
const LEAST_PICTURE: f64 = 10.0;

/// The levels at which a channel's samples may be impulses.
#[derive(Clone, Copy)]
pub struct ImpulseLimits {
    /// The least and the greatest sample.
    ends: [f64; 2],
    /// Beyond these, a lone sample is an impulse too.
    picture: [f64; 2],
}

impl ImpulseLimits {
    /// For one channel.
    pub fn new(samples: &Samples<'_>, is_float: bool) -> Self {
        let (ends, [low, high]) = (samples.range().into(), samples.bulk(0));
        let margin = if is_float {
            MARGIN * (high - low)
        } else {
            f64::INFINITY
        };
        let picture = [low - margin, high + margin];
        Self { ends, picture }
    }

    fn is_at_end(self, value: f64) -> bool {
        value <= self.ends[0] || value >= self.ends[1]
    }

    fn is_beyond(self, value: f64) -> bool {
        value < self.picture[0] || value > self.picture[1]
    }
}

/// A sample that is an impulse, and the median of its neighbours.
pub struct Repair {
    pub row: usize,
    pub column: usize,
    pub level: f64,
}

/// What kind of impulses a picture has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impulses {
    /// At the ends of the range or far beyond the picture, and further than this from their neighbours.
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
    pub fn find(samples: &Samples<'_>, is_float: bool) -> Option<Self> {
        let (noise, limits) = (
            differences::noise_level(samples),
            ImpulseLimits::new(samples, is_float),
        );
        let least = (NOISE_MULTIPLE * noise).max(LEAST_HEIGHT * samples.extent());
        let pixels = samples.pixels() as f64;

        let corners = samples.corners([1, 5, 5], 1, MOST_SQUARES).into_iter();
        let mut inner: Vec<_> = corners
            .map(|corner| exact_square(samples, corner))
            .collect();
        let each = pixels / inner.len() as f64;
        inner.retain(|square| !limits.is_at_end(square[2][2]));
        // In a drawing of two tones every sample is at an end, so that says nothing about a dot.
        if inner.is_empty() || each * (inner.len() as f64) < 0.3 * pixels {
            return has_specks(samples).then_some(Self::OfAnyValue);
        }
        let inner = SpikeCounts::of(&inner, each, least);
        if inner.is_random(pixels) && inner.lone.iter().all(|&n| n >= LEAST_DENSITY * pixels) {
            return Some(Self::OfAnyValue);
        }
        // Points of every brightness, of which the brightest are clipped, are a star field.
        let ends = SpikeCounts::among(samples, |value| limits.is_at_end(value), least);
        let ([low, high], beyond) = (samples.bulk(0), |value| limits.is_beyond(value));
        let has_picture = is_float && high - low > LEAST_PICTURE * noise;
        (ends.is_random(pixels) && ends.total() > inner.total()
            || has_picture && SpikeCounts::among(samples, beyond, least).is_random(pixels))
        .then_some(Self::AtEnds(
            (REPAIR_MULTIPLE * noise).max(0.025 * samples.extent()),
        ))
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
    fn among(samples: &Samples<'_>, is_candidate: impl Fn(f64) -> bool, least_height: f64) -> Self {
        let mut corners = Vec::new();
        samples.for_each(0, |[z, y, x], value| {
            let fits = |at: usize, length: usize| at >= 2 && at + 2 < length;
            if is_candidate(value) && fits(y, samples.height) && fits(x, samples.width) {
                let differs = |y, x| samples.exactly_at([z, y, x], 0) != value;
                if differs(y - 1, x) || differs(y + 1, x) || differs(y, x - 1) || differs(y, x + 1)
                {
                    corners.push([z, y - 2, x - 2]);
                }
            }
        });
        let step = corners.len().div_ceil(MOST_SQUARES).max(1);
        let sampled = corners.into_iter().step_by(step);
        let whole = sampled.filter(|&corner| samples.is_whole(corner, [1, 5, 5]));
        let squares: Vec<_> = whole.map(|corner| exact_square(samples, corner)).collect();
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

fn exact_square(samples: &Samples<'_>, [z, top, left]: Index) -> [[f64; 5]; 5] {
    std::array::from_fn(|y| std::array::from_fn(|x| samples.exactly_at([z, top + y, left + x], 0)))
}

/// The samples of a slice that lie at an end, or alone beyond the picture, and further than
/// `threshold` from the median of their neighbours between the ends. An area at an end stays.
pub fn repair_impulses(
    slice: ArrayView2<'_, f64>,
    limits: ImpulseLimits,
    threshold: f64,
) -> Vec<Repair> {
    let (height, width) = slice.dim();
    let repair = |row: usize, column: usize| {
        let value = slice[(row, column)];
        let is_at_end = limits.ends.contains(&value);
        if !is_at_end && !limits.is_beyond(value) {
            return None;
        }
        let [near, wide] = [1, 2].map(|reach| {
            let span =
                |at: usize, length: usize| at.saturating_sub(reach)..length.min(at + reach + 1);
            slice.slice(s![span(row, height), span(column, width)])
        });
        if 2 * wide.iter().filter(|&&other| other == value).count() > wide.len() {
            return None;
        }
        let inside = |window: ArrayView2<'_, f64>| -> Vec<f64> {
            let is_inside = |&f: &f64| limits.ends[0] < f && f < limits.ends[1];
            window.iter().copied().filter(is_inside).collect()
        };
        let mut others = [near, wide]
            .into_iter()
            .map(inside)
            .find(|others| !others.is_empty())?;
        let level = median(&mut others);
        // One raised neighbour may be another impulse.
        let raised = near
            .iter()
            .filter(|&f| (f - level) / (value - level) > SHOULDER);
        let is_impulse = (value - level).abs() > threshold && (is_at_end || raised.count() <= 2);
        is_impulse.then_some(Repair { row, column, level })
    };
    let places = indices((height, width)).into_iter();
    places
        .filter_map(|(row, column)| repair(row, column))
        .collect()
}
