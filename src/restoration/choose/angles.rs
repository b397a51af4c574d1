//! The noise of angles. Their cosine is quiet wherever it is near ±1, so the usual estimate, which
//! looks for the quietest parts, would find almost none.

use std::f64::consts::{PI, TAU};

use crate::quality::median;
use crate::restoration::prepare::Data;

/// The median size of a normal number, over its standard deviation.
const MEDIAN_SIZE: f64 = 0.6745;
/// Up to this noise in radians the differences hardly wrap, so their median tells it.
const UNWRAPPED: f64 = 0.3;
const MOST_PIXELS: usize = 1 << 18;

/// The standard deviation in radians, for `data` that holds cosines and sines.
///
/// The mixed difference t of four neighbours is blind to fringes, and has twice their noise σ. However
/// often it wraps, the mean of cos t is exp(−2σ²).
pub fn noise(data: &Data<'_>) -> f64 {
    let ([depth, height, width, channels], known) = (data.shape(), data.known());
    // A single row or column has plain second differences, whose variance is 6σ² in place of 4σ².
    let (corners, variance): ([(usize, usize, f64); 4], f64) = match (height, width) {
        (1, _) => ([(0, 0, 1.0), (0, 1, -1.0), (0, 1, -1.0), (0, 2, 1.0)], 6.0),
        (_, 1) => ([(0, 0, 1.0), (1, 0, -1.0), (1, 0, -1.0), (2, 0, 1.0)], 6.0),
        _ => ([(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)], 4.0),
    };
    let mut sizes = Vec::new();
    let rows = (0..depth * height).step_by((depth * height * width).div_ceil(MOST_PIXELS));
    for (z, y) in rows.map(|row| (row / height, row % height)) {
        for (x, channel) in ndarray::indices((width, channels / 2)) {
            let term = |(down, across, sign): (usize, usize, f64)| {
                let (y, x) = (y + down, x + across);
                let part = |k: usize| data.samples.get((z, y, x, 2 * channel + k));
                let angle = part(1)?.atan2(*part(0)?);
                (known.as_ref().is_none_or(|known| known[(z, y, x)])).then_some(sign * angle)
            };
            let mixed: Option<f64> = corners.into_iter().map(term).sum();
            sizes.extend(mixed.map(|mixed| ((mixed + PI).rem_euclid(TAU) - PI).abs()));
        }
    }
    let by_median = median(&mut sizes) / (MEDIAN_SIZE * variance.sqrt());
    if by_median < UNWRAPPED {
        return by_median;
    }
    let coherence = sizes.iter().map(|size| size.cos()).sum::<f64>() / sizes.len() as f64;
    (-2.0 * coherence.max(0.01).ln() / variance).sqrt()
}

/// The noise that a cosine and a sine have on average, if their angle has this one.
pub fn on_the_circle(radians: f64) -> f64 {
    (-0.5 * (-radians * radians).exp_m1()).sqrt()
}
