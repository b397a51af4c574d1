//! `tgvsolve deblur`.

use std::path::PathBuf;

use ndarray::Array2;
use tgvsolve::Restoration;

use crate::console;
use crate::exit::{Exit, Failure};
use crate::flags::Common;
use crate::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// The blur: a grey picture, a .npy array or a text table; or gaussian:STD, with the standard
    /// deviation in pixels
    #[arg(long, value_name = "FILE|gaussian:STD")]
    kernel: PathBuf,
    #[command(flatten)]
    common: Common,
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
            console::warn_all(args.kernel.display(), &warnings);
            kernel
        }
    };
    let recipe = Recipe::new(&args.common, Restoration::deblur(kernel));
    run::restore_all(recipe.operand("kernel", &args.kernel))
}

fn gaussian_kernel(deviation: &str) -> Result<Array2<f64>, String> {
    let deviation = deviation
        .parse()
        .map_err(|_| "give a number of pixels, as in gaussian:1.5")?;
    tgvsolve::gaussian_kernel(deviation).map_err(|error| error.to_string())
}
