//! How the image was degraded: all that tells the five restorations apart.

use std::sync::Arc;

use ndarray::{ArcArray, IxDyn};
use sprs::CsMat;

use super::data::Shape;
use crate::{Error, LinearOperator, Result};

#[derive(Clone)]
pub enum Degradation {
    Noise,
    Blur(ArcArray<f64, IxDyn>),
    Holes,
    /// With one factor for all axes, or one for each.
    Averaging(Vec<usize>),
    /// These two with the shape of the result.
    Matrix(Arc<CsMat<f64>>, Vec<usize>),
    Functions(Arc<dyn LinearOperator>, Vec<usize>),
}

impl Degradation {
    /// The shape of the result, or why data of this shape cannot be restored.
    pub fn result_shape(&self, data: Shape, is_volume: bool) -> Result<Shape> {
        let mut result = data;
        let lengths = &mut result[usize::from(!is_volume)..3];
        let misfit = |what: &str, found: usize, axes: usize| {
            Err(Error::InvalidInput(format!(
                "the {what} has {found} axes but the image has {axes}; --volume restores in three"
            )))
        };
        match self {
            Self::Matrix(matrix, _) if matrix.rows() != data[..3].iter().product::<usize>() => {
                return Err(Error::InvalidInput(format!(
                    "the data has {} values in a channel but the operator has {} rows; the sizes must agree",
                    data[..3].iter().product::<usize>(),
                    matrix.rows()
                )));
            }
            Self::Matrix(_, shape) | Self::Functions(_, shape) => match shape.len() {
                axes if axes == lengths.len() => lengths.copy_from_slice(shape),
                axes => return misfit("result", axes, lengths.len()),
            },
            Self::Averaging(factors) if ![1, lengths.len()].contains(&factors.len()) => {
                return misfit("zoom", factors.len(), lengths.len());
            }
            Self::Averaging(factors) => {
                for (length, &factor) in lengths.iter_mut().zip(factors.iter().cycle()) {
                    *length = length.saturating_mul(factor);
                }
            }
            Self::Blur(kernel) if kernel.ndim() > lengths.len() => {
                return misfit("kernel", kernel.ndim(), lengths.len());
            }
            Self::Noise | Self::Blur(_) | Self::Holes => {}
        }
        Ok(result)
    }

    pub fn is_noise(&self) -> bool {
        matches!(self, Self::Noise)
    }

    /// Whether the data is a picture that lies over the result.
    pub fn is_local(&self) -> bool {
        !matches!(self, Self::Matrix(..) | Self::Functions(..))
    }
}
