//! PSNR, RMSE and SSIM against a clean picture.

use std::fmt;
use std::path::Path;

use crate::io::Picture;
use crate::{Image, quality};
use ndarray::{ArrayD, Axis, aview1};

use crate::cli::auxiliary::{Shape, size};
use crate::cli::console;
use crate::cli::exit::Failure;
use crate::cli::flags::splitting::Splitting;

/// The side of SSIM's window.
const SSIM_SIDE: usize = 7;

#[derive(Clone, Copy, serde::Serialize)]
pub struct Scores {
    /// Infinite for equal pictures, which JSON has as `null`.
    psnr: f64,
    rmse: f64,
    /// `None` for a picture that is smaller than the window, or has voids.
    ssim: Option<f64>,
}

pub struct Reference {
    picture: Picture,
    data_range: f64,
}

impl Reference {
    /// Refuses a reference that cannot judge pages of these shapes.
    pub fn read(
        path: &Path,
        data_range: Option<f64>,
        shapes: &[Shape],
        splitting: Splitting,
    ) -> Result<Self, Failure> {
        let refuse =
            |reason: &str| Failure::File(format!("{}: the reference {reason}", path.display()));
        let file = splitting.open(path)?;
        let (found, wanted) = (file.shapes().len(), shapes.len());
        if found != wanted {
            return Err(refuse(&format!(
                "has {found} page(s); give one with {wanted}"
            )));
        }
        let describe = |shape: Shape| format!("{} with {} channel(s)", size(shape), shape[3]);
        for (&found, &wanted) in file.shapes().iter().zip(shapes) {
            if found != wanted {
                let (found, wanted) = (describe(found), describe(wanted));
                return Err(refuse(&format!(
                    "is {found}; give one of the size {wanted}"
                )));
            }
        }
        let (picture, mut largest) = (file.read()?, 0.0_f64);
        for page in picture.pages() {
            let numbers = page.iter().filter(|sample| sample.is_finite());
            let Some(own) = numbers.map(|sample| sample.abs()).reduce(f64::max) else {
                return Err(refuse(
                    "has a page of nothing but NaN; give one with numbers",
                ));
            };
            largest = largest.max(own);
        }
        // Noise or ringing takes a picture of white 1 beyond it, but not this far.
        if data_range.is_none() && largest > 2.0 {
            let warning = format!(
                "the reference reaches {}, but PSNR and SSIM take white as 1; set --data-range",
                largest as f32
            );
            console::warn(path.display(), &warning);
        }
        Ok(Self {
            picture,
            data_range: data_range.unwrap_or(1.0),
        })
    }

    /// The voids that `mark` finds in either picture are left out.
    pub fn score(
        &self,
        page: usize,
        image: &Image,
        mark: &dyn Fn(&Image) -> crate::Result<Image>,
    ) -> Result<Scores, Failure> {
        let absent = || Failure::Content("the reference has too few pages".into());
        let clean = self.picture.image(page).ok_or_else(absent)?;
        let (image, clean) = (&mark(image)?, mark(&clean)?);
        let mut voids = ArrayD::from_elem(image.samples().shape(), false);
        for marked in [image.voids(), clean.voids()].into_iter().flatten() {
            (voids.iter_mut().zip(marked)).for_each(|(is_void, &own)| *is_void |= own);
        }
        let pairs = image.samples().into_iter().zip(clean.samples()).zip(voids);
        let (own, theirs): (Vec<f64>, Vec<f64>) = pairs
            .filter(|pair| !pair.1)
            .map(|((a, b), _)| (*a, *b))
            .unzip();
        if own.is_empty() {
            return Err(Failure::Content(
                "no sample is a measurement in both pictures, so there is nothing to compare"
                    .into(),
            ));
        }
        let [voxels, clean] =
            [image, &clean].map(|image| image.samples_5d().index_axis_move(Axis(0), 0));
        let (_, height, width, _) = voxels.dim();
        let ssim = (height.min(width) >= SSIM_SIDE && own.len() == voxels.len())
            .then(|| quality::volume_ssim(voxels, clean, self.data_range));
        let [image, clean] = [&own, &theirs].map(|samples| aview1(samples).insert_axis(Axis(0)));
        Ok(Scores {
            psnr: quality::psnr(image, clean, self.data_range)?,
            rmse: quality::rmse(image, clean)?,
            ssim: ssim.transpose()?,
        })
    }
}

impl fmt::Display for Scores {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "PSNR {:.2} dB, RMSE {:.3e}, ", self.psnr, self.rmse)?;
        match self.ssim {
            Some(ssim) => write!(out, "SSIM {ssim:.4}"),
            None => write!(out, "no SSIM below {SSIM_SIDE} pixels a side or with voids"),
        }
    }
}
