//! `tgvsolve restore`.

use std::path::PathBuf;

use tgvsolve::Restoration;

use crate::exit::{Exit, Failure};
use crate::flags::{Common, values};
use crate::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// The operator K as a Matrix Market file: a row for each value of the input and a column for
    /// each pixel of the result, both in row-major order
    #[arg(long, value_name = "K.mtx")]
    operator: PathBuf,
    /// The width and height of the result
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: (usize, usize),
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let (path, (height, width)) = (&args.operator, args.size);
    let operator = tgvsolve::io::read_matrix(path)?;
    if height.checked_mul(width) != Some(operator.cols()) {
        return Err(Failure::File(format!(
            "{}: the operator has {} columns, which does not fit --size {width}x{height}; it needs one for each pixel",
            path.display(),
            operator.cols()
        )));
    }
    let restoration = Restoration::restore(operator, &[height, width]);
    run::restore_all(Recipe::new(&args.common, restoration).operand("operator", path))
}
