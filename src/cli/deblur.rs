//! `tgvsolve deblur`.

use std::path::{Path, PathBuf};

use crate::io::{read_kernel, read_volume_kernel};
use crate::restoration::options::read;
use crate::{Restoration, model};
use ndarray::{Array2, ArrayD};

use crate::cli::console;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::Common;
use crate::cli::run::{self, Builder};

#[derive(clap::Args)]
pub struct Args {
    /// The blur: a grey picture or stack, a .npy array or a text table; or gaussian:STD or
    /// gaussian:X,Y,Z, with standard deviations in pixels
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
    let builder = match gaussian {
        Some(widths) => Builder::by_lengths(&args.common, move |lengths| {
            gaussian_kernel(widths, lengths).map(Restoration::deblur)
        }),
        None => {
            let kernel = kernel_file(&args.kernel, args.common.splitting.volume)?;
            Builder::new(&args.common, Restoration::deblur(kernel))
        }
    };
    run::restore_all(builder.operand("kernel", &args.kernel))
}

/// One width serves all axes. Without the `lengths` of an image, the widths are only checked.
fn gaussian_kernel(text: &str, lengths: &[usize]) -> Result<ArrayD<f64>, Failure> {
    let about = |reason: String| format!("--kernel gaussian:{text}: {reason}");
    let wanted = "give a number of pixels, as in gaussian:1.5, or one for each axis";
    let widths = read::axes(&text.into(), read::finite);
    let widths = widths.map_err(|_| Failure::Usage(about(wanted.into())))?;
    let widths = widths.repeat(if widths.len() == 1 {
        lengths.len().max(2)
    } else {
        1
    });
    model::gaussian_shape(&widths).map_err(|error| Failure::Usage(about(error.to_string())))?;
    if lengths.is_empty() {
        return Ok(Array2::ones((1, 1)).into_dyn());
    }
    model::gaussian_for(&widths, lengths)
        .map_err(|error| Failure::Content(about(error.to_string())))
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
