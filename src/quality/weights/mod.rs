//! The choice of α₁ and α₀ from the data. `docs/weights.md` describes the method.

mod affine;
mod mosaic;
mod risk;
mod rule;

use ndarray::Dimension;

use super::noise::{Noise, check_size};
use super::samples::Samples;
use crate::model::{Observation, Task};
use crate::{Error, Problem, Result, Settings, Weights};
use mosaic::Mosaic;
use risk::Risk;

/// α₀ over α₁.
pub const BEND_RATIO: f64 = 2.0;
/// The weight for a plane, over the first guess. More would gain little and take longer.
const PLANE_FACTOR: f64 = 8.0;
/// On fewer pixels the risk estimate scatters more than the formula errs.
const FEWEST_PIXELS_FOR_RISK: usize = 32 * 32;
/// Noise outside this range of shares of the image's extent leaves the risk nothing to tell: the
/// image stays as it is, or becomes flat.
const TELLING_NOISE: std::ops::RangeInclusive<f64> = 1e-5..=1.0;

/// Chooses α₁ and α₀ from the data.
///
/// For denoising, α₁ minimises an estimate of the squared error on a sample of the image. For the
/// other problems it follows from the noise, the contrast and K. α₀ is 2α₁. The choice has no
/// randomness, and scales with the samples.
///
/// ```
/// use tgvsolve::quality::{AutoWeights, add_noise, psnr};
/// use tgvsolve::{Problem, Settings, Weights};
///
/// let ramp = ndarray::Array2::from_shape_fn((64, 64), |(_, x)| x as f64 / 64.0);
/// let noisy = add_noise(ramp.view(), 0.1, 1)?;
/// let (problem, settings) = (Problem::denoise(noisy.view())?, Settings::default());
///
/// let choice = AutoWeights::default().choose(&problem, &Weights::new(0.0, 0.0), &settings)?;
/// let solution = problem.solve(&choice.weights(), &settings)?;
/// assert!(psnr(solution.image(), ramp.view(), 1.0)? > 32.0);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AutoWeights {
    noise: Option<f64>,
    strength: Option<f64>,
    quantum: Option<f64>,
    range: Option<(f64, f64)>,
}

/// The weights that [`AutoWeights::choose`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The standard deviation of the noise, as given or as estimated.
    pub noise: f64,
    /// α₁, rounded to five significant digits so that printing it loses nothing.
    pub alpha1: f64,
    /// α₀, rounded likewise.
    pub alpha0: f64,
    base: Weights,
}

impl Choice {
    /// The base weights with the chosen α₁ and α₀.
    pub fn weights(&self) -> Weights {
        self.base.with_alphas(self.alpha1, self.alpha0)
    }
}

impl AutoWeights {
    /// The standard deviation of the noise, on the scale of the samples, in place of its estimate.
    pub fn noise(self, standard_deviation: f64) -> Self {
        Self {
            noise: Some(standard_deviation),
            ..self
        }
    }

    /// Multiplies the chosen weights: more than the default of 1 smooths more.
    pub fn strength(self, factor: f64) -> Self {
        Self {
            strength: Some(factor),
            ..self
        }
    }

    /// The step between the levels of integer samples, such as 1/255. The estimate of the noise is
    /// then at least the error of rounding, `step`/√12.
    pub fn quantum(self, step: f64) -> Self {
        Self {
            quantum: Some(step),
            ..self
        }
    }

    /// The levels at which the samples were clipped. Samples at or beyond them carry no noise.
    /// The least and the greatest sample of each channel always count as clipped.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self {
            range: Some((low, high)),
            ..self
        }
    }

    /// Chooses the weights for `problem`.
    ///
    /// `base` gives a, ν and the channel mode; its α₁ and α₀ are ignored. Of `settings`, only the
    /// threads and the memory limit apply.
    ///
    /// # Errors
    ///
    /// If an option, a base weight or a setting is out of range, or the trial solves would not fit
    /// in memory.
    pub fn choose<D: Dimension>(
        &self,
        problem: &Problem<D>,
        base: &Weights,
        settings: &Settings,
    ) -> Result<Choice> {
        self.validate()?;
        let observation = &problem.observation;
        base.with_alphas(1.0, 1.0).models(observation)?;
        let (noise, alpha1) =
            settings.install(|| self.noise_and_weight(observation, base, settings))?;
        let alpha1 = rounded(self.strength.unwrap_or(1.0) * alpha1);
        Ok(Choice {
            noise,
            alpha1,
            alpha0: rounded(BEND_RATIO * alpha1),
            base: base.clone(),
        })
    }

    fn validate(&self) -> Result<()> {
        for (name, value) in [
            ("the noise", self.noise),
            ("the strength", self.strength),
            ("the quantum", self.quantum),
        ] {
            value.map_or(Ok(()), |value| check_size(name, value))?;
        }
        match self.range {
            Some((low, high)) if !low.lt(&high) => Err(Error::InvalidSetting(format!(
                "the range is {low:?} to {high:?}; give two numbers, the lower one first"
            ))),
            _ => Ok(()),
        }
    }

    fn noise_and_weight(
        &self,
        observation: &Observation,
        base: &Weights,
        settings: &Settings,
    ) -> Result<(f64, f64)> {
        let samples = Samples::new(observation, self.range);
        // What K blurs would pass for correlated noise.
        let denoising = observation.task == Task::Denoise;
        let Noise {
            level,
            spectrum,
            is_terraced,
        } = Noise::measure(&samples, denoising);
        let rounding = self.quantum.unwrap_or(0.0) / 12.0_f64.sqrt();
        let noise = self.noise.unwrap_or(level.max(rounding));
        if !denoising
            || samples.height * samples.width < FEWEST_PIXELS_FOR_RISK
            || !TELLING_NOISE.contains(&(noise / samples.extent))
        {
            return Ok((noise, rule::alpha1(observation, noise, base.channels)));
        }
        let guess = rule::alpha1(observation, noise * spectrum.coarse_gain(), base.channels);
        let risk = Risk::new(
            Mosaic::new(&samples, noise),
            &spectrum,
            base,
            settings.memory_limit(),
        )?;
        let least = if is_terraced {
            rule::for_terraces(noise, samples.extent)
        } else {
            0.0
        };
        let mut alpha1 = noise * risk.minimise(guess / noise)?;
        // Fine texture would pass the test for a plane, but it keeps the weight below the guess.
        if alpha1 > guess && affine::is_plane(&samples, noise) {
            alpha1 = alpha1.max(PLANE_FACTOR * guess);
        }
        Ok((noise, least.max(alpha1)))
    }
}

fn rounded(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}
