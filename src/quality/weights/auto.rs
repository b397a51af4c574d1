//! The weights for any problem.

use ndarray::Dimension;

use super::rule;
use super::search::Search;
use super::shape::Shape;
use crate::model::{Observation, Task};
use crate::quality::noise::{Growth, Noise, Photons, check_size};
use crate::quality::samples::Samples;
use crate::{DataTerm, Error, Problem, Result, Settings, Weights};

/// Chooses α₁ and α₀ from the data.
///
/// For denoising, α₁ minimises an estimate of the squared error on a sample of the image. For the
/// other problems it follows from the noise, the contrast, the data term and K. α₀ is 2α₁. The choice
/// has no randomness, and scales with the samples. [`Restoration`](crate::Restoration) chooses the
/// rest of the model too.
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
        settings.install(|| {
            let samples = Samples::of(observation, self.range);
            self.choose_for(&samples, observation, base, settings, &|| false)
        })
    }

    /// The `observation` gives K and the data term. It has these `samples`, or a share of them.
    pub(crate) fn choose_for(
        &self,
        samples: &Samples<'_>,
        observation: &Observation,
        base: &Weights,
        settings: &Settings,
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Choice> {
        base.with_alphas(1.0, 1.0).models(observation)?;
        let (noise, alpha1) =
            self.noise_and_weight(samples, observation, base, settings, must_stop)?;
        let alpha1 = rounded(self.strength.unwrap_or(1.0) * alpha1);
        Ok(Choice {
            noise,
            alpha1,
            alpha0: rounded(Shape::USUAL.alpha_ratio * alpha1),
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
        samples: &Samples<'_>,
        observation: &Observation,
        base: &Weights,
        settings: &Settings,
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<(f64, f64)> {
        // What K blurs would pass for correlated noise.
        let is_denoising = observation.task == Task::Denoise;
        let noise = Noise::measure(samples, is_denoising).or_given(self.noise, self.quantum);
        let search = Search {
            base,
            spacing: Some(observation.operator.domain.spacing()),
            least_smooth_gain: None,
            memory_limit: settings.memory_limit(),
            must_stop,
        };
        let by_rule = |noise: f64| match is_denoising {
            true => rule::for_denoising(samples, noise, base.channels),
            false => rule::for_operator(observation, samples, noise, base.channels),
        };
        let (level, alpha1) = match observation.data_term {
            _ if observation.keep_known => (noise.level, by_rule(noise.level)),
            DataTerm::L2 if is_denoising => (noise.level, search.fit(samples, &noise)?.alpha1),
            DataTerm::L2 => (noise.level, by_rule(noise.level)),
            DataTerm::L1 => (
                noise.level,
                rule::for_absolute(observation, samples, base.channels),
            ),
            // Near the data, the Poisson term is least squares over the brightness.
            DataTerm::Poisson => {
                let (level, brightness, is_few) = self.counting(samples, noise.level);
                let alpha1 = if brightness <= 0.0 {
                    1.0
                } else if is_denoising && is_few {
                    rule::for_sparse_counts(samples, level, base.channels) / brightness
                } else if is_denoising && self.noise.is_none() {
                    let fit = |roots: &Samples<'_>| search.fit(roots, &Noise::measure(roots, true));
                    samples.mapped(|f| 2.0 * f.sqrt(), fit)?.alpha1 / brightness.sqrt()
                } else {
                    by_rule(level) / brightness
                };
                (level, alpha1)
            }
        };
        // α₁ balances the data term, which grows with its weights.
        let channels = || observation.channels.iter();
        let total: f64 = channels().map(|channel| channel.total_weight).sum();
        let observed: f64 = channels().map(|channel| channel.observed).sum();
        Ok((level, alpha1 * total / observed))
    }

    /// The noise of counts at a typical brightness, that brightness, and whether the counts are few.
    fn counting(&self, samples: &Samples<'_>, noise: f64) -> (f64, f64, bool) {
        let mean = samples.mean();
        if self.noise.is_some() {
            (noise, mean, false)
        } else if let Some(Photons { gain, count }) = Photons::measure(samples) {
            (gain * count.sqrt(), gain * count, true)
        } else {
            let at_mean = |growth: Growth| (growth.gain * (mean + growth.offset)).sqrt();
            (
                Growth::measure(samples)
                    .map_or(noise, at_mean)
                    .max(0.5 * noise),
                mean,
                false,
            )
        }
    }
}

/// To five significant digits, so that printing it loses nothing.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}
