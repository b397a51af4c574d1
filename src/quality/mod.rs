//! Noise estimates, the choice of weights, and image metrics.

mod metrics;

pub use metrics::{psnr, rmse, ssim};
