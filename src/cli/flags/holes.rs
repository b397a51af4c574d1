//! The flags that say which pixels an inpainting fills, beside its mask.

use super::values;
use crate::Restoration;

#[derive(clap::Args)]
#[group(id = "holes")]
pub struct Flags {
    /// Also fill the pixels that have this value in every channel, such as 0 in a depth map
    #[arg(long, value_name = "VALUE", value_parser = values::finite, allow_hyphen_values = true)]
    missing: Option<f64>,
    /// The mask marks the known pixels instead
    #[arg(long, requires = "mask")]
    invert_mask: bool,
    /// The level above which the mask marks a pixel [default: 0, or chosen from the mask]
    #[arg(long, value_name = "T", requires = "mask")]
    #[arg(value_parser = values::non_negative, allow_hyphen_values = true)]
    mask_threshold: Option<f64>,
    /// Return the known pixels bit for bit, in place of denoising them
    #[arg(long)]
    keep_known: bool,
}

impl Flags {
    pub fn apply(&self, mut restoration: Restoration) -> Restoration {
        if self.invert_mask {
            restoration = restoration.invert_mask();
        }
        if self.keep_known {
            restoration = restoration.keep_known();
        }
        forward!(self => restoration: missing, mask_threshold)
    }
}
