//! α₁ by a formula: the first guess for denoising, and the answer for every other problem.

use crate::model::{Channels, Observation, Task};

/// Where the noise is this share of the contrast, the weight is half the noise.
const HALFWAY: f64 = 0.1;
/// Contrast says little about detail where it is far above the noise, as between bone and air.
const LEAST_MULTIPLE: f64 = 0.4;
/// No K is exact and no picture is piecewise affine: for K ≠ I the noise counts as at least this
/// share of the contrast.
const LEAST_NOISE: f64 = 0.01;

/// The weight for white noise of standard deviation `noise`.
///
/// At the solution α₁ balances Kᵀ(Ku − f), and the noise in that has the standard deviation
/// `noise` times the root mean square norm of K's columns. Weak noise takes a smaller multiple,
/// since more of the picture's detail stands above it.
pub fn alpha1(observation: &Observation, noise: f64, mode: Channels) -> f64 {
    let spreads = observation.channels.iter().map(|channel| channel.spread);
    let varying = spreads
        .clone()
        .filter(|&spread| spread > 0.0)
        .count()
        .max(1) as f64;
    let rows = observation.operator.data_domain.pixels();
    let known = (0..rows).filter(|&row| observation.observes(row)).count() as f64;
    let contrast = spreads.fold(0.0, f64::hypot) / (known * varying).sqrt();
    let noise = match observation.task {
        Task::Denoise => noise,
        _ => noise.max(LEAST_NOISE * contrast),
    };
    if noise == 0.0 {
        // For K ≠ I the data is constant: any positive weight gives the constant image.
        return if observation.task == Task::Denoise {
            0.0
        } else {
            observation.operator.norm_squared
        };
    }
    let multiple = noise / (noise + HALFWAY * contrast);
    let multiple = if observation.task == Task::Denoise {
        multiple.max(LEAST_MULTIPLE)
    } else {
        multiple
    };
    let shared = match mode {
        Channels::Coupled => varying.sqrt(),
        Channels::Separate => 1.0,
    };
    multiple
        * noise
        * shared
        * observation.operator.footprint.column_norm
        * (known / rows as f64).sqrt()
}

/// The least weight for smooth data that was rounded to steps. That error depends on the picture,
/// so the risk estimate does not see it. Twice its size evens the steps out; a thousandth of the
/// `extent` is too little to cost visible detail.
pub fn for_terraces(noise: f64, extent: f64) -> f64 {
    (2.0 * noise).min(1e-3 * extent)
}
