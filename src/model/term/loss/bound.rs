//! The constraints s ≥ 0 and s ≤ 0: the bounds on u.

use super::formulas::{Datum, Loss, argument_beside_kink, slopes_beside_kink};
use crate::number::Arithmetic;

pub type AtLeast = Bound<false>;
pub type AtMost = Bound<true>;

pub struct Bound<const UPPER: bool>;

impl<const UPPER: bool> Bound<UPPER> {
    /// The part of z on the forbidden side.
    #[inline(always)]
    fn excess<N: Arithmetic>(z: N) -> N {
        match UPPER {
            true => z.max(z.splat(0.0)),
            false => z.min(z.splat(0.0)),
        }
    }
}

impl<const UPPER: bool> Loss for Bound<UPPER> {
    const DEGREE: i32 = 2;

    fn value(_s: f64, _datum: Datum<f64>) -> f64 {
        0.0
    }

    fn domain(datum: Datum<f64>) -> (f64, f64) {
        let (low, high) = Self::slopes(datum);
        (-high, -low)
    }

    fn slopes(_datum: Datum<f64>) -> (f64, f64) {
        (Self::excess(f64::NEG_INFINITY), Self::excess(f64::INFINITY))
    }

    fn subgradients(s: f64, datum: Datum<f64>) -> (f64, f64) {
        slopes_beside_kink(s, Self::slopes(datum))
    }

    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64 {
        argument_beside_kink(slope, near, Self::slopes(datum))
    }

    #[inline(always)]
    fn prox<N: Arithmetic>(z: N, _step: N, _datum: Datum<N>) -> N {
        z - Self::excess(z)
    }

    #[inline(always)]
    fn prox_conjugate<N: Arithmetic>(z: N, _sigma: N, _datum: Datum<N>) -> N {
        Self::excess(z)
    }

    fn newton_derivative(z: f64, _p: f64, _sigma: f64, _datum: Datum<f64>) -> f64 {
        f64::from(Self::excess(z) != 0.0)
    }
}
