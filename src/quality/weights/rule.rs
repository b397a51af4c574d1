//! α₁ by a formula: the first guess for denoising, and the answer for every other problem.

use crate::model::{Channels, Observation};
use crate::quality::noise::Photons;
use crate::quality::samples::Samples;

/// Where the noise is this share of the contrast, the weight is half the noise.
const HALFWAY: f64 = 0.1;
/// The least α₁ over the noise: a large contrast, as between bone and air, implies no fine detail.
const LEAST_MULTIPLE: f64 = 0.4;
/// For K ≠ I the noise counts as at least this share of the contrast, to allow for model error.
const LEAST_NOISE: f64 = 0.01;
/// The L1 term removes a spot whose area is less than α₁ times its outline. This removes clusters
/// of a few pixels; fitted on Set12 with impulses on 5 to 20 % of the pixels.
const ABSOLUTE: f64 = 0.55;
/// For a few photons a pixel, where no fine detail is left to keep: the multiple of the noise under
/// the Poisson term, and the α₁ of least squares at one photon with the power by which it grows.
/// Fitted on five scenes at 0.15 to 1.5 photons.
const SPARSE_COUNTS: f64 = 1.5;
const FEW_PHOTONS: (f64, f64) = (2.1, 0.35);
/// The risk estimate misses the coarse part of correlated noise, so the weight is raised, up to
/// this multiple of the noise. Fitted on the camera pictures of `docs/weights.md`.
const CORRELATED: f64 = 1.3;
/// The grain of a clean picture passes for correlated noise too. But there the risk estimate finds
/// texture to keep, and asks for about this multiple of the noise or less.
const GRAIN: f64 = 0.35;

/// Weak noise takes a smaller multiple of itself, since more of the picture's detail stands above it.
fn multiple(noise: f64, contrast: f64) -> f64 {
    noise / (noise + HALFWAY * contrast)
}

/// A norm over coupled channels is that much larger than one channel's.
pub fn coupling(channels: usize, mode: Channels) -> f64 {
    match mode {
        Channels::Coupled => (channels.max(1) as f64).sqrt(),
        Channels::Separate => 1.0,
    }
}

/// The weight for white noise of standard deviation `noise`.
pub fn for_denoising(samples: &Samples<'_>, noise: f64, mode: Channels) -> f64 {
    multiple(noise, samples.contrast()).max(LEAST_MULTIPLE)
        * noise
        * coupling(samples.channels(), mode)
}

pub fn for_sparse_counts(samples: &Samples<'_>, noise: f64, mode: Channels) -> f64 {
    SPARSE_COUNTS * noise * coupling(samples.channels(), mode)
}

/// For least squares, which unlike the Poisson term keeps the sum of the counts.
pub fn for_few_photons(samples: &Samples<'_>, photons: Photons, mode: Channels) -> f64 {
    FEW_PHOTONS.0
        * photons.gain
        * photons.count.powf(FEW_PHOTONS.1)
        * coupling(samples.channels(), mode)
}

/// SURE's weight, raised for correlated noise.
pub struct Raised {
    pub alpha1: f64,
    /// From 0 to 1: how sure it is that the noise is not the picture's grain.
    pub sureness: f64,
}

pub fn for_correlated_noise(
    samples: &Samples<'_>,
    noise: f64,
    alpha1: f64,
    mode: Channels,
) -> Raised {
    let unit = noise * coupling(samples.channels(), mode);
    let raised = ((alpha1 / unit).powi(2) / GRAIN).min(CORRELATED);
    Raised {
        alpha1: alpha1.max(raised * unit),
        sureness: raised / CORRELATED,
    }
}

/// The factor, at least 1, that raises the weight of [`for_operator`] to this multiple of the `noise`.
pub fn for_blur(samples: &Samples<'_>, noise: f64, least_multiple: f64) -> f64 {
    let assumed = noise.max(LEAST_NOISE * samples.contrast());
    (least_multiple * noise / (multiple(assumed, samples.contrast()) * assumed)).max(1.0)
}

/// At the solution α₁ balances Kᵀ(Ku − f), and the noise in that has the standard deviation
/// `noise` times the root mean square norm of K's columns.
pub fn for_operator(
    observation: &Observation,
    samples: &Samples<'_>,
    noise: f64,
    mode: Channels,
) -> f64 {
    let contrast = samples.contrast();
    let noise = noise.max(LEAST_NOISE * contrast);
    if noise == 0.0 {
        // The data is constant: any positive weight gives the constant image.
        return observation.operator.norm_squared;
    }
    multiple(noise, contrast)
        * noise
        * coupling(samples.channels(), mode)
        * column_norm(observation)
}

/// The L1 term's slope is 1 whatever the noise is, and it has a bound of its own in each channel.
pub fn for_absolute(observation: &Observation, samples: &Samples<'_>, mode: Channels) -> f64 {
    ABSOLUTE * coupling(samples.channels(), mode) * column_norm(observation)
}

/// The root mean square norm of K's columns, over the rows that are observed.
fn column_norm(observation: &Observation) -> f64 {
    let (operator, channels) = (&observation.operator, &observation.channels);
    let observed: f64 = channels.iter().map(|channel| channel.observed).sum();
    let rows = operator.data_domain.pixels() * channels.len();
    operator.footprint.column_norm * (observed / rows as f64).sqrt()
}

/// The least weight for smooth data that was rounded to steps. That error depends on the picture,
/// so the risk estimate does not see it. Twice its size evens the steps out; a thousandth of the
/// `extent` is too little to cost visible detail.
pub fn for_terraces(noise: f64, extent: f64) -> f64 {
    (2.0 * noise).min(1e-3 * extent)
}
