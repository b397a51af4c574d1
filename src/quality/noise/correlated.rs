//! The noise, if it is correlated between neighbours, and how far the data bears that out.
//!
//! A picture's power falls with the frequency by a power law, and white noise flattens its fine end.
//! The power of noise that has been through a filter, as in a camera, bends the other way: it is level
//! at the coarse end and falls ever faster.

use super::covariance::Covariance;
use super::flat::{BANDS, FINE, Stratum, mean_power, mixed_frequencies};
use super::spectrum::variance_of;
use crate::quality::samples::{Samples, ramp};

// Each pair holds the value at which a sign counts for nothing, and that at which it counts in full.

/// The mean k + l in each band.
const FREQUENCIES: [f64; BANDS] = [2.7, 4.6, 6.6, 8.4, 10.4, 12.7];
/// By how much the exponent of the power law is steeper at the fine end than at the coarse one.
const BEND: [f64; 2] = [0.75, 1.2];
/// A photograph's own grain bends less, but is faint. So a smaller bend counts too, if the coarse end is
/// level and the noise is this share of the picture's extent.
const SMALL_BEND: [f64; 2] = [0.35, 0.65];
const LEVEL_END: [f64; 2] = [1.0, 0.7];
const STRONG: [f64; 2] = [0.025, 0.04];
/// The exponent at the coarse end. A steeper one is that of a smooth picture.
const COARSE_END: [f64; 2] = [3.1, 2.5];
/// Power that rises towards finer detail is that of a pattern.
const RISING: [f64; 2] = [-1.2, -0.6];
/// The mean normality of the strata that are about as quiet as the noise. In dense print one stratum
/// may pass for noise, but the others do not.
const AGREEMENT: [f64; 2] = [0.45, 0.75];
/// Few blocks cannot tell correlated noise from the picture.
const BLOCKS: [f64; 2] = [200.0, 300.0];
/// A stratum's power over that of the quietest. Noise varies with the brightness, but not this much.
const LOUDER: [f64; 2] = [25.0, 6.0];
/// The share of the picture's variance that would be noise. Gravel, seen from afar, has the spectrum of
/// a camera's noise, but would leave little of a picture. So a large share needs further evidence.
const SMALL_SHARE: [f64; 2] = [0.3, 0.15];
/// One kind is a bend as sharp as only a filter makes, if some picture is left.
const SHARP_BEND: [f64; 2] = [1.7, 2.1];
const SOME_PICTURE: [f64; 2] = [0.8, 0.65];
/// Another is that the channels differ in it. A texture is much the same in all of them.
const COHERENCE: [f64; 2] = [0.9, 0.8];
/// The third is that it is this faint beside the brightness of a colour picture, as on a blank wall.
const FAINT: [f64; 2] = [0.05, 0.03];

#[derive(Default)]
pub struct Correlated {
    /// At each mixed frequency.
    pub power: Vec<Covariance>,
    /// From 0 to 1.
    pub confidence: f64,
}

impl Correlated {
    /// `None` if no stratum looks like noise. `known` is the confidence that all channels together gave.
    pub fn measure(samples: &Samples<'_>, strata: &[Stratum], known: f64) -> Option<Self> {
        let is_noise =
            |stratum: &&Stratum| stratum.normality > 0.0 && !stratum.bands().contains(&0.0);
        let candidates: Vec<_> = strata.iter().filter(is_noise).collect();
        let loudness = |stratum: &Stratum| mean_power(&stratum.power, 0..=FINE - 1);
        let quietest = (candidates.iter())
            .map(|stratum| loudness(stratum) / stratum.normality.powi(2))
            .reduce(f64::min)?;
        let trust =
            |stratum: &Stratum| stratum.normality * ramp(loudness(stratum) / quietest, LOUDER);
        let weighted: Vec<_> = (candidates.iter())
            .map(|&stratum| (trust(stratum) * stratum.blocks as f64, stratum))
            .collect();

        // A mean of logarithms gives each stratum's shape the same say, however loud it is.
        let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
        let mut shape = [0.0; BANDS];
        for (weight, stratum) in &weighted {
            (shape.iter_mut().zip(stratum.bands()))
                .for_each(|(sum, own)| *sum += weight / total * own.ln());
        }
        let exponent = |from: usize, to: usize| {
            (shape[from] - shape[to]) / (FREQUENCIES[to] / FREQUENCIES[from]).ln()
        };
        let bend = exponent(1, BANDS - 1) - exponent(0, 1).max(0.0);

        let at_frequency = |index: usize| {
            let terms = weighted
                .iter()
                .map(|(weight, own)| (*weight, &own.power[index]));
            Covariance::mean(terms, samples.channels())
        };
        let power = without_picture((0..mixed_frequencies().count()).map(at_frequency).collect());

        let blocks: usize = strata.iter().map(|stratum| stratum.blocks).sum();
        let variance = variance_of(&power);
        let share = variance / samples.contrast().powi(2);
        let is_mild = ramp(bend, SMALL_BEND)
            * ramp(exponent(0, 1), LEVEL_END)
            * ramp(variance.sqrt() / samples.extent(), STRONG);
        let is_no_texture = ramp(share, SMALL_SHARE)
            .max(ramp(bend, SHARP_BEND) * ramp(share, SOME_PICTURE))
            .max(ramp(
                Covariance::mean(power.iter().map(|own| (1.0, own)), samples.channels())
                    .coherence(),
                COHERENCE,
            ))
            .max(
                f64::from(samples.channels() > 1)
                    * ramp(variance.sqrt() / samples.magnitude(), FAINT),
            )
            .max(known);
        let quiet = |stratum: &Stratum| ramp(loudness(stratum) / quietest, LOUDER);
        let agreement =
            strata.iter().map(trust).sum::<f64>() / strata.iter().map(quiet).sum::<f64>();
        let confidence = ramp(agreement, AGREEMENT)
            * ramp(exponent(0, 1), COARSE_END)
            * ramp(exponent(0, 1), RISING)
            * ramp(blocks as f64, BLOCKS)
            * ramp(bend, BEND).max(is_mild)
            * is_no_texture;
        Some(Self { power, confidence })
    }
}

/// The picture adds most to the coarsest band. That may rise no more steeply than the others do.
fn without_picture(mut power: Vec<Covariance>) -> Vec<Covariance> {
    let [coarsest, coarse, middle, fine] =
        [0..=0, 1..=1, 2..=2, FINE..=BANDS - 1].map(|bands| mean_power(&power, bands));
    let steepest = (coarse / middle).max(middle / fine);
    let excess = (coarsest / coarse / steepest).max(1.0);
    for (frequency, power) in mixed_frequencies().zip(&mut power) {
        if frequency.band() == 0 {
            *power = power.scaled(excess.recip());
        }
    }
    power
}
