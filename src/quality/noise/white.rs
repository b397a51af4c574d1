//! The noise, if it is white. Then all else that the flat blocks hold is the picture.

use super::covariance::Covariance;
use super::flat::{BANDS, FINE, Stratum, mean_power, mixed_frequencies};
use super::growth::Law;
use super::quiet;
use crate::quality::samples::{Samples, ramp};

// Each pair holds the value at which a sign counts for nothing, and that at which it counts in full.

/// The factor between coarse and fine power that shows structure.
const STRUCTURE: [f64; 2] = [1.6, 3.0];
/// Texture hides the noise if its coarse power is this many times the fine power, and the power still
/// falls by this factor: over the fine bands, or from them to the quietest windows.
const TEXTURE: [f64; 2] = [2.8, 5.0];
const STILL_FALLING: [f64; 2] = [1.2, 1.55];
/// Rounding to steps leaves quiet windows too. Up to this share of the extent, the fine power stands.
const LARGEST_ROUNDING: f64 = 0.002;
/// Among edges, a stratum's bound counts up to this many times the least bound of any such stratum.
const AMONG_EDGES: f64 = 4.0;

/// A stratum's variance over that of the quietest. Unless the noise follows a law of the brightness, a
/// louder stratum holds texture as fine as noise.
const LOUDER: [f64; 2] = [12.0, 4.0];

pub struct White {
    pub covariance: Covariance,
    /// From 0 to 1: how far texture fills even the quietest windows. The noise may then be far less.
    pub hidden: f64,
    /// From 0 where the strata that count are noise alone, to 1 where they all hold structure.
    pub structure: f64,
}

/// What one stratum shows. The powers are variances.
struct Evidence {
    covariance: Covariance,
    coarse: f64,
    /// From 0 for noise alone to 1.
    structure: f64,
    /// The bound from the quietest windows, where there is structure.
    bound: f64,
}

impl White {
    /// `None` if there is no noise.
    ///
    /// Each stratum gives its fine power, or the bound from its quietest windows where it holds
    /// structure. It counts by how much of its coarse power that explains, so that blank paper
    /// outweighs print.
    pub fn measure(
        samples: &Samples<'_>,
        strata: &[Stratum],
        is_quantisation: bool,
    ) -> Option<Self> {
        let rounding = f64::from(is_quantisation) * (LARGEST_ROUNDING * samples.extent()).powi(2);
        let evidence = |stratum| Some((stratum, Evidence::new(samples, stratum, rounding)?));
        let all: Vec<(&Stratum, _)> = strata.iter().filter_map(evidence).collect();
        let of_edges = all.iter().filter(|(stratum, _)| stratum.normality == 0.0);
        let least = of_edges.fold(f64::INFINITY, |least, (_, own)| least.min(own.bound));
        let variance = |(stratum, own): &(&Stratum, Evidence)| {
            let capped = own.bound.min((AMONG_EDGES * least).max(rounding));
            let bound = capped + stratum.normality * (own.bound - capped);
            // A bound of 0, as clipped noise gives, must not prevail over a trace of structure.
            let (fine, noise) = (own.covariance.variance(), 1.0 - own.structure);
            bound.max(0.1 * noise * noise * fine).powf(own.structure) * fine.powf(noise)
        };
        let of_noise = |pair: &(&Stratum, Evidence)| {
            pair.1.covariance.variance() / (pair.0.normality * (1.0 - pair.1.structure)).powi(2)
        };
        let mut quietest = all.iter().map(of_noise).fold(f64::INFINITY, f64::min);
        let is_louder = |pair| variance(pair) > LOUDER[1] * quietest;
        if all.iter().any(is_louder) && Law::measure(samples).is_some() {
            quietest = f64::INFINITY;
        }
        let (mut covariance, mut hidden, mut total) =
            (Covariance::zero(samples.channels()), 0.0, 0.0);
        let mut structure = 0.0;
        for pair @ (stratum, own) in &all {
            let fine = own.covariance.variance();
            let share = variance(pair) / fine;
            let explained = (share * fine / own.coarse.max(fine)).max(1e-6);
            let weight =
                stratum.blocks as f64 * explained.powi(2) * ramp(variance(pair) / quietest, LOUDER);
            let bands = stratum.bands();
            let fall = (fine / own.bound).max(bands[FINE] / bands[BANDS - 1]);
            covariance.add_scaled(weight * share, &own.covariance);
            hidden += weight
                * ramp(own.coarse / fine, TEXTURE)
                * ramp(fall, STILL_FALLING)
                * stratum.fullness;
            structure += weight * own.structure;
            total += weight;
        }
        (covariance.variance() > 0.0).then(|| Self {
            covariance: covariance.scaled(total.recip()),
            hidden: hidden / total,
            structure: structure / total,
        })
    }
}

impl Evidence {
    /// `None` if the stratum has no fine detail at all. A fine power up to `rounding` needs no bound.
    fn new(samples: &Samples<'_>, stratum: &Stratum, rounding: f64) -> Option<Self> {
        let members = mixed_frequencies().zip(&stratum.power);
        let members = members.filter(|(frequency, _)| frequency.band() >= FINE);
        let covariance =
            Covariance::mean(members.map(|(_, power)| (1.0, power)), samples.channels());
        let (coarse, fine) = (mean_power(&stratum.power, 0..=1), covariance.variance());
        let finest = mean_power(&stratum.power, BANDS - 1..=BANDS - 1);
        let imbalance = (coarse / fine).max(finest / coarse).max(fine / finest);
        let structure = ramp(imbalance, STRUCTURE).max(1.0 - stratum.normality);
        (fine > 0.0).then(|| Self {
            covariance,
            coarse,
            structure,
            bound: match structure > 0.0 && fine > rounding {
                true => quiet::variance(samples, &stratum.corners).min(fine),
                false => fine,
            },
        })
    }
}
