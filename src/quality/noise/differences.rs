//! The noise level from the finest differences. It serves data without enough whole blocks: tiny,
//! thin, masked or free of noise.

use crate::quality::samples::{Index, Samples, median};

/// The median of |x| for a standard normal x.
pub const MEDIAN_DEVIATION: f64 = 0.674_489_750_196_081_7;
const MOST_PLACES: usize = 1 << 16;
/// With fewer values than this, a filter that fits in more places is preferred.
const ENOUGH: usize = 16;

/// The place and the weight of each tap. All filters remove a linear ramp.
type Filter = &'static [(Index, f64)];
const DIAGONAL: Filter = &[
    ([0, 0, 0], 1.0),
    ([0, 0, 1], -1.0),
    ([0, 1, 0], -1.0),
    ([0, 1, 1], 1.0),
];
const ALONG_ROW: Filter = &[([0, 0, 0], 1.0), ([0, 0, 1], -2.0), ([0, 0, 2], 1.0)];
const ACROSS_SLICES: Filter = &[([0, 0, 0], 1.0), ([1, 0, 0], -2.0), ([2, 0, 0], 1.0)];

/// From the median size of the finest detail, which edges hardly move. 0 if no filter fits.
pub fn noise_level(samples: &Samples<'_>) -> f64 {
    let mut details = responses(samples, DIAGONAL, [1, 2, 2]);
    if details.len() < ENOUGH {
        details.extend(responses(samples, ALONG_ROW, [1, 1, 3]));
    }
    median(&mut details) / MEDIAN_DEVIATION
}

/// The level of what differs from slice to slice; `None` if there are too few slices.
pub fn level_across_slices(samples: &Samples<'_>) -> Option<f64> {
    let mut details = responses(samples, ACROSS_SLICES, [3, 1, 1]);
    (details.len() >= ENOUGH).then(|| median(&mut details) / MEDIAN_DEVIATION)
}

/// The absolute responses of a filter scaled to norm 1, wherever all its pixels are known.
fn responses(samples: &Samples<'_>, filter: Filter, size: [usize; 3]) -> Vec<f64> {
    let norm = filter.iter().map(|tap| tap.1 * tap.1).sum::<f64>().sqrt();
    let mut responses = Vec::new();
    for [front, top, left] in samples.corners(size, 1, MOST_PLACES) {
        responses.extend((0..samples.channels()).map(|channel| {
            let tap = |&([z, y, x], weight): &(Index, f64)| {
                weight * samples.at([front + z, top + y, left + x], channel)
            };
            filter.iter().map(tap).sum::<f64>().abs() / norm
        }));
    }
    responses
}
