//! The constraint s = 0 wherever there is a weight: known samples stay as they are.

use super::formulas::{Datum, Loss, any_slope, argument_beside_kink};
use crate::number::Arithmetic;

pub struct Equality;

impl Loss for Equality {
    /// Any degree fits a constraint. This one keeps the weights on the scale of least squares.
    const DEGREE: i32 = 2;

    fn value(_s: f64, _datum: Datum<f64>) -> f64 {
        0.0
    }

    fn domain(datum: Datum<f64>) -> (f64, f64) {
        match datum.weight > 0.0 {
            true => (0.0, 0.0),
            false => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn slopes(datum: Datum<f64>) -> (f64, f64) {
        any_slope(datum)
    }

    fn subgradients(_s: f64, datum: Datum<f64>) -> (f64, f64) {
        any_slope(datum)
    }

    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64 {
        argument_beside_kink(slope, near, any_slope(datum))
    }

    #[inline(always)]
    fn prox<N: Arithmetic>(z: N, _step: N, datum: Datum<N>) -> N {
        datum.weight.if_positive(z.splat(0.0), z)
    }

    #[inline(always)]
    fn prox_conjugate<N: Arithmetic>(z: N, _sigma: N, datum: Datum<N>) -> N {
        datum.weight.if_positive(z, z.splat(0.0))
    }

    fn newton_derivative(_z: f64, _p: f64, _sigma: f64, datum: Datum<f64>) -> f64 {
        f64::from(datum.weight > 0.0)
    }
}
