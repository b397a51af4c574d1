//! What a restoration has beside its options, the defaults that follow other options, and what the
//! later stages ask of a resolved restoration.

use std::sync::Arc;

use ndarray::{ArcArray, IxDyn};

use super::degradation::Degradation;
use super::kinds::{Alpha, ColourModel, Regularizer, Stabiliser};
use super::spelling::Spelling;
use super::table::{Options, Resolved};
use crate::quality::Shape;
use crate::{Channels, DataTerm, Error, Settings};

/// TV is TGV with w held at 0. This weight a of ½‖w‖², beside a data term of the curvature 1, holds
/// |w| below α₁/a.
const TV_TIKHONOV: f64 = 1e12;

/// Tells whether the user has asked to stop.
pub type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

/// The part of a restoration that is never chosen from the data.
#[derive(Clone)]
pub struct Task {
    pub degradation: Degradation,
    /// How strongly each pixel is marked as missing.
    pub mask: Option<ArcArray<f64, IxDyn>>,
    pub is_volume: bool,
    pub settings: Settings,
    pub spelling: Spelling,
    pub interrupt: Option<Interrupt>,
}

impl Options {
    pub(super) fn default_alpha0(&self) -> Alpha {
        if self.regularizer == Some(Regularizer::Tv) {
            return 0.0.into();
        }
        let ratio = Shape::USUAL.alpha_ratio;
        (self.alpha1.as_ref()).map_or(ratio.into(), |alpha1| alpha1.times(ratio))
    }

    pub(super) fn default_tikhonov(&self) -> f64 {
        if self.regularizer == Some(Regularizer::Tv) {
            return TV_TIKHONOV;
        }
        let is_square = matches!(self.data_term, None | Some(DataTerm::L2));
        f64::from(is_square || self.keep_known == Some(true))
    }

    pub(super) fn default_channels(&self) -> Channels {
        match (&self.channel_weights, self.colour) {
            (Some(_), None | Some(ColourModel::Rgb)) => Channels::Separate,
            _ => Channels::Coupled,
        }
    }
}

impl Resolved {
    pub fn is_tv(&self) -> bool {
        self.regularizer == Regularizer::Tv
    }

    pub fn has_luma(&self) -> bool {
        self.colour != ColourModel::Rgb
    }

    pub fn is_stabilised(&self) -> bool {
        self.stabilise
            .offsets()
            .iter()
            .any(|offset| offset.is_finite())
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.stabilise, Stabiliser::Logarithm)
    }

    pub fn is_bounded(&self) -> bool {
        self.min.is_finite() || self.max.is_finite()
    }

    pub fn is_least_squares(&self) -> bool {
        self.data_term == DataTerm::L2
    }

    pub fn is_denoising(&self) -> bool {
        matches!(self.task.degradation, Degradation::Noise)
    }

    pub fn is_inpainting(&self) -> bool {
        matches!(self.task.degradation, Degradation::Holes)
    }

    /// What is given for z, y and x, without z unless the image is a volume.
    pub fn spatial<'a, T>(&self, along: &'a [T]) -> &'a [T] {
        &along[usize::from(!self.task.is_volume)..3]
    }

    /// The shape of the result for data of this one.
    pub fn result_shape(&self, data: [usize; 4]) -> crate::Result<[usize; 4]> {
        let shape = self
            .task
            .degradation
            .result_shape(data, self.task.is_volume);
        shape.map_err(|reason| self.misfit(&reason))
    }

    /// The error for options that do not suit the image.
    pub fn misfit(&self, message: &str) -> Error {
        Error::InvalidInput(self.task.spelling.spell(message))
    }
}
