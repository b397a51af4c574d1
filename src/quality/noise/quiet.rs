//! An upper bound on white noise, for blocks that are full of structure.
//!
//! White noise passes every filter of norm 1 with its full variance, and the picture can only add to
//! that. So the least of several responses bounds the noise. Small windows fit between the strokes of
//! print and inside the cells of a code; a filter that is fitted to the blocks cancels a weave.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

use super::blocks::{SIDE, Square};
use crate::quality::samples::{Index, Samples};

/// The share of the windows that counts as quiet, and the fewest of them.
const QUIET: f64 = 0.06;
const FEWEST_QUIET: usize = 150;
/// Responses beyond this many standard deviations are the picture's, in each round of trimming.
const TRIMMED: [f64; 5] = [2.0, 2.5, 3.0, 3.5, 3.5];
/// The sizes that a tenth and a quarter of all standard normal draws stay below.
const LOWER_DECILE: f64 = 0.1257;
const LOWER_QUARTILE: f64 = 0.3186;
/// The side and the taps of the fitted filter.
const REACH: usize = 5;
const TAPS: usize = REACH * REACH;
/// It keeps the moments of a pattern without noise positive definite.
const RIDGE: f64 = 1e-12;

/// The bound on the variance, as a mean over the channels.
pub fn variance(samples: &Samples<'_>, corners: &[Index]) -> f64 {
    let of_channel = |channel: usize| {
        let square = |&corner: &Index| samples.square(corner, channel);
        let blocks: Vec<Square> = corners.iter().map(square).collect();
        in_quiet_windows(&blocks, [1.0, -1.0])
            .min(in_quiet_windows(&blocks, [1.0, -2.0, 1.0]))
            .min(in_quiet_windows(&blocks, [1.0, -3.0, 3.0, -1.0]))
            .min(unpredictable(&blocks).unwrap_or(f64::INFINITY))
    };
    (0..samples.channels()).map(of_channel).sum::<f64>() / samples.channels() as f64
}

/// The variance of the response to `taps` ⊗ `taps`, in the windows that vary least apart from that
/// response. The noise in it is independent of the rest, so this choice does not favour small noise.
fn in_quiet_windows<const N: usize>(blocks: &[Square], taps: [f64; N]) -> f64 {
    struct Window {
        response: f64,
        rest: f64,
    }
    let norm: f64 = taps.iter().map(|tap| tap * tap).sum();
    let mut windows = Vec::with_capacity(blocks.len() * (SIDE + 1 - N).pow(2));
    for_each_window::<N>(blocks, |window| {
        let (mut response, mut sum, mut squares) = (0.0, 0.0, 0.0);
        for (row, down) in window.iter().zip(taps) {
            for (value, across) in row.iter().zip(taps) {
                let value = value - window[0][0];
                response += down * across / norm * value;
                (sum, squares) = (sum + value, squares + value * value);
            }
        }
        let rest = squares - sum * sum / (N * N) as f64 - response * response;
        windows.push(Window { response, rest });
    });

    let count = FEWEST_QUIET.max((QUIET * windows.len() as f64) as usize);
    let rank = count.min(windows.len() / 3);
    let (_, last, _) = windows.select_nth_unstable_by(rank, |a, b| a.rest.total_cmp(&b.rest));
    // Integer samples tie often. The margin keeps such windows together, whatever their rounding.
    let limit = last.rest.max(0.0) * (1.0 + 1e-4);
    let is_quiet = |window: &&Window| window.rest <= limit + 1e-12 * window.response.powi(2);
    let quiet = windows.iter().filter(is_quiet);
    trimmed_variance(quiet.map(|window| window.response.abs()).collect())
}

/// The variance of the Gaussian core of some `sizes`, of which most may be far larger.
fn trimmed_variance(mut sizes: Vec<f64>) -> f64 {
    sizes.sort_unstable_by(f64::total_cmp);
    // Integer samples give some responses of 0 even with noise, so the decile is of the others.
    let zeros = sizes.partition_point(|size| *size <= 1e-9 * sizes[sizes.len() - 1]);
    let decile = sizes[(zeros + sizes.len() / 10).min(sizes.len() - 1)] / LOWER_DECILE;
    let mut variance = decile.min(sizes[sizes.len() / 4] / LOWER_QUARTILE).powi(2);
    for limit in TRIMMED {
        let core = &sizes[..sizes.partition_point(|size| *size <= limit * variance.sqrt())];
        variance = core.iter().map(|size| size * size).sum::<f64>() / core.len() as f64;
    }
    variance
}

/// The variance of the response to the filter that best predicts a pixel from those around it, scaled
/// to norm 1. With the windows' moments C, that filter is h = C⁻¹e. `None` if C is 0.
fn unpredictable(blocks: &[Square]) -> Option<f64> {
    let (origin, mut count) = (blocks[0][0][0], 0.0);
    let mut moments = [[0.0; TAPS]; TAPS];
    for_each_window::<REACH>(blocks, |window| {
        let values: [f64; TAPS] = std::array::from_fn(|k| window[k / REACH][k % REACH] - origin);
        for (row, factor) in moments.iter_mut().zip(values) {
            (row.iter_mut().zip(values)).for_each(|(sum, value)| *sum += factor * value);
        }
        count += 1.0;
    });
    let matrix = Mat::from_fn(TAPS, TAPS, |i, j| {
        moments[i][j] / moments[0][0] + RIDGE * f64::from(i == j)
    });
    let centre = Mat::from_fn(TAPS, 1, |k, _| f64::from(k == TAPS / 2));
    let filter = matrix.llt(Side::Lower).ok()?.solve(centre);
    // hᵀ(C + ridge) h is hᵀe.
    let quotient = filter[(TAPS / 2, 0)] / filter.squared_norm_l2() - RIDGE;
    Some(moments[0][0] / count * if quotient > RIDGE { quotient } else { 0.0 })
}

#[inline(always)]
fn for_each_window<const N: usize>(blocks: &[Square], mut visit: impl FnMut([[f64; N]; N])) {
    use std::array::from_fn;
    for block in blocks {
        for top in 0..=SIDE - N {
            for left in 0..=SIDE - N {
                visit(from_fn(|y| from_fn(|x| block[top + y][left + x])));
            }
        }
    }
}
