//! φ(s) = c (s − f + f log(f/s)) for s ≥ 0: the Poisson term, for counts f of mean s.

use super::formulas::{Datum, Loss, argument_beside_kink, slopes_beside_kink};
use crate::number::Arithmetic;

pub struct Poisson;

/// The root e ≥ 0 of e² − te = k, in a form that does not cancel for t < 0.
#[inline(always)]
fn root<N: Arithmetic>(t: N, k: N) -> N {
    let (zero, twice) = (t.splat(0.0), k + k);
    let sum = (t * t + twice + twice).sqrt() + t.max(zero - t);
    t.max(zero) + twice / sum.max(t.splat(N::TINY))
}

/// c − P(z).
#[inline(always)]
fn slack<N: Arithmetic>(z: N, sigma: N, Datum { f, weight }: Datum<N>) -> N {
    root(weight - z, sigma * weight * f)
}

/// Whether φ is linear where it is finite, as it is without a count or without a weight.
fn is_linear(datum: Datum<f64>) -> bool {
    datum.weight * datum.f == 0.0
}

impl Loss for Poisson {
    const IS_RELATIVE: bool = false;
    const DEGREE: i32 = 1;

    fn value(s: f64, datum: Datum<f64>) -> f64 {
        let (s, Datum { f, weight }) = (s.max(0.0), datum);
        match is_linear(datum) {
            true => weight * s,
            false => weight * (s - f - f * (s / f).ln()),
        }
    }

    fn domain(datum: Datum<f64>) -> (f64, f64) {
        let least = datum.weight.if_positive(0.0, f64::NEG_INFINITY);
        (least, f64::INFINITY)
    }

    fn slopes(datum: Datum<f64>) -> (f64, f64) {
        let least = datum.weight.if_positive(f64::NEG_INFINITY, 0.0);
        (least, datum.weight)
    }

    fn subgradients(s: f64, datum: Datum<f64>) -> (f64, f64) {
        if is_linear(datum) {
            return slopes_beside_kink(s, Self::slopes(datum));
        }
        let slope = datum.weight * (1.0 - datum.f / s.max(0.0));
        (slope, slope)
    }

    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64 {
        match is_linear(datum) {
            true => argument_beside_kink(slope, near, Self::slopes(datum)),
            false => datum.weight * datum.f / (datum.weight - slope).max(0.0),
        }
    }

    #[inline(always)]
    fn prox<N: Arithmetic>(z: N, step: N, Datum { f, weight }: Datum<N>) -> N {
        weight.if_positive(root(z - step * weight, step * weight * f), z)
    }

    #[inline(always)]
    fn prox_conjugate<N: Arithmetic>(z: N, sigma: N, datum: Datum<N>) -> N {
        (datum.weight).if_positive(datum.weight - slack(z, sigma, datum), z.splat(0.0))
    }

    /// e/ρ, for the slack e and ρ = √((z − c)² + 4σcf).
    fn newton_derivative(z: f64, _p: f64, sigma: f64, datum: Datum<f64>) -> f64 {
        let slack = slack(z, sigma, datum);
        match datum.weight > 0.0 && slack > 0.0 {
            true => slack / (2.0 * slack + (z - datum.weight)),
            false => 0.0,
        }
    }

    /// φ* = −cf log(1 − y/c) adds its Bregman distance to the square of the change in P.
    fn bregman(z: f64, moved: f64, sigma: f64, datum: Datum<f64>) -> f64 {
        let [before, after] = [z, moved].map(|z| slack(z, sigma, datum));
        let change = datum.weight.if_positive(before - after, 0.0);
        let bregman = match is_linear(datum) {
            true => change * (moved - datum.weight).max(0.0),
            false => {
                let ratio = change / after;
                let log = match ratio > -0.5 {
                    true => ratio.ln_1p(),
                    false => (before / after).ln(),
                };
                sigma * datum.weight * datum.f * (ratio - log)
            }
        };
        0.5 * change * change + bregman
    }
}
