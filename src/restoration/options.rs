//! The options that state a model. The user gives some, and the diagnosis may choose the rest.

use ndarray::{ArcArray, Array, Dimension, Ix2, IxDyn};

use crate::quality::BEND_RATIO;
use crate::{Channels, Error, Result, Weights};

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
    fn times(&self, factor: f64) -> Self {
        match self {
            Self::Uniform(value) => Self::Uniform(factor * value),
            Self::Map(map) => (factor * map).into(),
        }
    }
}

/// A model, of which any part may be open. Once α₁ is there, what is still open has its default.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub alpha1: Option<Alpha>,
    pub alpha0: Option<Alpha>,
    pub tikhonov: Option<f64>,
    pub nu: Option<f64>,
    pub channels: Option<Channels>,
}

impl Options {
    /// These options, with the open ones taken from `other`.
    pub fn or(&self, other: &Self) -> Self {
        let (own, other) = (self.clone(), other.clone());
        Self {
            alpha1: own.alpha1.or(other.alpha1),
            alpha0: own.alpha0.or(other.alpha0),
            tikhonov: own.tikhonov.or(other.tikhonov),
            nu: own.nu.or(other.nu),
            channels: own.channels.or(other.channels),
        }
    }

    /// The weights, with α₁ = 1 while that is open.
    pub fn weights(&self) -> Result<Weights> {
        let alpha1 = self.alpha1.clone().unwrap_or(Alpha::Uniform(1.0));
        let alpha0 = self.alpha0.clone();
        let alpha0 = alpha0.unwrap_or_else(|| alpha1.times(BEND_RATIO));
        let [uniform1, uniform0] = [&alpha1, &alpha0].map(|alpha| match alpha {
            Alpha::Uniform(value) => *value,
            Alpha::Map(_) => 0.0,
        });
        let mut weights =
            Weights::new(uniform1, uniform0).channels(self.channels.unwrap_or_default());
        let flat = |map: ArcArray<f64, IxDyn>| {
            map.into_dimensionality::<Ix2>()
                .map_err(|_| Error::InvalidInput("a weight map must have two axes".into()))
        };
        if let Alpha::Map(map) = alpha1 {
            weights = weights.alpha1_map(flat(map)?.view());
        }
        if let Alpha::Map(map) = alpha0 {
            weights = weights.alpha0_map(flat(map)?.view());
        }
        if let Some(tikhonov) = self.tikhonov {
            weights = weights.tikhonov(tikhonov);
        }
        if let Some(nu) = self.nu {
            weights = weights.nu(nu);
        }
        Ok(weights)
    }
}

/// What steers the choice of a model, and is no part of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guidance {
    pub noise: Option<f64>,
    pub strength: Option<f64>,
}
