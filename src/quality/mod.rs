//! Noise estimates, the choice of weights, and image metrics.

mod metrics;
mod noise;
mod samples;
mod structure;
mod weights;

pub use metrics::{psnr, rmse, ssim, volume_ssim};
pub use noise::{add_noise, estimate_noise};
pub use weights::{AutoWeights, Choice};

pub(crate) use noise::{Growth, Impulses, Noise, Photons, repair_impulses};
pub(crate) use samples::{Samples, median};
pub(crate) use structure::{channel_agreement, is_mosaic, slice_distance};
pub(crate) use weights::{Fit, Search, Shape, for_correlated_noise, for_few_photons, rounded};
