//! The weights of each group of channels.

use super::diagnosis::Diagnosis;
use crate::quality::{
    AutoWeights, Fit, Noise, Photons, Samples, Search, Shape, for_correlated_noise,
    for_few_photons, rounded,
};
use crate::restoration::options::ColourModel;
use crate::restoration::prepare::{self, Data, Transform};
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
            let mut own = Noise::measure(part, true);
            if resolved.is_stabilised() {
                // A given level is that of the samples, and scales the estimate for their roots.
                own.level *= match resolved.noise {
                    Some(level) if measured_level > 0.0 => level / measured_level,
                    _ => STABILISED_NOISE,
                };
                return own;
            }
            // No mixture of the channels has more noise than they have together.
            own.level = (own.level).min(measured_level * (data.channels() as f64).sqrt());
            own.or_given(resolved.noise, quantum)
        };
        let (mut fits, mut sureness) = (Vec::<Fit>::new(), 1.0);
        for group in &groups {
            let part = variables.of_channels(group.channels.clone());
            let mut fit = if group.is_guided {
                let alpha1 = (GUIDED_CHROMA * sureness).max(1.0) * fits[0].alpha1;
                fits.push(Fit { alpha1, ..fits[0] });
                continue;
            } else if !by_risk {
                let (mut fit, level) = self.fit_by_rule(&part, &base)?;
                if self.is_dark {
                    fit.alpha1 *= IN_THE_DARK;
                }
                self.chosen.noise = Some(if groups.len() > 1 { noise.level } else { level });
                fits.push(fit);
                continue;
            } else if transform.is_none() && groups.len() == 1 {
                self.fit_denoising(&part, &samples, &noise, &base, &mut sureness)?
            } else {
                let samples = part.for_estimates();
                let noise = noise_of(&samples);
                self.fit_denoising(&part, &samples, &noise, &base, &mut sureness)?
            };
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
            self.chosen.noise = Some(photons.gain * photons.count.sqrt());
            return Ok(Fit {
                alpha1: share * for_few_photons(samples, photons, base.channels),
                is_smooth: has_open_shape,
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
        if !resolved.plain && !noise.spectrum.is_white() && noise.level > 0.0 {
            let estimates = (share * noise.level, fit.alpha1);
            (fit.alpha1, *sure) = for_correlated_noise(samples, estimates, base.channels);
            if !self.chosen.findings.contains(&"correlated noise") {
                self.chosen.findings.insert(0, "correlated noise");
            }
        }
        Ok(fit)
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

    /// With the noise that it rests on.
    fn fit_by_rule(&self, data: &Data<'_>, base: &Weights) -> Result<(Fit, f64)> {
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
        Ok((
            Fit {
                alpha1: choice.alpha1,
                is_smooth: false,
            },
            choice.noise,
        ))
    }
}
