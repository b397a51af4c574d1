//! φ(s) = c s²/2: least squares, for Gaussian noise. Newton's method keeps it in A and b.

use super::formulas::{Datum, Loss, any_slope, argument_beside_kink};
use crate::number::Arithmetic;

pub struct Square;

impl Loss for Square {
    const DEGREE: i32 = 2;

    fn value(s: f64, datum: Datum<f64>) -> f64 {
        0.5 * datum.weight * s * s
    }

    fn slopes(datum: Datum<f64>) -> (f64, f64) {
        any_slope(datum)
    }

    fn subgradients(s: f64, datum: Datum<f64>) -> (f64, f64) {
        (datum.weight * s, datum.weight * s)
    }

    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64 {
        match datum.weight > 0.0 {
            true => slope / datum.weight,
            false => argument_beside_kink(slope, near, (0.0, 0.0)),
        }
    }

    #[inline(always)]
    fn prox<N: Arithmetic>(z: N, step: N, datum: Datum<N>) -> N {
        z / (z.splat(1.0) + step * datum.weight)
    }

    #[inline(always)]
    fn prox_conjugate<N: Arithmetic>(z: N, sigma: N, datum: Datum<N>) -> N {
        z * datum.weight / (datum.weight + sigma)
    }

    fn newton_derivative(_z: f64, _p: f64, sigma: f64, datum: Datum<f64>) -> f64 {
        datum.weight / (datum.weight + sigma)
    }

    fn bregman(z: f64, moved: f64, sigma: f64, datum: Datum<f64>) -> f64 {
        0.5 * (moved - z) * Self::prox_conjugate(moved - z, sigma, datum)
    }
}
