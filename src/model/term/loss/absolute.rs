//! φ(s) = c|s|: the L1 term, for impulses and outliers.

use super::formulas::{Datum, Loss, argument_beside_kink, slopes_beside_kink};
use crate::number::Arithmetic;

pub struct Absolute;

#[inline(always)]
fn clip<N: Arithmetic>(z: N, limit: N) -> N {
    z.min(limit).max(z.splat(0.0) - limit)
}

impl Loss for Absolute {
    const DEGREE: i32 = 1;

    fn value(s: f64, datum: Datum<f64>) -> f64 {
        datum.weight * s.abs()
    }

    fn slopes(datum: Datum<f64>) -> (f64, f64) {
        (-datum.weight, datum.weight)
    }

    fn subgradients(s: f64, datum: Datum<f64>) -> (f64, f64) {
        slopes_beside_kink(s, Self::slopes(datum))
    }

    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64 {
        argument_beside_kink(slope, near, Self::slopes(datum))
    }

    #[inline(always)]
    fn prox<N: Arithmetic>(z: N, step: N, datum: Datum<N>) -> N {
        z - clip(z, step * datum.weight)
    }

    #[inline(always)]
    fn prox_conjugate<N: Arithmetic>(z: N, _sigma: N, datum: Datum<N>) -> N {
        clip(z, datum.weight)
    }

    /// The paper's block for a ball in one dimension: (1 − p sign z / c) / m, with m = |z|/c.
    fn newton_derivative(z: f64, p: f64, _sigma: f64, datum: Datum<f64>) -> f64 {
        match z.abs() {
            _ if datum.weight == 0.0 => 0.0,
            size if size < datum.weight => 1.0,
            size => (datum.weight - p * z.signum()) / size,
        }
    }
}
