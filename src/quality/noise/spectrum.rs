//! How the variance of noise is spread over frequencies and channels, and random fields like it.

use std::array::from_fn;

use ndarray::{Array3, Axis, Ix3, indices};

use super::blocks::{AREA, SIDE};
use super::cosine::Cosines;
use super::covariance::Covariance;
use crate::random::standard_normal;

/// Not a seed that a user would give to `add_noise`: a field must be independent of the noise.
const SEED: u64 = 0x5eed_0f70_e9a0_be55;

/// The covariance between channels at each frequency of a block, scaled to a total variance of 1.
#[derive(Clone)]
pub struct Spectrum {
    power: Vec<Covariance>,
    /// From 0 for white noise to 1 for noise that is clearly correlated between neighbours.
    pub correlation: f64,
}

impl Spectrum {
    pub fn white(channels: usize) -> Self {
        Self {
            power: vec![Covariance::identity(channels); AREA],
            correlation: 0.0,
        }
    }

    /// The standard deviation and the spectrum of noise that lies between `white` noise and that
    /// with the power `mixed` at the mixed frequencies. The variance is interpolated by its
    /// logarithm, so that weak evidence of `correlation` adds little. `None` if there is no noise.
    pub fn between(
        white: &Covariance,
        mixed: &[Covariance],
        correlation: f64,
    ) -> Option<(f64, Self)> {
        let blend = |own: Covariance| {
            let (from, to) = (white.variance(), own.variance());
            let variance = from.powf(1.0 - correlation) * to.powf(correlation);
            let mut blend = own.scaled(correlation * variance / to);
            blend.add_scaled((1.0 - correlation) * variance / from, white);
            blend
        };
        let power = match correlation > 0.0 {
            true => completed(mixed).into_iter().map(blend).collect(),
            false => vec![white.clone(); AREA],
        };
        let variance = total_variance(&power);
        let power = power
            .iter()
            .map(|own| own.scaled(variance.recip()))
            .collect();
        variance
            .is_normal()
            .then(|| (variance.sqrt(), Self { power, correlation }))
    }

    /// Whether the noise is nearer to white than to clearly correlated noise.
    pub fn is_white(&self) -> bool {
        self.correlation < 0.5
    }

    /// The factor on the first guess of α₁: the fourth root of the power at the lowest frequencies,
    /// which is 1 for white noise.
    pub fn coarse_gain(&self) -> f64 {
        let corner = indices((3, 3))
            .into_iter()
            .map(|(k, l)| self.power[k * SIDE + l].variance());
        (corner.sum::<f64>() / 9.0).powf(0.25)
    }

    /// A random field of variance 1 with this spectrum, always the same one. It is made of
    /// independent tiles of `TILE` × `TILE` pixels.
    pub fn field<const TILE: usize>(&self, shape: Ix3) -> Array3<f64> {
        let factors: Vec<_> = self.power.iter().map(Covariance::factor).collect();
        let nearest: [usize; TILE] = from_fn(|k| ((k * SIDE + TILE / 2) / TILE).min(SIDE - 1));
        let cosines = Cosines::<TILE>::new();
        // Signs estimate a trace with less variance than normal draws.
        // Each channel has its own, so that grey stored as RGB gets the field of grey.
        let signs = |channel: usize| standard_normal(SEED + channel as u64).map(f64::signum);
        let mut signs: Vec<_> = (0..shape[2]).map(signs).collect();
        let mut draws = vec![0.0; TILE * TILE * shape[2]];
        let mut field = Array3::zeros(shape);
        for mut band in field.axis_chunks_iter_mut(Axis(0), TILE) {
            for mut tile in band.axis_chunks_iter_mut(Axis(1), TILE) {
                for (channel, signs) in signs.iter_mut().enumerate() {
                    let own = draws[channel..].iter_mut().step_by(shape[2]);
                    own.zip(signs).for_each(|(draw, sign)| *draw = sign);
                }
                for (channel, mut plane) in tile.axis_iter_mut(Axis(2)).enumerate() {
                    let coefficient = |k: usize, l: usize| {
                        factors[nearest[k] * SIDE + nearest[l]]
                            .mix(&draws[(k * TILE + l) * shape[2]..], channel)
                    };
                    let pixels = cosines.inverse(&from_fn(|k| from_fn(|l| coefficient(k, l))));
                    plane
                        .indexed_iter_mut()
                        .for_each(|((y, x), value)| *value = pixels[y][x]);
                }
            }
        }
        field
    }
}

/// The power at all frequencies, from that at the mixed ones.
///
/// A block is too small to hold the coarse part of correlated noise: some goes into its mean.
/// For a Gaussian correlation, a power of p times the average reads low by about p^0.4, and
/// frequency 0 lies about p^0.12 above frequency 1 on each axis.
fn completed(mixed: &[Covariance]) -> Vec<Covariance> {
    let neighbour =
        |k: usize, l: usize| &mixed[k.saturating_sub(1) * (SIDE - 1) + l.saturating_sub(1)];
    let frequencies = || indices((SIDE, SIDE)).into_iter();
    let average = frequencies()
        .map(|(k, l)| neighbour(k, l).variance())
        .sum::<f64>()
        / AREA as f64;
    let corrected = |(k, l): (usize, usize)| {
        let exponent = 0.4 + 0.12 * (f64::from(k == 0) + f64::from(l == 0));
        let power = neighbour(k, l);
        power.scaled((power.variance() / average).max(1.0).powf(exponent))
    };
    frequencies().map(corrected).collect()
}

/// The integral of the power. Frequency 0 stands for half a step, and the last for one and a half.
fn total_variance(power: &[Covariance]) -> f64 {
    let width = |k: usize| 1.0 + 0.5 * (f64::from(k == SIDE - 1) - f64::from(k == 0));
    let terms = power.iter().enumerate();
    terms
        .map(|(at, power)| width(at / SIDE) * width(at % SIDE) * power.variance())
        .sum::<f64>()
        / AREA as f64
}

/// The variance of noise with this power at the mixed frequencies.
pub fn variance_of(mixed: &[Covariance]) -> f64 {
    total_variance(&completed(mixed))
}
