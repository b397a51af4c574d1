//! An offset on each row or column, as a sensor's readout or a scanner's line leaves it.
//!
//! The median difference of two neighbouring lines is the difference of their offsets, plus the
//! slope of the picture. Summed up, these give each line's offset on top of a smooth trend, and the
//! trend stays in the picture.

use ndarray::{ArrayView2, ArrayViewMut2, s};

use super::data::Data;
use crate::quality::median;
use crate::restoration::options::Stripes;

/// The standard deviation, in lines, of the window over which the trend is a straight line.
const TREND_WIDTH: f64 = 12.0;
/// A step this many times the usual one is an edge of the picture, unless one of the next few lines
/// takes it back.
const EDGE: f64 = 7.0;
const WIDEST_STRIPE: usize = 4;

/// No sample ends below `floor`.
pub fn remove(data: &mut Data<'_>, stripes: Stripes, floor: f64) {
    let ([depth, .., channels], known) = (data.shape(), data.known());
    for (z, channel) in ndarray::indices((depth, channels)) {
        let mut plane = data.samples.slice_mut(s![z, .., .., channel]);
        let known = known.as_ref().map(|known| known.slice(s![z, .., ..]));
        if matches!(stripes, Stripes::Rows | Stripes::Both) {
            level_rows(plane.view_mut(), known, floor);
        }
        if matches!(stripes, Stripes::Columns | Stripes::Both) {
            level_rows(
                plane.reversed_axes(),
                known.map(|own| own.reversed_axes()),
                floor,
            );
        }
    }
}

fn level_rows(mut plane: ArrayViewMut2<'_, f64>, known: Option<ArrayView2<'_, bool>>, floor: f64) {
    let step = |y: usize| {
        let counts = |&x: &usize| known.is_none_or(|known| known[(y - 1, x)] && known[(y, x)]);
        let columns = (0..plane.ncols()).filter(counts);
        median(&mut Vec::from_iter(
            columns.map(|x| plane[(y, x)] - plane[(y - 1, x)]),
        ))
    };
    let steps = without_edges((1..plane.nrows()).map(step).collect());
    let mut heights = vec![0.0];
    (steps.iter().enumerate()).for_each(|(y, step)| heights.push(heights[y] + step));
    for (y, mut row) in plane.rows_mut().into_iter().enumerate() {
        let offset = heights[y] - trend(&heights, y);
        row.mapv_inplace(|sample| (sample - offset).max(floor.min(sample)));
    }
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
