//! `tgvsolve inpaint`.

use std::path::PathBuf;

use crate::Restoration;

use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::Common;
use crate::cli::run::{self, Builder};

#[derive(clap::Args)]
pub struct Args {
    /// A picture of the input's size that is not zero where a pixel is missing. NaN in the input
    /// always marks a missing pixel
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(Builder::new(&args.common, Restoration::inpaint()).mask(args.mask.as_deref()))
}
