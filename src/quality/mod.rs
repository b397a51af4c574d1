//! Noise estimates, the choice of weights, and image metrics.

mod metrics;
mod noise;
mod plane;
mod samples;
mod structure;
mod weights;

pub use metrics::{psnr, rmse, ssim, volume_ssim};
pub use noise::{add_noise, estimate_noise};
pub use weights::{AutoWeights, Choice};

pub(crate) use noise::{Growth, ImpulseLimits, Impulses, Law, Noise, Photons, repair_impulses};
pub(crate) use samples::{Samples, median, ramp};
pub(crate) use structure::{channel_agreement, is_mosaic, is_terraced, slice_distance};
pub(crate) use weights::{
    Fit, Search, Shape, Softness, coupling, for_blur, for_correlated_noise, for_few_photons,
    largest_correlation, rounded, search_bytes,
};
