//! The weights of each group of channels.

use super::diagnosis::{Diagnosis, Scene};
use crate::quality::{
    AutoWeights, Fit, Noise, Photons, Samples, Search, Shape, Softness, coupling, for_blur,
    for_correlated_noise, for_few_photons, is_terraced, ramp, rounded,
};
use crate::restoration::options::ColourModel;
use crate::restoration::prepare::{self, Data, Kernel, Transform};
use crate::restoration::split;
use crate::{Channels, Levels, Result, Weights};

// The constants are fitted on the pictures of `docs/weights.md`.

/// The α₁ of guided chroma over that of the luma. A camera has smoothed the chroma's noise into
/// blotches, which no estimate tells from colour.
const GUIDED_CHROMA: f64 = 3.7;
/// The share of the squared error that the shape for smooth subjects must gain, as it is slower to
/// solve. Counted light has mostly come through optics that leave no sharp edge, and what the risk
/// estimate takes for fine detail there is noise: so it may seem to lose a little.
const LEAST_SMOOTH_GAIN: f64 = 0.07;
const LEAST_SMOOTH_GAIN_OF_COUNTS: f64 = -0.1;
/// A root does not even out all of the noise, and an estimate that is too low costs several times
/// as much as one too high.
const STABILISED_NOISE: f64 = 1.05;
/// A voxel has half as many neighbours again as a pixel, and takes this share of its weight.
const IN_A_VOLUME: f64 = 0.6;
/// In a dark scene the bound at 0 holds most of the ringing down, and leaves the weight this share.
/// Fitted on blurred counts of stars, cells and bars.
const IN_THE_DARK: f64 = 0.5;
/// Most of a sky is blank, and stays calm only if α₁ is this multiple of the noise in Kᵀf.
const ON_A_SKY: f64 = 1.3;
/// The least α₁ over a JPEG's quantisation step. Its blocks and ripples depend on the picture, so the
/// risk estimate does not see them. Fitted on eight pictures at qualities from 10 to 85.
const JPEG: f64 = 0.1;
/// The α₁ that evens out terraces, over their step. The risk estimate does not see them either.
const TERRACES: f64 = 0.7;
/// The confidence in correlated noise over which its weight is raised gradually.
const RAISING: [f64; 2] = [0.3, 0.9];

impl Diagnosis<'_> {
    pub(super) fn weights(&mut self) -> Result<()> {
        let is_plain = self.resolved.plain;
        let by_risk = self.resolved.is_denoising() && self.resolved.is_least_squares();
        if !by_risk {
            self.keep_one_page()?;
        }
        let (given, pages) = (self.resolved.clone(), self.pages.clone());
        let whole = Self::data(&given, &pages)?;
        let windows = split::hole_windows(&given, &whole).into_iter().flatten();
        let largest = windows.max_by_key(|window| window.pixels());
        let data = largest.map_or(whole.view(), |window| whole.within(&window.region));
        let samples = data.for_estimates();
        let measured = Noise::measure(&samples, given.is_denoising());
        let quantum = data.levels.map(Levels::quantum);
        let measured_level = measured.level;
        let noise = measured.or_given(given.noise, quantum);
        self.chosen.noise = Some(noise.level);
        if !is_plain && data.channels() > 1 {
            self.channels(&data, &samples, &noise);
        }

        let resolved = &self.resolved.clone();
        let transform = Transform::new(resolved, data.channels())?;
        let variables = (transform.as_ref()).map_or(data.view(), |to| to.of_data(data.view()));
        let mut groups = split::groups(resolved, data.channels())?;
        let mut base = prepare::weights(resolved, &groups[0].alphas.0)?;
        // Weights that are given for the channels, or one for them all, leave one α₁ to choose.
        let is_shared = is_plain || resolved.channel_weights.is_some();
        if is_shared && !resolved.has_luma() && groups.len() > 1 {
            groups.truncate(1);
            groups[0].channels = 0..data.channels();
            base = base.channels(Channels::Separate);
        }
        let noise_of = |part: &Samples<'_>| {
            // What the channels together do not show, one of them shows by chance.
            let mut own = noise.in_part(
                part,
                !resolved.has_luma() || noise.spectrum.correlation > 0.0,
            );
            if resolved.is_stabilised() {
                // A given level is that of the samples, and scales the estimate for their roots.
                own.level *= match resolved.noise {
                    Some(level) if measured_level > 0.0 => level / measured_level,
                    _ => STABILISED_NOISE,
                };
                own.is_guess = resolved.noise.is_none();
                return own;
            }
            // No mixture of the channels has more noise than they have together.
            own.level = (own.level).min(measured_level * (data.channels() as f64).sqrt());
            own.or_given(resolved.noise, quantum)
        };
        // Whoever asks for guided chroma is sure of it.
        let (mut fits, mut sureness) = (Vec::<Fit>::new(), f64::from(given.has_luma()));
        for group in &groups {
            let part = variables.of_channels(group.channels.clone());
            let mut fit = if group.is_guided {
                let alpha1 = (GUIDED_CHROMA * sureness).max(1.0) * fits[0].alpha1;
                fits.push(Fit { alpha1, ..fits[0] });
                continue;
            } else if !by_risk {
                let fit = self.fit_by_rule(&part, &base)?;
                self.chosen.noise = Some(if groups.len() > 1 {
                    noise.level
                } else {
                    fit.noise
                });
                fits.push(fit);
                continue;
            } else if transform.is_none() && groups.len() == 1 {
                let fit = self.fit_denoising(&part, &samples, &noise, &base, &mut sureness)?;
                self.chosen.noise = Some(fit.noise);
                fit
            } else {
                let samples = part.for_estimates();
                let noise = noise_of(&samples);
                self.fit_denoising(&part, &samples, &noise, &base, &mut sureness)?
            };
            if let (Some(step), None, false) = (
                pages[0].coding().jpeg_step,
                resolved.noise,
                resolved.is_stabilised(),
            ) {
                // Luma is the sum of the channels over √3, and so has the weight of three coupled ones.
                let coupled = if resolved.has_luma() {
                    3
                } else {
                    part.channels()
                };
                let least = JPEG * step * coupling(coupled, base.channels);
                if fit.alpha1 < least {
                    fit = Fit {
                        alpha1: least,
                        ..Fit::default()
                    };
                    self.note("a JPEG's blocks");
                }
            }
            // α₁ balances the data term, which grows with its weights.
            fit.alpha1 *= part.mean_weight();
            fits.push(fit);
        }
        self.state_weights(&fits, is_shared);
        Ok(())
    }

    /// For correlated noise, it also tells how `sure` it is that this is no grain.
    fn fit_denoising(
        &mut self,
        data: &Data<'_>,
        samples: &Samples<'_>,
        noise: &Noise,
        base: &Weights,
        sure: &mut f64,
    ) -> Result<Fit> {
        let resolved = &self.resolved;
        let share = if resolved.task.is_volume {
            IN_A_VOLUME
        } else {
            1.0
        };
        let has_open_shape = self.has_open_shape() && !resolved.has_luma();
        if let Some(photons) = self
            .has_few_photons
            .then(|| Photons::measure(samples))
            .flatten()
        {
            let noise = photons.gain * photons.count.sqrt();
            self.chosen.noise = Some(noise);
            return Ok(Fit {
                alpha1: share * for_few_photons(samples, photons, base.channels),
                is_smooth: has_open_shape,
                noise,
                ..Fit::default()
            });
        }
        let step = data
            .levels
            .map(Levels::quantum)
            .filter(|_| has_open_shape && resolved.noise.is_none());
        if let Some(step) =
            step.filter(|&step| noise.level < 0.5 * step && is_terraced(samples, step))
        {
            return Ok(Fit {
                alpha1: TERRACES * step * coupling(samples.channels(), base.channels),
                is_smooth: true,
                noise: noise.level,
                ..Fit::default()
            });
        }
        let search = Search {
            base,
            spacing: (data.spacing.clone())
                .or_else(|| resolved.task.is_volume.then(|| vec![1.0; 3])),
            least_smooth_gain: has_open_shape.then_some(match resolved.is_stabilised() {
                true => LEAST_SMOOTH_GAIN_OF_COUNTS,
                false => LEAST_SMOOTH_GAIN,
            }),
            memory_limit: resolved.task.settings.memory_limit(),
            must_stop: &|| self.must_stop(),
        };
        let mut fit = search.fit(samples, noise)?;
        let raising = if resolved.plain {
            0.0
        } else {
            ramp(fit.correlation, RAISING)
        };
        // On grey pictures the raised weight loses as often as it gains, and may end below the input.
        let is_raised = resolved.has_luma() || resolved.task.is_volume;
        if is_raised && raising > 0.0 && fit.alpha1 > 0.0 {
            let raised =
                for_correlated_noise(samples, share * fit.noise, fit.alpha1, base.channels);
            fit.alpha1 *= (raised.alpha1 / fit.alpha1).powf(raising);
            *sure = raising * raised.sureness;
        }
        if raising > 0.0 && !self.chosen.findings.contains(&"correlated noise") {
            self.chosen.findings.insert(0, "correlated noise");
        }
        if fit.is_cautious {
            self.note("less smoothing since structure may pass for noise");
        }
        Ok(fit)
    }

    /// Adds a finding, unless another group of channels has.
    fn note(&mut self, finding: &'static str) {
        if !self.chosen.findings.contains(&finding) {
            self.chosen.findings.push(finding);
        }
    }

    fn has_open_shape(&self) -> bool {
        let stated = &self.resolved.stated;
        stated.alpha0.is_none()
            && stated.tikhonov.is_none()
            && !self.resolved.is_tv()
            && !self.resolved.plain
    }

    /// The groups share their shape, so that for smooth subjects needs half of them.
    fn state_weights(&mut self, fits: &[Fit], is_shared: bool) {
        let is_smooth = 2 * fits.iter().filter(|fit| fit.is_smooth).count() >= fits.len();
        let shape = match self.resolved.colour {
            _ if is_smooth && !self.resolved.is_denoising() => Shape::SMOOTH_AND_BLURRED,
            _ if is_smooth => Shape::SMOOTH,
            ColourModel::LumaGuided if self.has_open_shape() => Shape::CAMERA,
            _ => Shape::USUAL,
        };
        let alphas = fits.iter().map(|fit| fit.alpha1);
        let first = alphas.clone().find(|&alpha| alpha > 0.0).unwrap_or(0.0);
        let alpha1 = rounded(self.resolved.strength * shape.factor * first);
        self.choose(|o| &mut o.alpha1, alpha1.into());
        if !self.resolved.is_tv() {
            self.choose(
                |o| &mut o.alpha0,
                rounded(shape.alpha_ratio * alpha1).into(),
            );
        }
        if let Some(tikhonov) = shape.tikhonov {
            self.choose(|o| &mut o.tikhonov, tikhonov);
        }
        if is_smooth && !self.has_few_photons {
            self.chosen.findings.push("a smooth subject");
        }
        if fits.len() > 1 && first > 0.0 && !is_shared {
            let factors = alphas.map(|alpha| rounded(alpha / first));
            self.choose(|o| &mut o.channel_weights, factors.collect());
        }
    }

    fn fit_by_rule(&self, data: &Data<'_>, base: &Weights) -> Result<Fit> {
        let resolved = &self.resolved;
        let mut auto = AutoWeights::default();
        if let Some(noise) = resolved.noise {
            auto = auto.noise(noise);
        }
        if let Some(levels) = data.levels {
            auto = auto.quantum(levels.quantum());
        }
        // Of the problem, the rule needs only K and statistics, and the whole may not fit in memory.
        let subsample = (resolved.tile).map_or(data.view(), |_| split::subsample(resolved, data));
        let (problem, samples) = (
            prepare::problem(resolved, &subsample)?,
            data.for_estimates(),
        );
        let choice = auto.choose_for(
            &samples,
            &problem.observation,
            base,
            &resolved.task.settings,
            &|| self.must_stop(),
        )?;
        let mut fit = Fit {
            alpha1: choice.alpha1,
            noise: choice.noise,
            ..Fit::default()
        };
        let kernel = Kernel::of(resolved).filter(|_| resolved.is_least_squares());
        let softness = kernel.and_then(|kernel| {
            Softness::measure(
                &samples,
                fit.noise,
                kernel.lines().each_ref().map(Vec::as_slice),
            )
        });
        let least = softness.as_ref().map_or(0.0, Softness::multiple);
        fit.alpha1 *= match self.scene {
            Scene::Dark => IN_THE_DARK * for_blur(&samples, fit.noise, least / IN_THE_DARK),
            Scene::Sky if resolved.is_least_squares() => {
                for_blur(&samples, fit.noise, least.max(ON_A_SKY))
            }
            Scene::Sky | Scene::Ordinary => for_blur(&samples, fit.noise, least),
        };
        fit.is_smooth = self.has_open_shape() && softness.is_some_and(|own| own.is_smooth());
        Ok(fit)
    }
}
