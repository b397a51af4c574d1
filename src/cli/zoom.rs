//! `tgvsolve zoom`.

use crate::Restoration;

use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::Common;
use crate::cli::flags::values::{self, List};
use crate::cli::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// How many times larger the result is along every axis, or along each
    #[arg(long, value_name = "N|X,Y,Z", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| values::axes(text, values::count))]
    factor: List<usize>,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(Recipe::new(
        &args.common,
        Restoration::zoom_axes(&args.factor.0),
    ))
}
