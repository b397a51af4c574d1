//! An offset on each row or column, as a sensor's readout or a scanner's line leaves it.
//!
//! Most pixels of a line are as bright as those a few lines before it. So the most common difference
//! to those lines, once they are level, is the line's offset, on top of a smooth trend that stays in
//! the picture. The median difference would take a line of print for a stripe.

use ndarray::{Array1, ArrayView2, ArrayViewMut2, s};

use super::data::Data;
use crate::quality::median;
use crate::restoration::options::Stripes;

/// The standard deviation, in lines, of the window over which the trend is a straight line.
const TREND_WIDTH: f64 = 12.0;
/// A step this many times the usual one is an edge of the picture, unless one of the next few lines
/// takes it back.
const EDGE: f64 = 7.0;
const WIDEST_STRIPE: usize = 4;

/// A line is compared with this many before it, in at most this many pairs of pixels.
const EARLIER_LINES: usize = 8;
const MOST_PAIRS: usize = 2048;
/// The search for the most common difference starts at the densest eighth of them, and looks this
/// many times that eighth's width to either side.
const REACH: f64 = 5.0;
/// Offsets are the picture's own if they go with the roughness of their lines by this correlation,
/// and are this large beside it.
const CORRELATION: f64 = 0.6;
const VISIBLE: f64 = 0.3;

/// No sample ends below `floor`.
pub fn remove(data: &mut Data<'_>, stripes: Stripes, floor: f64) {
    let ([depth, .., channels], known) = (data.shape(), data.known());
    for (z, channel) in ndarray::indices((depth, channels)) {
        let mut plane = data.samples.slice_mut(s![z, .., .., channel]);
        let known = known.as_ref().map(|known| known.slice(s![z, .., ..]));
        if matches!(stripes, Stripes::Rows | Stripes::Both) {
            data.has_false_stripes |= level_rows(plane.view_mut(), known, floor);
        }
        if matches!(stripes, Stripes::Columns | Stripes::Both) {
            let known = known.map(|own| own.reversed_axes());
            data.has_false_stripes |= level_rows(plane.reversed_axes(), known, floor);
        }
    }
}

/// Returns whether the offsets seem to be the picture's own.
fn level_rows(
    mut plane: ArrayViewMut2<'_, f64>,
    known: Option<ArrayView2<'_, bool>>,
    floor: f64,
) -> bool {
    let (height, width) = plane.dim();
    let difference = |at: [usize; 2], other: [usize; 2]| {
        let counts = known.is_none_or(|known| known[at] && known[other]);
        counts.then(|| plane[at] - plane[other])
    };
    let mut heights = vec![0.0];
    for y in 1..height {
        let lines = y.min(EARLIER_LINES);
        let pairs = (0..lines * width).step_by((lines * width / MOST_PAIRS) | 1);
        let differences = pairs.filter_map(|pair| {
            let (earlier, x) = (y - 1 - pair % lines, pair / lines);
            Some(difference([y, x], [earlier, x])? + heights[earlier])
        });
        let own = mode(differences.collect()).unwrap_or(heights[y - 1]);
        heights.push(own);
    }
    let steps = without_edges(heights.windows(2).map(|pair| pair[1] - pair[0]).collect());
    (steps.iter().enumerate()).for_each(|(y, step)| heights[y + 1] = heights[y] + step);

    let roughness = Vec::from_iter((0..height).map(|y| {
        let steps = (1..width).filter_map(|x| difference([y, x], [y, x - 1]));
        steps.map(f64::abs).sum::<f64>() / width as f64
    }));
    let [offsets, busier] =
        [&heights, &roughness].map(|own| Array1::from_shape_fn(height, |y| own[y] - trend(own, y)));
    for (mut row, offset) in plane.rows_mut().into_iter().zip(&offsets) {
        row.mapv_inplace(|sample| (sample - offset).max(floor.min(sample)));
    }
    let (squares, usual) = (offsets.dot(&offsets), median(&mut roughness.clone()));
    height > 4 * EARLIER_LINES
        && squares > (VISIBLE * usual).powi(2) * height as f64
        && offsets.dot(&busier).abs() > CORRELATION * (squares * busier.dot(&busier)).sqrt()
}

/// The most common value, by mean shift from the densest eighth.
fn mode(mut values: Vec<f64>) -> Option<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let spans = values
        .iter()
        .zip(&values[values.len().min(values.len().div_ceil(8))..]);
    let Some((low, high)) = spans.min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0))) else {
        return values.first().copied();
    };
    let (mut centre, reach) = (low.midpoint(*high), REACH * (high - low));
    for _ in (0..4).filter(|_| reach > 0.0) {
        let weight = |value: f64| (1.0 - ((value - centre) / reach).powi(2)).max(0.0).powi(2);
        let total: f64 = values.iter().map(|&value| weight(value)).sum();
        centre = values
            .iter()
            .map(|&value| weight(value) * value)
            .sum::<f64>()
            / total;
    }
    Some(centre)
}

/// A horizon would otherwise pass for a run of offsets, and get a halo.
fn without_edges(steps: Vec<f64>) -> Vec<f64> {
    let slope = median(&mut steps.clone());
    let usual = median(&mut Vec::from_iter(
        steps.iter().map(|step| (step - slope).abs()),
    ));
    let kept = |(y, &step): (usize, &f64)| {
        let near = &steps[y.saturating_sub(WIDEST_STRIPE)..steps.len().min(y + WIDEST_STRIPE + 1)];
        let lasting: f64 = near.iter().map(|step| step - slope).sum();
        let size = (step - slope).abs();
        if size > EDGE * usual && lasting.abs() > 0.5 * size {
            slope
        } else {
            step
        }
    };
    steps.iter().enumerate().map(kept).collect()
}

/// The straight line that fits the heights around `centre` under a Gaussian window. A mean would bend
/// a slope at the first and last lines.
fn trend(heights: &[f64], centre: usize) -> f64 {
    let reach = 4 * TREND_WIDTH as usize;
    let [mut total, mut first, mut second, mut sum, mut moment] = [0.0; 5];
    let lines = heights.iter().enumerate().take(centre + reach + 1);
    for (y, height) in lines.skip(centre.saturating_sub(reach)) {
        let apart = y as f64 - centre as f64;
        let weight = (-0.5 * (apart / TREND_WIDTH).powi(2)).exp();
        (total, first, second) = (
            total + weight,
            first + weight * apart,
            second + weight * apart * apart,
        );
        (sum, moment) = (sum + weight * height, moment + weight * apart * height);
    }
    match total * second - first * first {
        0.0 => heights[centre],
        determinant => (second * sum - first * moment) / determinant,
    }
}
