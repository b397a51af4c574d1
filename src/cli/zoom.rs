//! `tgvsolve zoom`.

use crate::Restoration;
use crate::restoration::options::read;

use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::Common;
use crate::cli::flags::values::List;
use crate::cli::run::{self, Builder};

#[derive(clap::Args)]
pub struct Args {
    /// How many times larger the result is along every axis, or along each
    #[arg(long, value_name = "N|X,Y,Z", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| read::axes(&text.into(), read::count).map(List))]
    factor: List<usize>,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(Builder::new(
        &args.common,
        Restoration::zoom_axes(&args.factor.0),
    ))
}
