//! `tgvsolve deblur`.

use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayViewD, IxDyn};
use tgvsolve::Problem;

use crate::console;
use crate::exit::{Exit, Failure};
use crate::flags::Restoration;
use crate::run::{self, Task};

#[derive(clap::Args)]
pub struct Args {
    /// The blur: a grey picture, a .npy array or a text table; or gaussian:STD, with the standard
    /// deviation in pixels
    #[arg(long, value_name = "FILE|gaussian:STD")]
    kernel: PathBuf,
    #[command(flatten)]
    restoration: Restoration,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let gaussian = args
        .kernel
        .to_str()
        .and_then(|text| text.strip_prefix("gaussian:"));
    let kernel = match gaussian {
        Some(deviation) => gaussian_kernel(deviation)
            .map_err(|reason| Failure::Usage(format!("--kernel gaussian:{deviation}: {reason}")))?,
        None if !args.kernel.exists() => {
            return Err(Failure::Content(format!(
                "--kernel {}: no such file; give a file, or a Gaussian as in gaussian:1.5",
                args.kernel.display()
            )));
        }
        None => {
            let (kernel, warnings) = tgvsolve::io::read_kernel(&args.kernel)?;
            for warning in warnings {
                console::warn(args.kernel.display(), &warning);
            }
            kernel
        }
    };
    run::restore_all(
        &Deblur {
            kernel,
            flag: &args.kernel,
        },
        &args.restoration,
        Some(&args.kernel),
    )
}

fn gaussian_kernel(deviation: &str) -> Result<Array2<f64>, String> {
    let deviation = deviation
        .parse()
        .map_err(|_| "give a number of pixels, as in gaussian:1.5")?;
    tgvsolve::gaussian_kernel(deviation).map_err(|error| error.to_string())
}

struct Deblur<'a> {
    flag: &'a Path,
    kernel: Array2<f64>,
}

impl Task for Deblur<'_> {
    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure> {
        Problem::deblur(data.view(), self.kernel.view()).map_err(|error| {
            match Problem::denoise(data) {
                Ok(_) => Failure::Content(format!("--kernel {}: {error}", self.flag.display())),
                Err(fault_of_the_data) => fault_of_the_data.into(),
            }
        })
    }
}
