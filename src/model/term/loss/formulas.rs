//! What a loss must say of itself.

use crate::number::Arithmetic;

/// A sample f and its data weight c. With c = 0 a data term is 0 everywhere.
#[derive(Clone, Copy, Debug, Default)]
pub struct Datum<N> {
    pub f: N,
    pub weight: N,
}

/// A convex function φ(s) of one row less its offset. P is the prox of σφ*.
pub trait Loss {
    /// Whether f is part of the offset, so that s = v − f.
    const IS_RELATIVE: bool = true;
    /// Multiplying s and f by t multiplies φ by t to this power.
    const DEGREE: i32;

    /// φ(s), at the nearest point of its domain.
    fn value(s: f64, datum: Datum<f64>) -> f64;

    /// The s at which φ is finite.
    fn domain(_datum: Datum<f64>) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The slopes that φ takes: the domain of φ*.
    fn slopes(datum: Datum<f64>) -> (f64, f64);

    /// The least and the greatest slope at s.
    fn subgradients(s: f64, datum: Datum<f64>) -> (f64, f64);

    /// The point nearest to `near` at which φ has this slope; infinite if it never does.
    fn argument_of_slope(slope: f64, near: f64, datum: Datum<f64>) -> f64;

    /// The s that minimises `step · φ(s) + ½(s − z)²`.
    fn prox<N: Arithmetic>(z: N, step: N, datum: Datum<N>) -> N;

    /// P(z).
    fn prox_conjugate<N: Arithmetic>(z: N, sigma: N, datum: Datum<N>) -> N;

    /// What Newton's method takes for P′(z), given the dual iterate p. They agree where p = P(z).
    fn newton_derivative(z: f64, p: f64, sigma: f64, datum: Datum<f64>) -> f64;

    /// The integral of P − P(z) from z to `moved`. This form holds where P is a projection.
    fn bregman(z: f64, moved: f64, sigma: f64, datum: Datum<f64>) -> f64 {
        let [before, after] = [z, moved].map(|z| Self::prox_conjugate(z, sigma, datum));
        (after - before) * (0.5 * (after - before) + (moved - after))
    }
}

/// All slopes if there is a weight, else only 0.
pub fn any_slope(datum: Datum<f64>) -> (f64, f64) {
    match datum.weight > 0.0 {
        true => (f64::NEG_INFINITY, f64::INFINITY),
        false => (0.0, 0.0),
    }
}

/// [`Loss::argument_of_slope`] of a function that is linear on either side of 0, with these slopes.
pub fn argument_beside_kink(slope: f64, near: f64, (left, right): (f64, f64)) -> f64 {
    if slope < left {
        return f64::NEG_INFINITY;
    }
    if slope > right {
        return f64::INFINITY;
    }
    let stays = (slope == left && near < 0.0) || (slope == right && near > 0.0);
    if stays { near } else { 0.0 }
}

/// [`Loss::subgradients`] of such a function.
pub fn slopes_beside_kink(s: f64, (left, right): (f64, f64)) -> (f64, f64) {
    (
        if s > 0.0 { right } else { left },
        if s < 0.0 { left } else { right },
    )
}
