//! `tgvsolve inpaint`.

use std::path::PathBuf;

use tgvsolve::Restoration;

use crate::exit::{Exit, Failure};
use crate::flags::{Common, values};
use crate::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// A picture of the input's size that is not zero where a pixel is missing. NaN in the input
    /// always marks a missing pixel
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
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
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let mut restoration = Restoration::inpaint();
    if args.invert_mask {
        restoration = restoration.invert_mask();
    }
    if args.keep_known {
        restoration = restoration.keep_known();
    }
    let restoration = forward!(args => restoration: missing, mask_threshold);
    run::restore_all(Recipe::new(&args.common, restoration).mask(args.mask.as_deref()))
}
