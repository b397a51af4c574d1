//! Which part of the power in flat blocks is noise, and random fields that resemble it.

use std::array::from_fn;

use ndarray::{Array3, indices};

use super::blocks::Blocks;
use super::cosine::{self, AREA, SIDE};
use super::covariance::Covariance;
use super::flat::{Strata, mixed_frequencies};
use crate::quality::knob;
use crate::random::standard_normal;

/// The share of the blocks that counts as flat.
const FLAT: f64 = 0.12;
/// Frequencies fall in bands, from coarse to fine.
const BANDS: usize = 4;
const FINEST: usize = BANDS - 1;
/// Power that rises by less than this factor from one fine band to the next is white noise.
const WHITE_RISE: f64 = 1.4;
/// Noise is everywhere: three times as many blocks raise its power by less than this factor.
const UNIFORM: f64 = 1.4;
/// Fewer blocks cannot tell correlated noise from the picture.
const BLOCKS_FOR_CORRELATION: usize = 100;

fn band((k, l): (usize, usize)) -> usize {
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
        let flat = knob("FLAT", FLAT);
        let measured: Vec<_> = mixed_frequencies()
            .map(|frequency| strata.power(frequency, flat))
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
                coarsest.map(|frequency| strata.power(frequency, 3.0 * flat)),
                blocks.channels,
            );
            if knob("SHOW", 0.0) > 0.0 {
                eprint!("uni {:.2} ", wider.variance() / power[0]);
            }
            wider.variance() <= UNIFORM * power[0]
        };
        // A picture's power keeps rising towards coarse detail; that of correlated noise levels off.
        let rise: [f64; FINEST] = from_fn(|index| power[index] / power[index + 1]);
        let steepest = rise[1].max(rise[2]);
        if knob("SHOW", 0.0) > 0.0 {
            is_uniform();
            eprint!("rise {rise:.2?} ");
        }
        let correlated = may_be_correlated
            && strata.blocks() >= BLOCKS_FOR_CORRELATION
            && steepest >= WHITE_RISE
            && (rise[0] <= 0.8 * steepest || is_uniform());

        let at = |(k, l): (usize, usize)| {
            if !correlated {
                return bands[FINEST].clone();
            }
            let (k, l) = (k.max(1), l.max(1));
            let excess = if band((k, l)) == 0 {
                rise[0] / steepest
            } else {
                1.0
            };
            measured[(k - 1) * (SIDE - 1) + l - 1].scaled(excess.max(1.0).recip())
        };
        let noise: Vec<_> = indices((SIDE, SIDE)).into_iter().map(at).collect();
        let variance = noise.iter().map(Covariance::variance).sum::<f64>() / AREA as f64;
        let unit = noise
            .iter()
            .map(|covariance| covariance.scaled(variance.recip()));
        variance
            .is_normal()
            .then(|| (variance.sqrt(), Self(unit.collect())))
    }

    /// The standard deviation of the coarse part of the noise, which is the last to be smoothed
    /// away, over that of white noise.
    pub fn coarse_gain(&self) -> f64 {
        let corner = indices((3, 3))
            .into_iter()
            .map(|(k, l)| self.0[k * SIDE + l].variance());
        (corner.sum::<f64>() / 9.0).sqrt()
    }

    /// A random field of variance 1 with this spectrum, always the same one.
    pub fn field(&self, (height, width, channels): (usize, usize, usize)) -> Array3<f64> {
        let factors: Vec<_> = self.0.iter().map(Covariance::factor).collect();
        // Signs estimate a trace with less variance than normal draws.
        let mut signs = standard_normal(SEED).map(f64::signum);
        let mut draws = vec![0.0; AREA * channels];
        let mut field = Array3::zeros((height, width, channels));
        for (row, column) in indices((height.div_ceil(SIDE), width.div_ceil(SIDE))) {
            draws
                .iter_mut()
                .zip(&mut signs)
                .for_each(|(draw, sign)| *draw = sign);
            for channel in 0..channels {
                let coefficient = |at: usize| factors[at].mix(&draws[at * channels..], channel);
                let block = cosine::inverse(&from_fn(|k| from_fn(|l| coefficient(k * SIDE + l))));
                for (y, x) in indices((SIDE, SIDE)) {
                    if let Some(value) = field.get_mut((row * SIDE + y, column * SIDE + x, channel))
                    {
                        *value = block[y][x];
                    }
                }
            }
        }
        field
    }
}

/// Not a seed that a user would give to `add_noise`: the field must be independent of the noise.
const SEED: u64 = 0x5eed_0f70_e9a0_be55;

fn mean(terms: impl Iterator<Item = Covariance>, channels: usize) -> Covariance {
    let (mut sum, mut count) = (Covariance::zero(channels), 0.0_f64);
    for term in terms {
        sum.add_scaled(1.0, &term);
        count += 1.0;
    }
    sum.scaled(count.recip())
}
