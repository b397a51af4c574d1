//! Noise estimates, the choice of weights, and image metrics.

mod metrics;
mod noise;
mod samples;
mod weights;

pub use metrics::{psnr, rmse, ssim};
pub use noise::{add_noise, estimate_noise};
pub use weights::{AutoWeights, Choice};

pub(crate) use weights::BEND_RATIO;
