//! `tgvsolve inpaint`.

use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayViewD, Axis, IxDyn};
use tgvsolve::Problem;
use tgvsolve::io::Picture;

use crate::companion::Overlay;
use crate::exit::{Exit, Failure};
use crate::flags::{Restoration, values};
use crate::run::{self, Size, Task};

#[derive(clap::Args)]
pub struct Args {
    /// A picture of the input's size that is not zero where a pixel is missing. NaN in the input
    /// always marks a missing pixel
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    /// Also fill the pixels that have this value in every channel, such as 0 in a depth map
    #[arg(long, value_name = "VALUE", value_parser = values::finite, allow_hyphen_values = true)]
    missing: Option<f64>,
    #[command(flatten)]
    restoration: Restoration,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let path = args.mask.as_deref();
    let mask = path
        .map(|path| Overlay::open("the mask", path, read_mask))
        .transpose()?;
    run::restore_all(
        &Inpaint {
            mask,
            marker: args.missing,
        },
        &args.restoration,
        path,
    )
}

fn read_mask(path: &Path) -> Result<Array2<bool>, Failure> {
    let refuse = |reason| Failure::File(format!("{}: {reason}", path.display()));
    let picture = Picture::read(path)?;
    let page = picture.page(0).filter(|_| picture.page_count() == 1);
    let page = page.ok_or_else(|| refuse("the mask has several pages; give one for all"))?;
    if page.iter().any(|sample| sample.is_nan()) {
        return Err(refuse(
            "the mask holds NaN; use 1 for missing pixels and 0 for known ones",
        ));
    }
    Ok(page.map_axis(Axis(2), |pixel| pixel.iter().any(|&sample| sample != 0.0)))
}

struct Inpaint<'a> {
    mask: Option<Overlay<'a, bool>>,
    /// The value that stands for a missing pixel.
    marker: Option<f64>,
}

impl Inpaint<'_> {
    /// The pixels that the flags mark.
    fn marked(&self, data: &ArrayViewD<'_, f64>) -> Result<Array2<bool>, Failure> {
        let mut marked = match &self.mask {
            Some(mask) => mask.values()?.clone(),
            None => Array2::from_elem((data.shape()[0], data.shape()[1]), false),
        };
        if let Some(marker) = self.marker {
            // A file of 32-bit floats holds the nearest value that it can.
            let is_marker = |&sample: &f64| sample == marker || sample == f64::from(marker as f32);
            let mut pixels = data.view();
            if pixels.ndim() == 2 {
                pixels.insert_axis_inplace(Axis(2));
            }
            for (marked, pixel) in marked.iter_mut().zip(pixels.rows()) {
                *marked |= pixel.iter().all(is_marker);
            }
        }
        Ok(marked)
    }
}

impl Task for Inpaint<'_> {
    fn restored_size(&self, data: Size) -> Result<Size, Failure> {
        if let Some(mask) = &self.mask {
            mask.check_size(data)?;
        }
        Ok(data)
    }

    fn problem(&self, data: ArrayViewD<'_, f64>) -> Result<Problem<IxDyn>, Failure> {
        let marked = self.marked(&data)?;
        Ok(Problem::inpaint(data, Some(marked.view()))?)
    }

    fn doubt(&self, data: ArrayViewD<'_, f64>) -> Option<&'static str> {
        let any_missing = data.iter().any(|sample| sample.is_nan())
            || self.marked(&data).ok()?.iter().any(|&marked| marked);
        (!any_missing).then_some("no pixel is missing; mark some with --mask, --missing or NaN")
    }
}
