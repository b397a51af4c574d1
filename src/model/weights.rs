//! The weights of the model.

use std::sync::Arc;

use ndarray::ArrayView2;

use super::problem::LARGEST_MAGNITUDE;
use super::{Model, Observation, Radii};
use crate::{Error, Result};

/// How the channels of a colour image share edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channels {
    /// Each pointwise norm runs over all channels, so that edges fall in the same place in each.
    #[default]
    Coupled,
    /// Each channel is a problem of its own.
    Separate,
}

#[derive(Clone, Debug)]
enum Weight {
    Uniform(f64),
    Map {
        shape: (usize, usize),
        values: Arc<[f64]>,
    },
}

/// The weights in `½‖Ku − f‖² + ν/2 ‖∇u‖² + a/2 ‖w‖² + α₁ Σ|∇u − w| + α₀ Σ|Ew|`.
///
/// α₁ and α₀ are on the scale of the samples. The values are checked when a solve starts.
///
/// ```
/// use tgvsolve::{Channels, Weights};
///
/// let classical = Weights::new(0.05, 0.1).tikhonov(0.0).channels(Channels::Separate);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Weights {
    alpha1: Weight,
    alpha0: Weight,
    tikhonov: f64,
    nu: Option<f64>,
    pub(crate) channels: Channels,
}

impl Weights {
    /// α₁ weighs jumps and α₀ bends; α₀ = 2α₁ is the usual choice. Larger values smooth more.
    pub fn new(alpha1: f64, alpha0: f64) -> Self {
        let (alpha1, alpha0) = (Weight::Uniform(alpha1), Weight::Uniform(alpha0));
        Self {
            alpha1,
            alpha0,
            tikhonov: 1.0,
            nu: None,
            channels: Channels::default(),
        }
    }

    /// Replaces α₁ by one value for each pixel of the restored image.
    pub fn alpha1_map(self, map: ArrayView2<'_, f64>) -> Self {
        Self {
            alpha1: Weight::map(map),
            ..self
        }
    }

    /// Replaces α₀ by one value for each pixel of the restored image.
    pub fn alpha0_map(self, map: ArrayView2<'_, f64>) -> Self {
        Self {
            alpha0: Weight::map(map),
            ..self
        }
    }

    /// The weight a of `½‖w‖²`. The default is the paper's 1; 0 gives classical TGV.
    pub fn tikhonov(self, a: f64) -> Self {
        Self {
            tikhonov: a,
            ..self
        }
    }

    /// The weight ν of `½‖∇u‖²`. Any positive value makes u unique. The default is 0 for
    /// denoising and a small positive value otherwise; `docs/restoration.md` lists them.
    pub fn nu(self, nu: f64) -> Self {
        Self {
            nu: Some(nu),
            ..self
        }
    }

    /// How channels share edges. The default is [`Channels::Coupled`].
    pub fn channels(self, channels: Channels) -> Self {
        Self { channels, ..self }
    }

    /// The same a, ν and channel mode with other uniform α₁ and α₀.
    pub(crate) fn with_alphas(&self, alpha1: f64, alpha0: f64) -> Self {
        Self {
            alpha1: Weight::Uniform(alpha1),
            alpha0: Weight::Uniform(alpha0),
            ..*self
        }
    }

    /// The independent minimisations that these weights make of an observation.
    pub(crate) fn models<'a>(&'a self, observation: &'a Observation) -> Result<Vec<Model<'a>>> {
        let &Observation {
            height,
            width,
            ref operator,
            ..
        } = observation;
        let whole = Model {
            height,
            width,
            operator,
            channels: &observation.channels,
            alpha1: self.alpha1.radii("alpha1", (height, width))?,
            alpha0: self.alpha0.radii("alpha0", (height, width))?,
            tikhonov: checked("the Tikhonov weight", self.tikhonov)?,
            nu: checked("nu", self.nu.unwrap_or(observation.default_nu()))?,
        };
        if !operator.is_identity() && whole.nu == 0.0 && whole.alpha1.mean() == 0.0 {
            return Err(Error::InvalidInput(
                "with alpha1 = 0 and nu = 0 nothing regularizes the image, so the answer need not be unique; make one of them positive".into(),
            ));
        }
        Ok(match self.channels {
            Channels::Coupled => vec![whole],
            Channels::Separate => whole
                .channels
                .chunks(1)
                .map(|channels| Model { channels, ..whole })
                .collect(),
        })
    }
}

impl Weight {
    fn map(map: ArrayView2<'_, f64>) -> Self {
        Self::Map {
            shape: map.dim(),
            values: map.iter().copied().collect(),
        }
    }

    fn radii(&self, name: &str, (height, width): (usize, usize)) -> Result<Radii<'_>> {
        match self {
            Self::Uniform(value) => checked(name, *value).map(Radii::Uniform),
            Self::Map { shape, .. } if *shape != (height, width) => {
                Err(Error::InvalidInput(format!(
                    "the {name} map is {}×{} but the restored image is {width}×{height}; they must have the same size",
                    shape.1, shape.0
                )))
            }
            Self::Map { values, .. } => {
                if let Some(pixel) = values.iter().position(|&value| !is_weight(value)) {
                    checked(
                        &format!(
                            "the {name} map at row {}, column {}",
                            pixel / width,
                            pixel % width
                        ),
                        values[pixel],
                    )?;
                }
                Ok(Radii::Map(values))
            }
        }
    }
}

fn is_weight(value: f64) -> bool {
    (0.0..=LARGEST_MAGNITUDE).contains(&value)
}

fn checked(name: &str, value: f64) -> Result<f64> {
    if is_weight(value) {
        return Ok(value);
    }
    Err(Error::InvalidInput(format!(
        "{name} is {value:?}; a weight must be a number from 0 to {LARGEST_MAGNITUDE:e}"
    )))
}
