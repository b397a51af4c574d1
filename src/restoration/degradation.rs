//! How the image was degraded: all that tells the five restorations apart.

use std::sync::Arc;

use ndarray::{ArcArray, Ix2, IxDyn};
use sprs::CsMat;

use super::data::{DEPTH, Data, Shape, without_single_axes};
use crate::{Error, Problem, Result};

#[derive(Clone)]
pub enum Degradation {
    Noise,
    Blur(ArcArray<f64, IxDyn>),
    Holes,
    Averaging(Vec<usize>),
    Matrix(Arc<CsMat<f64>>, Vec<usize>),
}

impl Degradation {
    /// The shape of the result, or why data of this shape cannot be restored.
    pub fn result_shape(&self, data @ [depth, height, width, channels]: Shape) -> Result<Shape> {
        match self {
            Self::Noise | Self::Blur(_) | Self::Holes => Ok(data),
            Self::Averaging(factors) => {
                let times = |length: usize| length.saturating_mul(factors[0]);
                Ok([depth, times(height), times(width), channels])
            }
            Self::Matrix(matrix, shape) => match (depth * height * width, &shape[..]) {
                (values, _) if values != matrix.rows() => Err(Error::InvalidInput(format!(
                    "the data has {values} values in a channel but the operator has {} rows; the sizes must agree",
                    matrix.rows()
                ))),
                (_, &[height, width]) => Ok([1, height, width, channels]),
                _ => Err(Error::InvalidInput(format!(
                    "the result's shape is {shape:?}; give its height and width"
                ))),
            },
        }
    }

    pub fn problem(&self, data: &Data<'_>) -> Result<Problem<IxDyn>> {
        let [_, height, width, _] = self.result_shape(data.shape())?;
        let samples = without_single_axes(data.samples.view());
        let missing = data.missing.as_ref();
        let missing = missing.map(|missing| missing.index_axis(DEPTH, 0));
        match self {
            Self::Noise => Problem::denoise(samples),
            Self::Blur(kernel) => {
                let kernel = kernel.view().into_dimensionality::<Ix2>();
                let misfit = |_| Error::InvalidInput("the kernel must have two axes".into());
                Problem::deblur(samples, kernel.map_err(misfit)?)
            }
            Self::Holes => Problem::inpaint(samples, missing),
            Self::Averaging(factors) => Problem::zoom(samples, factors[0]),
            Self::Matrix(matrix, _) => Problem::restore(samples, matrix.view(), (height, width)),
        }
    }
}
