//! The α₁ that minimises Stein's unbiased estimate of the squared error (SURE).
//!
//! For noise of covariance Σ, E‖u − clean‖² = E‖u − f‖² + 2 tr(Σ ∂u/∂f) − tr Σ. The trace comes
//! from a second solve: it is about ⟨b, u(f + εb) − u(f)⟩ / ε for a random b of covariance Σ.

use std::ops::ControlFlow;

use ndarray::{Array4, Axis, Ix3, IxDyn, Zip};

use super::check::Removed;
use super::patches::{PATCH, PatchSample};
use crate::quality::noise::Spectrum;
use crate::{Method, Problem, Result, Session, Settings, Solution, Weights, parallel};

/// ε, in units of the noise: small beside it, and large beside the error of a short solve.
const PERTURBATION: f64 = 0.2;
/// The sweeps of the first pair of solves, and of each that starts from the pair before.
const FIRST_SWEEPS: usize = 32;
const LATER_SWEEPS: usize = 16;
/// A residual, in units of the noise, at which a solve may end sooner.
const TOLERANCE: f64 = 2e-3;
/// The factor from one trial weight to the next.
const STEP: f64 = 1.35;
/// The search takes at most this many steps down and up from the first guess.
const MOST_STEPS: (i32, i32) = (6, 3);
/// A step that gains less than this share of the noise's variance is the last.
const LEAST_GAIN: f64 = 1e-3;
/// A result with fewer degrees of freedom a sample is nearly affine. Its error is so small that
/// gains below [`LEAST_GAIN`] are decibels, so the walk goes on up until the risk clearly rises.
const NEARLY_AFFINE: f64 = 0.02;
const MOST_AFFINE_STEPS: i32 = 7;

pub struct Risk<'a> {
    sample: PatchSample,
    probe: Array4<f64>,
    /// Denoising f, and f + εb.
    problems: [Problem<IxDyn>; 2],
    settings: Settings,
    must_stop: &'a (dyn Fn() -> bool + Sync),
}

pub struct Minimum {
    pub alpha1: f64,
    trial: Trial,
}

/// One weight that was tried.
struct Trial {
    /// For each sample, without the constant tr Σ.
    risk: f64,
    /// tr(Σ ∂u/∂f) for each sample: the degrees of freedom that the result has.
    divergence: f64,
    solutions: [Solution<IxDyn>; 2],
}

impl<'a> Risk<'a> {
    pub fn new(
        sample: PatchSample,
        spectrum: &Spectrum,
        spacing: Option<&[f64]>,
        memory_limit: u64,
        must_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Result<Self> {
        let (depth, height, width, channels) = sample.image.dim();
        let field = spectrum.field::<PATCH>(Ix3(depth * height, width, channels));
        let mut probe = Array4::from_shape_fn(sample.image.dim(), |(z, y, x, channel)| {
            field[(z * height + y, x, channel)]
        });
        Zip::from(&mut probe)
            .and(&sample.is_noisy)
            .for_each(|value, &noisy| *value *= f64::from(noisy));
        let perturbed = &sample.image + &(PERTURBATION * &probe);
        let problem = |image: &Array4<f64>| match spacing {
            Some(spacing) if spacing.len() == 3 => {
                let builder = Problem::builder(image.view().into_dyn());
                builder.volume().spacing(spacing).denoise()
            }
            _ => {
                let builder = Problem::builder(image.index_axis(Axis(0), 0).into_dyn());
                builder.spacing(spacing.unwrap_or(&[1.0; 2])).denoise()
            }
        };
        let problems = [problem(&sample.image)?, problem(&perturbed)?];
        // The residual is relative to the image, which may be far larger than its noise.
        let size = sample
            .image
            .fold(1.0, |size: f64, value| size.max(value.abs()));
        let settings = Settings::default()
            .method(Method::Alg2)
            .tolerance(TOLERANCE / size)
            .max_memory(memory_limit);
        Ok(Self {
            sample,
            probe,
            problems,
            settings,
            must_stop,
        })
    }

    /// A line search from `guess`, which ends at the vertex of a parabola through three risks.
    /// Weights are in units of the noise, and `model` makes all of them from α₁.
    pub fn minimise(&self, guess: f64, model: &dyn Fn(f64) -> Weights) -> Result<Minimum> {
        let weight = |steps: f64| guess * STEP.powf(steps);
        let first = self.try_weights(&model(guess), None)?;
        let above = self.try_weights(&model(weight(1.0)), Some(&first))?;
        let (direction, mut place, mut best, worse) = match above.risk < first.risk {
            true => (1, 1, above, first),
            false => (-1, 0, first, above),
        };
        let mut behind = worse.risk;
        drop(worse);
        while (1 - MOST_STEPS.0..MOST_STEPS.1).contains(&place)
            && (direction < 0 || best.divergence >= NEARLY_AFFINE)
        {
            let ahead =
                self.try_weights(&model(weight((place + direction).into())), Some(&best))?;
            if ahead.risk > best.risk {
                let shift = 0.5 * (behind - ahead.risk) / (behind + ahead.risk - 2.0 * best.risk);
                let alpha1 = weight(f64::from(place) + f64::from(direction) * shift);
                return Ok(Minimum {
                    alpha1,
                    trial: best,
                });
            }
            (place, behind, best) = (place + direction, best.risk, ahead);
            if behind - best.risk < LEAST_GAIN {
                break;
            }
        }
        let ceiling = best.risk + LEAST_GAIN;
        while direction == 1 && place < MOST_AFFINE_STEPS && best.divergence < NEARLY_AFFINE {
            best = self.try_weights(&model(weight((place + 1).into())), Some(&best))?;
            if best.risk > ceiling {
                break;
            }
            place += 1;
        }
        Ok(Minimum {
            alpha1: weight(place.into()),
            trial: best,
        })
    }

    /// What other weights gain on a minimum, as a share of its squared error. Near the best weight
    /// that error is about the trace, as it is for Wiener's filter.
    pub fn gain(&self, minimum: &Minimum, weights: &Weights) -> Result<f64> {
        let nearer = self.try_weights(weights, Some(&minimum.trial))?;
        let gain = minimum.trial.risk - self.try_weights(weights, Some(&nearer))?.risk;
        Ok(gain / minimum.trial.divergence.max(NEARLY_AFFINE))
    }

    /// What the best trial removed, and which samples carry noise.
    pub fn removed(&self, minimum: &Minimum) -> Removed {
        let mut removed = Removed {
            from_data: self.sample.image.clone(),
            from_noise: self.probe.clone(),
            is_noisy: self.sample.is_noisy.clone(),
        };
        let [plain, perturbed] = (minimum.trial.solutions.each_ref()).map(|own| own.image());
        let inputs = removed.from_data.iter_mut().zip(&mut removed.from_noise);
        for ((f, b), (u, moved)) in inputs.zip(plain.iter().zip(&perturbed)) {
            *f -= u;
            *b -= (moved - u) / PERTURBATION;
        }
        removed
    }

    fn try_weights(&self, weights: &Weights, start: Option<&Trial>) -> Result<Trial> {
        // Both solves do the same sweeps, so that their errors cancel in the difference.
        let settings = self.settings.clone().max_sweeps(if start.is_some() {
            LATER_SWEEPS
        } else {
            FIRST_SWEEPS
        });
        let solve = |index: usize| {
            let session = Session::new(&self.problems[index], weights, &settings);
            let session = session.on_progress(|_| match (self.must_stop)() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
            match start {
                Some(trial) => session.start_from(trial.solutions[index].state()).solve(),
                None => session.solve(),
            }
        };
        let (plain, perturbed) = parallel::join(|| solve(0), || solve(1));
        let solutions = [plain?, perturbed?];
        let (mut misfit, mut trace, mut count) = (0.0, 0.0, 0.0);
        let [plain, perturbed] = solutions.each_ref().map(|solution| solution.image());
        let inputs = self.sample.image.indexed_iter().zip(&self.probe);
        for ((((z, y, x, _), f), b), (u, moved)) in inputs.zip(plain.iter().zip(&perturbed)) {
            if self.sample.is_scored[(z, y, x)] {
                misfit += (u - f).powi(2);
                trace += b * (moved - u) / PERTURBATION;
                count += 1.0;
            }
        }
        Ok(Trial {
            risk: (misfit + 2.0 * trace) / count,
            divergence: trace / count,
            solutions,
        })
    }
}
