//! `tgvsolve denoise`.

use crate::Restoration;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::{Common, variables};
use crate::cli::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    variables: variables::Flags,
}

pub fn run(Args { common, variables }: &Args) -> Result<Exit, Failure> {
    run::restore_all(Recipe::new(common, variables.apply(Restoration::denoise())))
}
