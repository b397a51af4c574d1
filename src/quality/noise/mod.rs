//! Measuring noise, and adding it. `docs/weights.md` describes the method.

mod blocks;
mod correlated;
mod cosine;
mod covariance;
mod differences;
mod flat;
mod growth;
mod impulses;
mod photons;
mod quiet;
mod specks;
mod spectrum;
mod white;

use ndarray::{Array, ArrayView, Dimension};

pub use growth::{Growth, Law};
pub use impulses::{ImpulseLimits, Impulses, repair_impulses};
pub use photons::Photons;
pub use spectrum::Spectrum;

use self::blocks::{Blocks, NoBlocks};
use self::correlated::Correlated;
use self::white::White;
use super::samples::{Samples, ramp};
use crate::model::LARGEST_MAGNITUDE;
use crate::random::standard_normal;
use crate::{Error, Problem, Result};

/// Differences below this share of the samples' size are the rounding of `f64`, not noise.
const ROUNDING: f64 = 1e-14;
/// This share of neighbours is equal where the noise is under two thirds of a step.
const QUANTISED: f64 = 0.4;
/// With this share of clipped samples, the least clipped blocks are the busiest, and they hide the noise.
const CLIPPED: [f64; 2] = [0.05, 0.15];
/// Noise exceeds its level across slices by this factor only if neighbouring slices share most of it.
const SHARED_BY_SLICES: f64 = 2.5;

/// The standard deviation of the noise in an image of shape (H, W) or (H, W, C).
///
/// It is measured in the flattest parts of the image, leaving out padding and clipped areas, and
/// allows for noise that is correlated between neighbouring pixels. Of several channels it is the
/// root mean square. A drawing without noise gives 0; random texture as fine as a pixel counts as
/// noise.
///
/// # Errors
///
/// Those of [`Problem::denoise`].
///
/// # Examples
///
/// ```
/// use tgvsolve::quality::{add_noise, estimate_noise};
///
/// let ramp = ndarray::Array2::from_shape_fn((96, 96), |(_, x)| x as f64 / 96.0);
/// let noisy = add_noise(ramp.view(), 0.05, 7)?;
/// assert!((estimate_noise(noisy.view())? - 0.05).abs() < 0.005);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn estimate_noise<D: Dimension>(image: ArrayView<'_, f64, D>) -> Result<f64> {
    let problem = Problem::denoise(image)?;
    Ok(Noise::measure(&Samples::of(&problem.observation, None), true).level)
}

/// The image plus white Gaussian noise, not clipped. A seed gives the same noise on every machine.
///
/// # Errors
///
/// If `standard_deviation` is negative or not a number of at most 1e60.
pub fn add_noise<D: Dimension>(
    image: ArrayView<'_, f64, D>,
    standard_deviation: f64,
    seed: u64,
) -> Result<Array<f64, D>> {
    check_size("the noise", standard_deviation)?;
    let mut noisy = image.as_standard_layout().into_owned();
    for (sample, draw) in noisy.iter_mut().zip(standard_normal(seed)) {
        *sample += standard_deviation * draw;
    }
    Ok(noisy)
}

pub fn check_size(name: &str, value: f64) -> Result<()> {
    if (0.0..=LARGEST_MAGNITUDE).contains(&value) {
        return Ok(());
    }
    Err(Error::InvalidSetting(format!(
        "{name} is {value:?}; it must be a number from 0 to {LARGEST_MAGNITUDE:e}"
    )))
}

/// The noise in some data.
#[derive(Clone)]
pub struct Noise {
    /// Its standard deviation.
    pub level: f64,
    /// How its variance is spread over frequencies and channels.
    pub spectrum: Spectrum,
    /// Whether it is mostly the rounding of smooth data to steps, as in a depth map.
    pub is_quantisation: bool,
    /// From 0 to 1: how far texture hides it, so that the level is only an upper bound.
    pub hidden: f64,
    /// False if the level was given, or is that of rounding. Only a guess is checked.
    pub is_guess: bool,
}

impl Noise {
    /// Unless `may_be_correlated`, only the finest detail counts and the noise is taken as white.
    pub fn measure(samples: &Samples<'_>, may_be_correlated: bool) -> Self {
        Self::with_evidence(samples, may_be_correlated.then_some(0.0))
    }

    /// The noise in one channel of the same data, or in a mixture of its channels. Whether that noise
    /// is correlated shows better in all channels together.
    pub fn in_part(&self, part: &Samples<'_>, may_be_correlated: bool) -> Self {
        Self::with_evidence(part, may_be_correlated.then_some(self.spectrum.correlation))
    }

    /// `correlation` is the confidence in correlated noise so far; `None` rules it out.
    fn with_evidence(samples: &Samples<'_>, correlation: Option<f64>) -> Self {
        let white = |level| Self::white(level, samples.channels());
        let in_differences = || white(differences::noise_level(samples));
        let noise = match blocks::usable(samples) {
            Ok(blocks) => Self::in_blocks(samples, &blocks, correlation).unwrap_or(white(0.0)),
            Err(NoBlocks::TooFew) => in_differences(),
            Err(NoBlocks::Drawing) => white(0.0),
        };
        // Fine structure that fills a volume has the spectrum of correlated noise, but it goes on
        // from slice to slice. Slices that repeat exactly tell nothing.
        let is_structure = |across: f64| across > 0.0 && noise.level > SHARED_BY_SLICES * across;
        if noise.spectrum.correlation > 0.0
            && differences::level_across_slices(samples).is_some_and(is_structure)
        {
            return Self::measure(samples, false);
        }
        if noise.level > ROUNDING * (samples.magnitude() + samples.extent()) {
            noise
        } else {
            white(0.0)
        }
    }

    fn white(level: f64, channels: usize) -> Self {
        Self {
            level,
            spectrum: Spectrum::white(channels),
            is_quantisation: false,
            hidden: 0.0,
            is_guess: true,
        }
    }

    /// `None` if the blocks hold no noise.
    fn in_blocks(samples: &Samples<'_>, blocks: &Blocks, correlation: Option<f64>) -> Option<Self> {
        let strata = flat::strata(samples, blocks);
        let is_quantisation = blocks.equal >= QUANTISED;
        let white = White::measure(samples, &strata, is_quantisation)?;
        let correlated = correlation.and_then(|known| Correlated::measure(samples, &strata, known));
        let Correlated { power, confidence } = correlated.unwrap_or_default();
        let (level, spectrum) = Spectrum::between(&white.covariance, &power, confidence)?;
        Some(Self {
            level,
            spectrum,
            is_quantisation,
            hidden: white
                .hidden
                .max(white.structure * ramp(blocks.clipped, CLIPPED))
                * (1.0 - confidence),
            is_guess: true,
        })
    }

    /// With the level that is `given`, or else at least the error of rounding to this `quantum`.
    pub fn or_given(self, given: Option<f64>, quantum: Option<f64>) -> Self {
        let rounding = quantum.unwrap_or(0.0) / 12.0_f64.sqrt();
        let level = given.unwrap_or(self.level.max(rounding));
        let is_guess = given.is_none() && self.level > rounding;
        Self {
            level,
            is_guess,
            ..self
        }
    }
}
