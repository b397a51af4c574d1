//! Data that counts single photons. Most of its flat blocks are empty, and show no noise.

use std::ops::RangeInclusive;

use crate::quality::samples::Samples;

const MOST_SQUARES: usize = 1 << 15;
/// With fewer photons than this in the squares, nothing can be told.
const FEWEST: f64 = 200.0;
/// The variance over the mean, which is 1 for counts.
const DISPERSION: RangeInclusive<f64> = 0.75..=1.35;
/// Below this many photons a pixel, a square root no longer gives the noise one variance.
const FEW: f64 = 3.0;

/// A few photons a pixel, or less.
#[derive(Clone, Copy, Debug)]
pub struct Photons {
    /// What one photon adds to a sample.
    pub gain: f64,
    /// The mean count of the pixels where the photons fall.
    pub count: f64,
}

impl Photons {
    /// `None` unless the samples are small multiples of one step, and scatter as counts do.
    pub fn measure(samples: &Samples<'_>) -> Option<Self> {
        let (least, greatest) = samples.range();
        if least != 0.0 {
            return None;
        }
        let squares: Vec<_> = samples.squares::<2>(MOST_SQUARES).collect();
        let values = squares.as_flattened().as_flattened().iter().copied();
        let gain = values.clone().filter(|&f| f > 0.0).fold(f64::MAX, f64::min);
        let is_count = |f: f64| (f / gain - (f / gain).round()).abs() < 1e-3;
        let total = values.clone().sum::<f64>() / gain;
        if greatest < 2.0 * gain || total < FEWEST || !values.clone().all(is_count) {
            return None;
        }
        let sum = |term: fn([f64; 4]) -> f64| {
            let terms = squares.iter().map(|&[[a, b], [c, d]]| term([a, b, c, d]));
            terms.sum::<f64>() / (gain * gain * total)
        };
        let dispersion = sum(|[a, b, c, d]| (a - b - c + d).powi(2));
        // Neighbours are independent, so the mean of their product is that of the squared rate.
        let count = sum(|[a, b, c, d]| (a + d) * (b + c));
        (DISPERSION.contains(&dispersion) && count > 0.0 && count < FEW)
            .then_some(Self { gain, count })
    }
}
