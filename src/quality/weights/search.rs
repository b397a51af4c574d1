//! The weights for denoising by least squares.

use super::patches::PatchSample;
use super::risk::Risk;
use super::shape::Shape;
use super::{affine, rule};
use crate::quality::noise::Noise;
use crate::quality::samples::Samples;
use crate::{Result, Weights};

/// The weight for a plane, over the first guess. More would gain little and take longer.
const PLANE_FACTOR: f64 = 8.0;
/// On fewer pixels the risk estimate scatters more than the formula errs.
const FEWEST_PIXELS_FOR_RISK: usize = 32 * 32;
/// The noise over the image's extent. Outside this range any weight leaves the image as it is, or flat.
const SEARCHABLE_NOISE: std::ops::RangeInclusive<f64> = 1e-5..=1.0;

pub struct Search<'a> {
    /// It gives a, ν and the channel mode.
    pub base: &'a Weights,
    /// In array order. With three axes the slices are a volume, and else pages.
    pub spacing: Option<Vec<f64>>,
    /// The share of the squared error that [`Shape::SMOOTH`] must gain; `None` if it is not tried.
    pub least_smooth_gain: Option<f64>,
    pub memory_limit: u64,
    /// Once this is true, the trial solves end and the formula's weight is taken.
    pub must_stop: &'a (dyn Fn() -> bool + Sync),
}

#[derive(Clone, Copy)]
pub struct Fit {
    /// That for the usual shape; another has its own factor on it.
    pub alpha1: f64,
    pub is_smooth: bool,
}

impl Search<'_> {
    pub fn fit(&self, samples: &Samples<'_>, noise: &Noise) -> Result<Fit> {
        let (level, extent) = (noise.level, samples.extent());
        let by_rule = |noise| rule::for_denoising(samples, noise, self.base.channels);
        let is_volume = self.spacing.as_ref().is_some_and(|axes| axes.len() == 3);
        let is_searchable = !(self.must_stop)()
            && samples.pixels() >= FEWEST_PIXELS_FOR_RISK
            && SEARCHABLE_NOISE.contains(&(level / extent));
        let sample = is_searchable.then(|| PatchSample::new(samples, level, is_volume));
        let Some(sample) = sample.flatten() else {
            return Ok(Fit {
                alpha1: by_rule(level),
                is_smooth: false,
            });
        };
        let mut spacing = self.spacing.clone();
        if let (Some([.., y, x]), true) = (spacing.as_deref_mut(), samples.is_transposed) {
            std::mem::swap(y, x);
        }
        let risk = Risk::new(
            sample,
            &noise.spectrum,
            spacing.as_deref(),
            self.memory_limit,
            self.must_stop,
        )?;

        let guess = by_rule(level * noise.spectrum.coarse_gain());
        let usual = |alpha1| self.weights(Shape::USUAL, alpha1);
        let minimum = risk.minimise(guess / level, &usual)?;
        let mut fit = Fit {
            alpha1: level * minimum.alpha1,
            is_smooth: false,
        };
        // Fine texture would pass the test for a plane, but it keeps the weight below the guess.
        if fit.alpha1 > guess && affine::is_plane(samples, level) {
            fit.alpha1 = fit.alpha1.max(PLANE_FACTOR * guess);
        } else if noise.is_quantisation {
            fit.alpha1 = fit.alpha1.max(rule::for_terraces(level, extent));
        } else if let Some(least) = self.least_smooth_gain {
            let smooth = |alpha1| self.weights(Shape::SMOOTH, alpha1);
            if risk.gain(&minimum, &smooth(minimum.alpha1))? > least {
                fit = Fit {
                    alpha1: level * risk.minimise(minimum.alpha1, &smooth)?.alpha1,
                    is_smooth: true,
                };
            }
        }
        if (self.must_stop)() {
            (fit.alpha1, fit.is_smooth) = (guess, false);
        }
        Ok(fit)
    }

    fn weights(&self, shape: Shape, alpha1: f64) -> Weights {
        let alpha1 = shape.factor * alpha1;
        let weights = self.base.with_alphas(alpha1, shape.alpha_ratio * alpha1);
        shape.tikhonov.into_iter().fold(weights, Weights::tikhonov)
    }
}
