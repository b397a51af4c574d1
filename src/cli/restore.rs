//! `tgvsolve restore`.

use std::path::PathBuf;

use crate::Restoration;

use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::Common;
use crate::cli::flags::values::{self, List};
use crate::cli::run::{self, Builder};

#[derive(clap::Args)]
pub struct Args {
    /// The operator K as a Matrix Market file: a row for each value of the input and a column for
    /// each pixel of the result, both in row-major order
    #[arg(long, value_name = "K.mtx")]
    operator: PathBuf,
    /// The width and height of the result, and the depth of a volume
    #[arg(long, value_name = "WxH[xD]", value_parser = values::size)]
    size: List<usize>,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let (path, List(shape)) = (&args.operator, &args.size);
    let operator = crate::io::read_matrix(path)?;
    let pixels = shape.iter().copied().try_fold(1, usize::checked_mul);
    if pixels != Some(operator.cols()) {
        return Err(Failure::File(format!(
            "{}: the operator has {} columns, which does not fit --size; it needs one for each pixel",
            path.display(),
            operator.cols()
        )));
    }
    let restoration = Restoration::restore(operator, shape);
    run::restore_all(Builder::new(&args.common, restoration).operand("operator", path))
}
