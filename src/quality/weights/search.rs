//! The weights for denoising by least squares.

use super::check::Removed;
use super::patches::PatchSample;
use super::risk::Risk;
use super::shape::Shape;
use super::{affine, rule};
use crate::quality::noise::Noise;
use crate::quality::samples::{Samples, ramp};
use crate::{Result, Weights};

/// The weight for a plane, over the first guess. More would gain little and take longer.
const PLANE_FACTOR: f64 = 8.0;
/// On fewer pixels the risk estimate scatters more than the formula errs.
const FEWEST_PIXELS_FOR_RISK: usize = 32 * 32;
/// The noise over the image's extent. Outside this range any weight leaves the image as it is, or flat.
const SEARCHABLE_NOISE: std::ops::RangeInclusive<f64> = 1e-5..=1.0;

/// A guess fails its check if the trial removes less than this share of what the noise would give, or,
/// for correlated noise, if what it removes repeats by this much more.
const LEAST_REMOVED: f64 = 0.4;
const PATTERN: f64 = 0.2;
/// The more of the picture's variance would go as noise, the less of a pattern passes.
const PATTERN_AT_HIGH_STAKES: f64 = 0.07;
const HIGH_STAKES: [f64; 2] = [0.1, 0.3];
/// Where texture hides the noise, the estimate may be several times too high, and there is little to
/// gain. The weight is cut by up to this share.
const HIDDEN_CUT: f64 = 0.85;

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

#[derive(Clone, Copy, Default)]
pub struct Fit {
    /// That for the usual shape; another has its own factor on it.
    pub alpha1: f64,
    pub is_smooth: bool,
    /// The noise that the weight is for, and how clearly it is correlated.
    pub noise: f64,
    pub correlation: f64,
    /// Whether the weight was lowered because the data did not bear the estimate out.
    pub is_cautious: bool,
}

impl Search<'_> {
    /// Unless the `noise` was given, the guess is checked against what its trial removes.
    pub fn fit(&self, samples: &Samples<'_>, noise: &Noise) -> Result<Fit> {
        let (mut fit, removed) = self.fit_unchecked(samples, noise)?;
        if !noise.is_guess {
            return Ok(fit);
        }
        let mut hidden = noise.hidden;
        if let Some(safer) = removed.and_then(|removed| safer_guess(samples, noise, &removed)) {
            (fit, hidden) = (self.fit_unchecked(samples, &safer)?.0, safer.hidden);
            fit.is_cautious = true;
        }
        fit.alpha1 *= 1.0 - HIDDEN_CUT * hidden;
        fit.is_cautious |= hidden > 0.25;
        Ok(fit)
    }

    /// With what the best trial removed, if there were trials.
    fn fit_unchecked(
        &self,
        samples: &Samples<'_>,
        noise: &Noise,
    ) -> Result<(Fit, Option<Removed>)> {
        let (level, extent) = (noise.level, samples.extent());
        let usual_fit = |alpha1| Fit {
            alpha1,
            noise: level,
            correlation: noise.spectrum.correlation,
            ..Fit::default()
        };
        let by_rule = |noise| rule::for_denoising(samples, noise, self.base.channels);
        let is_volume = self.spacing.as_ref().is_some_and(|axes| axes.len() == 3);
        let is_searchable = !(self.must_stop)()
            && samples.pixels() >= FEWEST_PIXELS_FOR_RISK
            && SEARCHABLE_NOISE.contains(&(level / extent));
        let sample = is_searchable.then(|| PatchSample::new(samples, level, is_volume));
        let Some(sample) = sample.flatten() else {
            return Ok((usual_fit(by_rule(level)), None));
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
        let mut fit = usual_fit(level * minimum.alpha1);
        // Fine texture would pass the test for a plane, but it keeps the weight below the guess.
        if fit.alpha1 > guess && affine::is_plane(samples, level) {
            fit.alpha1 = fit.alpha1.max(PLANE_FACTOR * guess);
        } else if noise.is_quantisation {
            fit.alpha1 = fit.alpha1.max(rule::for_terraces(level, extent));
        } else if let Some(least) = self.least_smooth_gain {
            let smooth = |alpha1| self.weights(Shape::SMOOTH, alpha1);
            if risk.gain(&minimum, &smooth(minimum.alpha1))? > least {
                fit.alpha1 = level * risk.minimise(minimum.alpha1, &smooth)?.alpha1;
                fit.is_smooth = true;
            }
        }
        if (self.must_stop)() {
            return Ok((usual_fit(guess), None));
        }
        Ok((fit, Some(risk.removed(&minimum))))
    }

    fn weights(&self, shape: Shape, alpha1: f64) -> Weights {
        let alpha1 = shape.factor * alpha1;
        let weights = self.base.with_alphas(alpha1, shape.alpha_ratio * alpha1);
        shape.tikhonov.into_iter().fold(weights, Weights::tikhonov)
    }
}

/// Less noise than was guessed, if what the trial `removed` does not look like the guess.
fn safer_guess(samples: &Samples<'_>, noise: &Noise, removed: &Removed) -> Option<Noise> {
    let size = removed.size();
    let stakes = ramp((noise.level / samples.contrast()).powi(2), HIGH_STAKES);
    let allowed = PATTERN + stakes * (PATTERN_AT_HIGH_STAKES - PATTERN);
    let mut safer = if noise.spectrum.correlation > 0.0
        && (size < LEAST_REMOVED || removed.pattern() > allowed)
    {
        Noise::measure(samples, false)
    } else if size < LEAST_REMOVED {
        noise.clone()
    } else {
        return None;
    };
    safer.level = safer.level.min(size * noise.level).min(noise.level);
    Some(safer)
}
