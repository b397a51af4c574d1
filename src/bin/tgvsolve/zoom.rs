//! `tgvsolve zoom`.

use tgvsolve::Restoration;

use crate::exit::{Exit, Failure};
use crate::flags::{Common, values};
use crate::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// How many times wider and higher the result is
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    factor: usize,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(Recipe::new(&args.common, Restoration::zoom(args.factor)))
}
