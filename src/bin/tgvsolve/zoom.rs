//! `tgvsolve zoom`.

use ndarray::{ArrayViewD, IxDyn};
use tgvsolve::Problem;

use crate::exit::{Exit, Failure};
use crate::flags::{Restoration, values};
use crate::run::{self, Size, Task};

#[derive(clap::Args)]
pub struct Args {
    /// How many times wider and higher the result is
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    factor: usize,
    #[command(flatten)]
    restoration: Restoration,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(
        &Zoom {
            factor: args.factor,
        },
        &args.restoration,
        None,
    )
}

struct Zoom {
    factor: usize,
}

impl Task for Zoom {
    fn restored_size(&self, (height, width): Size) -> Result<Size, Failure> {
        Ok((
            height.saturating_mul(self.factor),
            width.saturating_mul(self.factor),
        ))
    }

    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure> {
        Ok(Problem::zoom(data, self.factor)?)
    }
}
