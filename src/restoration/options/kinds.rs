//! The types of the options that are no plain numbers and that the model does not define.

use ndarray::{ArcArray, Array, Dimension, IxDyn};

/// A value of α₁ or α₀. A number or an array converts into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Alpha {
    /// The same everywhere.
    Uniform(f64),
    /// One for each pixel of the result.
    Map(ArcArray<f64, IxDyn>),
}

impl From<f64> for Alpha {
    fn from(value: f64) -> Self {
        Self::Uniform(value)
    }
}

impl<D: Dimension> From<Array<f64, D>> for Alpha {
    fn from(map: Array<f64, D>) -> Self {
        Self::Map(map.into_dyn().into_shared())
    }
}

impl Alpha {
    pub(crate) fn times(&self, factor: f64) -> Self {
        match self {
            Self::Uniform(value) => Self::Uniform(factor * value),
            Self::Map(_) if factor == 1.0 => self.clone(),
            Self::Map(map) => (factor * map).into(),
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        match self {
            Self::Uniform(value) => *value,
            Self::Map(map) => map.mean().unwrap_or(0.0),
        }
    }

    pub(crate) fn is_map(&self) -> bool {
        matches!(self, Self::Map(_))
    }
}

/// What the result is asked to look like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regularizer {
    /// Second-order total generalized variation: smooth pieces with sharp edges between them.
    #[default]
    Tgv,
    /// Total variation, α₁ Σ|∇u|: flat pieces with sharp edges between them.
    Tv,
}

/// How red, green and blue are denoised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourModel {
    /// As they are.
    #[default]
    Rgb,
    /// As the luma (R + G + B)/√3, and apart from it the chroma (R − B)/√2 and (R − 2G + B)/√6.
    LumaChroma,
    /// The same, with the weights of the chroma lowered at the edges of the restored luma.
    LumaGuided,
}

/// Which sample of a kernel is its centre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelOrigin {
    /// The one at index `size / 2` on each axis.
    #[default]
    Middle,
    /// The first; the kernel wraps around, as programs that convolve by FFT store it.
    Corner,
    /// The largest, or the middle of a flat top, as in the picture of a bead.
    Peak,
}

/// The lines that each have an offset of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stripes {
    /// None.
    #[default]
    Off,
    /// The rows.
    Rows,
    /// The columns.
    Columns,
    /// The rows and the columns.
    Both,
}

/// The change of variable that evens out the noise.
#[derive(Clone, Debug)]
pub enum Stabiliser {
    /// 2√(f + c), with one c for all channels or one for each. ∞ leaves a channel as it is.
    Root(Vec<f64>),
    Logarithm,
}

impl Stabiliser {
    pub fn offsets(&self) -> &[f64] {
        match self {
            Self::Root(offsets) => offsets,
            Self::Logarithm => &[0.0],
        }
    }
}

impl From<&[f64]> for Stabiliser {
    fn from(offsets: &[f64]) -> Self {
        Self::Root(offsets.to_vec())
    }
}

/// The size of a pixel along each axis, in array order.
#[derive(Clone, Debug)]
pub struct Spacing(pub Vec<f64>);

impl From<&[f64]> for Spacing {
    fn from(steps: &[f64]) -> Self {
        Self(steps.to_vec())
    }
}
