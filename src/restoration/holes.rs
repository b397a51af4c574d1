//! The pixels that an inpainting fills.

use ndarray::{ArcArray, Array3, IxDyn};

use super::data::{CHANNEL, Data};
use crate::{Error, Result};

/// What marks the pixels to fill, beside NaN.
#[derive(Clone, Default)]
pub struct Holes {
    pub mask: Option<ArcArray<bool, IxDyn>>,
    /// The value that stands for a missing pixel.
    pub marker: Option<f64>,
}

impl Holes {
    pub fn find(&self, data: &Data<'_>) -> Result<Array3<bool>> {
        // A file of 32-bit floats holds the nearest value that it can.
        let is_marker = |&sample: &f64| {
            self.marker
                .is_some_and(|marker| sample == marker || sample == f64::from(marker as f32))
        };
        let mut missing = data.samples.map_axis(CHANNEL, |pixel| {
            pixel.iter().any(|sample| sample.is_nan()) || pixel.iter().all(is_marker)
        });
        if let Some(mask) = &self.mask {
            if mask.shape() != &missing.shape()[1..] {
                return Err(Error::InvalidInput(format!(
                    "the mask has the shape {:?} but the image {:?}; they must have the same size",
                    mask.shape(),
                    &missing.shape()[1..]
                )));
            }
            missing.zip_mut_with(mask, |missing, &masked| *missing |= masked);
        }
        Ok(missing)
    }
}
