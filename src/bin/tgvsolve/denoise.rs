//! `tgvsolve denoise`.

use ndarray::{ArrayViewD, IxDyn};
use tgvsolve::Problem;

use crate::exit::{Exit, Failure};
use crate::flags::Restoration;
use crate::run::{self, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    restoration: Restoration,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    run::restore_all(&Denoise, &args.restoration, None)
}

struct Denoise;

impl Task for Denoise {
    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure> {
        Ok(Problem::denoise(data)?)
    }
}
