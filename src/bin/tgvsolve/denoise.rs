//! `tgvsolve denoise`.

use tgvsolve::Restoration;

use crate::exit::{Exit, Failure};
use crate::flags::Common;
use crate::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(Recipe::new(&args.common, Restoration::denoise()))
}
