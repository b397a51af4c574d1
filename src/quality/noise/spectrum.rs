//! Which part of the power in flat blocks is noise, and random fields that resemble it.

use std::array::from_fn;

use ndarray::{Array3, Axis, Ix3, indices};

use super::blocks::{AREA, Blocks, SIDE};
use super::cosine::Cosines;
use super::covariance::Covariance;
use super::flat::{Frequency, Strata, mixed_frequencies};
use crate::random::standard_normal;

/// The share of the blocks that counts as flat.
const FLAT: f64 = 0.12;
/// Frequencies fall in bands, from coarse to fine.
const BANDS: usize = 4;
const FINEST: usize = BANDS - 1;
/// Power that rises by less than this factor from one fine band to the next is white noise.
const WHITE_RISE: f64 = 1.4;
/// A smaller rise counts where it is steepest at the finest band, which a JPEG cuts off.
const CUT_OFF: f64 = 1.15;
/// Power levels off if its last rise is at most this share of its steepest.
const LEVELLING: f64 = 0.8;
/// Noise is stationary: in three times as many blocks its power is less than this factor higher.
const UNIFORM: f64 = 1.4;
/// Fewer blocks cannot tell correlated noise from the picture.
const BLOCKS_FOR_CORRELATION: usize = 300;
/// Not a seed that a user would give to `add_noise`: a field must be independent of the noise.
const SEED: u64 = 0x5eed_0f70_e9a0_be55;

fn band(Frequency { k, l }: Frequency) -> usize {
    (k + l).saturating_sub(2).min(2 * FINEST) / 2
}

/// The covariance between channels at each frequency of a block, scaled to a total variance of 1.
pub struct Spectrum(Vec<Covariance>);

impl Spectrum {
    pub fn white(channels: usize) -> Self {
        Self(vec![Covariance::identity(channels); AREA])
    }

    /// The standard deviation of the noise and its spectrum; `None` if the blocks hold no noise.
    pub fn measure(blocks: &Blocks, may_be_correlated: bool) -> Option<(f64, Self)> {
        let strata = Strata::new(blocks);
        let measured: Vec<_> = mixed_frequencies()
            .map(|frequency| strata.power(frequency, FLAT))
            .collect();
        let bands: [Covariance; BANDS] = from_fn(|index| {
            let members = mixed_frequencies()
                .zip(&measured)
                .filter(|member| band(member.0) == index);
            mean(members.map(|member| member.1.clone()), blocks.channels)
        });
        let power = bands.each_ref().map(Covariance::variance);
        if power.contains(&0.0) {
            return None;
        }
        let is_uniform = || {
            let coarsest = mixed_frequencies().filter(|&frequency| band(frequency) == 0);
            let wider = mean(
                coarsest.map(|frequency| strata.power(frequency, 3.0 * FLAT)),
                blocks.channels,
            );
            wider.variance() <= UNIFORM * power[0]
        };
        // A picture's power keeps rising towards coarse detail; that of correlated noise levels off.
        let rise: [f64; FINEST] = from_fn(|index| power[index] / power[index + 1]);
        let steepest = rise[1].max(rise[2]);
        let correlated = may_be_correlated
            && strata.blocks() >= BLOCKS_FOR_CORRELATION
            && (steepest >= WHITE_RISE || rise[2] >= rise[1].max(CUT_OFF))
            && (rise[0] <= LEVELLING * steepest || is_uniform());

        let noise = if correlated {
            let excess = (rise[0] / steepest).max(1.0);
            let without_picture = |(frequency, power): (_, Covariance)| match band(frequency) {
                0 => power.scaled(excess.recip()),
                _ => power,
            };
            completed(
                &mixed_frequencies()
                    .zip(measured)
                    .map(without_picture)
                    .collect::<Vec<_>>(),
            )
        } else {
            vec![bands[FINEST].clone(); AREA]
        };
        let variance = total_variance(&noise);
        let unit = noise
            .iter()
            .map(|covariance| covariance.scaled(variance.recip()));
        variance
            .is_normal()
            .then(|| (variance.sqrt(), Self(unit.collect())))
    }

    pub fn is_white(&self) -> bool {
        self.0[0].variance() == self.0[AREA - 1].variance()
    }

    /// The factor on the first guess of α₁: the fourth root of the power at the lowest frequencies,
    /// which is 1 for white noise.
    pub fn coarse_gain(&self) -> f64 {
        let corner = indices((3, 3))
            .into_iter()
            .map(|(k, l)| self.0[k * SIDE + l].variance());
        (corner.sum::<f64>() / 9.0).powf(0.25)
    }

    /// A random field of variance 1 with this spectrum, always the same one. It is made of
    /// independent tiles of `TILE` × `TILE` pixels.
    pub fn field<const TILE: usize>(&self, shape: Ix3) -> Array3<f64> {
        let factors: Vec<_> = self.0.iter().map(Covariance::factor).collect();
        let nearest: [usize; TILE] = from_fn(|k| ((k * SIDE + TILE / 2) / TILE).min(SIDE - 1));
        let cosines = Cosines::<TILE>::new();
        // Signs estimate a trace with less variance than normal draws.
        let mut signs = standard_normal(SEED).map(f64::signum);
        let mut draws = vec![0.0; TILE * TILE * shape[2]];
        let mut field = Array3::zeros(shape);
        for mut band in field.axis_chunks_iter_mut(Axis(0), TILE) {
            for mut tile in band.axis_chunks_iter_mut(Axis(1), TILE) {
                draws
                    .iter_mut()
                    .zip(&mut signs)
                    .for_each(|(draw, sign)| *draw = sign);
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

fn mean(terms: impl Iterator<Item = Covariance>, channels: usize) -> Covariance {
    let (mut sum, mut count) = (Covariance::zero(channels), 0.0_f64);
    for term in terms {
        sum.add_scaled(1.0, &term);
        count += 1.0;
    }
    sum.scaled(count.recip())
}
