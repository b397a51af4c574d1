//! The orthonormal cosine transform of square blocks, which leaves white noise white.

use std::array::from_fn;
use std::f64::consts::PI;

pub type Square<const N: usize> = [[f64; N]; N];

/// The matrix C, whose rows are the cosines, and its transpose.
pub struct Cosines<const N: usize>(Square<N>, Square<N>);

impl<const N: usize> Cosines<N> {
    pub fn new() -> Self {
        let entry = |k: usize, x: usize| {
            let weight = if k == 0 { 1.0 } else { 2.0 } / N as f64;
            weight.sqrt() * (PI * k as f64 * (x as f64 + 0.5) / N as f64).cos()
        };
        let rows: Square<N> = from_fn(|k| from_fn(|x| entry(k, x)));
        Self(rows, from_fn(|x| from_fn(|k| rows[k][x])))
    }

    /// C · pixels · Cᵀ.
    #[inline(always)]
    pub fn forward(&self, pixels: &Square<N>) -> Square<N> {
        product(&product(&self.0, pixels), &self.1)
    }

    /// Cᵀ · coefficients · C.
    pub fn inverse(&self, coefficients: &Square<N>) -> Square<N> {
        product(&product(&self.1, coefficients), &self.0)
    }
}

#[inline(always)]
fn product<const N: usize>(left: &Square<N>, right: &Square<N>) -> Square<N> {
    let mut result = [[0.0; N]; N];
    for (sums, factors) in result.iter_mut().zip(left) {
        for (factor, row) in factors.iter().zip(right) {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum += factor * value;
            }
        }
    }
    result
}
