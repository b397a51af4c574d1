//! `tgvsolve restore`.

use std::path::{Path, PathBuf};

use ndarray::{ArrayViewD, IxDyn};
use sprs::CsMat;
use tgvsolve::Problem;

use crate::exit::{Exit, Failure};
use crate::flags::{Restoration, values};
use crate::run::{self, Size, Task};

#[derive(clap::Args)]
pub struct Args {
    /// The operator K as a Matrix Market file: a row for each value of the input and a column for
    /// each pixel of the result, both in row-major order
    #[arg(long, value_name = "K.mtx")]
    operator: PathBuf,
    /// The width and height of the result
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Size,
    #[command(flatten)]
    restoration: Restoration,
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
    let task = Restore {
        path,
        operator,
        size: args.size,
    };
    run::restore_all(&task, &args.restoration, Some(path))
}

struct Restore<'a> {
    path: &'a Path,
    operator: CsMat<f64>,
    size: Size,
}

impl Task for Restore<'_> {
    fn restored_size(&self, (rows, columns): Size) -> Result<Size, Failure> {
        if rows * columns != self.operator.rows() {
            return Err(Failure::Content(format!(
                "the data has {} values in a channel but the operator {} has {} rows; the sizes must agree",
                rows * columns,
                self.path.display(),
                self.operator.rows()
            )));
        }
        Ok(self.size)
    }

    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure> {
        Ok(Problem::restore(data, self.operator.view(), self.size)?)
    }
}
