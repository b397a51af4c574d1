//! `tgvsolve deblur`.

use std::path::{Path, PathBuf};

use crate::io::{read_kernel, read_volume_kernel};
use crate::{Restoration, gaussian_kernel_axes};
use ndarray::ArrayD;

use crate::cli::console;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::values::{self, List};
use crate::cli::flags::{Common, blur};
use crate::cli::run::{self, Recipe};

#[derive(clap::Args)]
pub struct Args {
    /// The blur: a grey picture or stack, a .npy array or a text table; or gaussian:STD or
    /// gaussian:X,Y,Z, with standard deviations in pixels
    #[arg(long, value_name = "FILE|gaussian:STD")]
    kernel: PathBuf,
    #[command(flatten)]
    blur: blur::Flags,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let with = |kernel| args.blur.apply(Restoration::deblur(kernel));
    let gaussian = args
        .kernel
        .to_str()
        .and_then(|text| text.strip_prefix("gaussian:"));
    let recipe = match gaussian {
        Some(widths) => Recipe::by_axes(&args.common, move |axes| {
            gaussian_kernel(widths, axes).map(with)
        }),
        None => {
            let kernel = kernel_file(&args.kernel, args.common.geometry.splitting.volume)?;
            Recipe::new(&args.common, with(kernel))
        }
    };
    run::restore_all(recipe.operand("kernel", &args.kernel))
}

/// One width serves all `axes` of the image.
fn gaussian_kernel(widths: &str, axes: usize) -> Result<ArrayD<f64>, Failure> {
    let refuse = |reason: String| Failure::Usage(format!("--kernel gaussian:{widths}: {reason}"));
    let List(widths) = values::axes(widths, values::finite).map_err(|_| {
        refuse("give a number of pixels, as in gaussian:1.5, or one for each axis".into())
    })?;
    let widths = if widths.len() == 1 {
        widths.repeat(axes)
    } else {
        widths
    };
    gaussian_kernel_axes(&widths).map_err(|error| refuse(error.to_string()))
}

/// Some inputs are volumes without `--volume`, so a stack is read wherever a plane cannot be.
fn kernel_file(path: &Path, is_volume: bool) -> Result<ArrayD<f64>, Failure> {
    if !path.exists() {
        return Err(Failure::Content(format!(
            "--kernel {}: no such file; give a file, or a Gaussian as in gaussian:1.5",
            path.display()
        )));
    }
    let plane = || read_kernel(path).map(|(kernel, warnings)| (kernel.into_dyn(), warnings));
    let stack = || read_volume_kernel(path).map(|(kernel, warnings)| (kernel.into_dyn(), warnings));
    let (kernel, warnings) = match is_volume {
        true => stack()?,
        false => plane().or_else(|error| match path.is_file() {
            true => stack().map_err(|_| error),
            false => Err(error),
        })?,
    };
    console::warn_all(path.display(), &warnings);
    Ok(kernel)
}
