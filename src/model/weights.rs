//! The weights of the model.

use std::sync::Arc;

use ndarray::{ArrayView2, ArrayView3, ArrayViewD};

use super::channel::Channel;
use super::observation::{LARGEST_MAGNITUDE, Observation};
use super::term::Radii;
use super::{CheckedWeights, Domain, Frame, Model};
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
    Map { domain: Domain, values: Arc<[f64]> },
}

/// The weights in `D(Ku) + ν/2 ‖∇u‖² + a/2 ‖w‖² + α₁ Σ|∇u − w| + α₀ Σ|Ew|`.
///
/// For least squares α₁ and α₀ are on the scale of the samples; for the other data terms they have
/// no unit. The values are checked when a solve starts.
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
    tikhonov: Option<f64>,
    nu: Option<f64>,
    pub(crate) channels: Channels,
}

impl Weights {
    /// α₁ weighs the first-order term and α₀ the second-order one; α₀ = 2α₁ is the usual choice.
    /// Larger values smooth more.
    pub fn new(alpha1: f64, alpha0: f64) -> Self {
        let (alpha1, alpha0) = (Weight::Uniform(alpha1), Weight::Uniform(alpha0));
        Self {
            alpha1,
            alpha0,
            tikhonov: None,
            nu: None,
            channels: Channels::default(),
        }
    }

    /// Replaces α₁ by one value for each pixel of the restored image.
    pub fn alpha1_map(self, map: ArrayView2<'_, f64>) -> Self {
        Self {
            alpha1: Weight::map(map.into_dyn()),
            ..self
        }
    }

    /// Replaces α₀ by one value for each pixel of the restored image.
    pub fn alpha0_map(self, map: ArrayView2<'_, f64>) -> Self {
        Self {
            alpha0: Weight::map(map.into_dyn()),
            ..self
        }
    }

    /// Replaces α₁ by one value for each voxel of a restored volume.
    pub fn alpha1_volume(mut self, map: ArrayView3<'_, f64>) -> Self {
        self.alpha1 = Weight::map(map.into_dyn());
        self
    }

    /// Replaces α₀ by one value for each voxel of a restored volume.
    pub fn alpha0_volume(mut self, map: ArrayView3<'_, f64>) -> Self {
        self.alpha0 = Weight::map(map.into_dyn());
        self
    }

    /// The weight a of `½‖w‖²`; 0 gives classical TGV. The default is the paper's 1 for least
    /// squares, and 0 for the other data terms.
    pub fn tikhonov(self, a: f64) -> Self {
        Self {
            tikhonov: Some(a),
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
    pub(crate) fn models(&self, observation: &Observation) -> Result<Vec<Model>> {
        let coefficients = CheckedWeights {
            alpha1: self.alpha1.radii("alpha1", observation)?,
            alpha0: self.alpha0.radii("alpha0", observation)?,
            tikhonov: (self.tikhonov.map(|a| checked("the Tikhonov weight", a))).transpose()?,
            nu: self.nu.map(|nu| checked("nu", nu)).transpose()?,
        };
        let together = match self.channels {
            Channels::Coupled => observation.channels.len(),
            Channels::Separate => 1,
        };
        let model = |channels: &[Channel]| {
            let model = Model::new(observation, channels, &coefficients);
            if model.sees_every_pixel() || model.nu > 0.0 || model.alpha1.mean_radius() > 0.0 {
                return Ok(model);
            }
            Err(Error::InvalidInput(
                "with alpha1 = 0 and nu = 0 nothing regularizes the image, so the answer need not be unique; make one of them positive".into(),
            ))
        };
        observation.channels.chunks(together).map(model).collect()
    }
}

impl Weight {
    fn map(map: ArrayViewD<'_, f64>) -> Self {
        Self::Map {
            domain: Domain::new(map.shape()),
            values: map.iter().copied().collect(),
        }
    }

    /// Beyond the result, in the margin of a free border, a map goes on with its edge.
    fn radii(&self, name: &str, observation: &Observation) -> Result<Radii> {
        let (own, values) = match self {
            Self::Uniform(value) => return checked(name, *value).map(Radii::Uniform),
            Self::Map { domain, values } => (domain, values),
        };
        let Frame {
            domain: frame,
            corner,
        } = observation.frame();
        let domain = observation.operator.domain;
        if own.shape() != frame.shape() {
            return Err(Error::InvalidInput(format!(
                "the {name} map is {own} but the restored image is {frame}; they must have the same size"
            )));
        }
        if let Some(pixel) = values.iter().position(|&value| !is_weight(value)) {
            let name = format!("the {name} map at {}", own.locate(pixel));
            checked(&name, values[pixel])?;
        }
        if frame == domain {
            return Ok(Radii::Map(values.clone()));
        }
        let nearest = |pixel: usize| {
            let (at, lengths) = (domain.position(pixel), frame.lengths());
            let inside = |axis: usize| at[axis].saturating_sub(corner[axis]).min(lengths[axis] - 1);
            values[frame.pixel([0, 1, 2].map(inside))]
        };
        Ok(Radii::Map((0..domain.pixels()).map(nearest).collect()))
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
