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
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let restoration = Restoration::inpaint();
    let restoration = forward!(args => restoration: missing);
    run::restore_all(Recipe::new(&args.common, restoration).mask(args.mask.as_deref()))
}
