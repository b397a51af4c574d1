//! How the image was degraded: all that tells the five restorations apart.

use std::sync::Arc;

use ndarray::{ArcArray, IxDyn};
use sprs::CsMat;

use crate::LinearOperator;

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

/// How the data lies to the result. Equal shapes do not tell: a K may turn a square image over.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// Each pixel of the data lies over the pixel of the result that has its index.
    Aligned,
    /// Each pixel of the data covers a block of the result, with these sides along z, y and x.
    Scaled([usize; 3]),
    /// The data is no picture of the result, as a sinogram is none.
    Unrelated,
}

impl Placement {
    /// The sides of the block of the result under a pixel of the data, if there is such a block.
    pub fn factors(self) -> Option<[usize; 3]> {
        match self {
            Self::Aligned => Some([1; 3]),
            Self::Scaled(factors) => Some(factors),
            Self::Unrelated => None,
        }
    }
}

impl Degradation {
    pub fn placement(&self, is_volume: bool) -> Placement {
        match self {
            Self::Noise | Self::Blur(_) | Self::Holes => Placement::Aligned,
            Self::Averaging(given) => {
                let mut factors = [1; 3];
                let spatial = factors[usize::from(!is_volume)..].iter_mut();
                (spatial.zip(given.iter().cycle())).for_each(|(own, &given)| *own = given);
                Placement::Scaled(factors)
            }
            Self::Matrix(..) | Self::Functions(..) => Placement::Unrelated,
        }
    }

    /// The shape of the result, or why data of this shape cannot be restored.
    pub fn result_shape(&self, data: [usize; 4], is_volume: bool) -> Result<[usize; 4], String> {
        let (mut result, values) = (data, data[..3].iter().product::<usize>());
        let lengths = &mut result[usize::from(!is_volume)..3];
        let axes = lengths.len();
        let misfit = |what: &str, found: usize| {
            format!(
                "the {what} has {found} axes but the image has {axes}; `volume` restores in three"
            )
        };
        match self {
            Self::Matrix(matrix, _) if matrix.rows() != values => {
                return Err(format!(
                    "the data has {values} values in a channel but the operator has {} rows; the sizes must agree",
                    matrix.rows()
                ));
            }
            Self::Matrix(_, shape) | Self::Functions(_, shape) if shape.len() != axes => {
                return Err(misfit("result", shape.len()));
            }
            Self::Matrix(_, shape) | Self::Functions(_, shape) => lengths.copy_from_slice(shape),
            Self::Averaging(factors) if ![1, axes].contains(&factors.len()) => {
                return Err(misfit("zoom", factors.len()));
            }
            Self::Averaging(factors) => {
                for (length, &factor) in lengths.iter_mut().zip(factors.iter().cycle()) {
                    *length = length.saturating_mul(factor);
                }
            }
            Self::Blur(kernel) if kernel.ndim() > axes => {
                return Err(misfit("kernel", kernel.ndim()));
            }
            Self::Noise | Self::Blur(_) | Self::Holes => {}
        }
        Ok(result)
    }
}
