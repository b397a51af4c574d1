//! Blocks whose columns are padded to the width of a vector register.

use std::array::from_fn;

/// `B` columns of `B` numbers, each padded with zeros to `P`.
pub type Padded<const B: usize, const P: usize> = [[f64; P]; B];

/// A block whose columns never straddle two cache lines.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Aligned<const B: usize, const P: usize>(pub Padded<B, P>);

impl<const B: usize, const P: usize> Aligned<B, P> {
    pub const ZERO: Self = Self([[0.0; P]; B]);
}

/// `target −= factor · column`.
#[inline(always)]
pub fn subtract<const P: usize>(target: &mut [f64; P], factor: f64, column: [f64; P]) {
    *target = from_fn(|i| target[i] - factor * column[i]);
}

/// `target −= left · rightᵀ`.
#[inline(always)]
pub fn subtract_product<const B: usize, const P: usize>(
    target: &mut Padded<B, P>,
    left: &Padded<B, P>,
    right: &Padded<B, P>,
) {
    let left = *left;
    for (j, column) in target.iter_mut().enumerate() {
        let mut sum = *column;
        for k in 0..B {
            subtract(&mut sum, right[k][j], left[k]);
        }
        *column = sum;
    }
}

/// The square of the Frobenius norm.
#[inline(always)]
pub fn square<const B: usize, const P: usize>(block: &Padded<B, P>) -> f64 {
    let mut lanes = block[0].map(|entry| entry * entry);
    for column in &block[1..] {
        lanes = from_fn(|i| lanes[i] + column[i] * column[i]);
    }
    lanes[1..].iter().fold(lanes[0], |sum, lane| sum + lane)
}

/// The Cholesky factor, with its diagonal inverted; `None` if a pivot is not positive.
#[inline(always)]
pub fn cholesky<const B: usize, const P: usize>(mut block: Padded<B, P>) -> Option<Padded<B, P>> {
    for j in 0..B {
        let pivot = block[j][j];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return None;
        }
        let inverse = pivot.sqrt().recip();
        let column = from_fn(|i| if i > j { block[j][i] * inverse } else { 0.0 });
        for k in j + 1..B {
            subtract(&mut block[k], column[k], column);
        }
        block[j] = column;
        block[j][j] = inverse;
    }
    Some(block)
}

/// `block · L⁻ᵀ`, for the L of [`cholesky`].
#[inline(always)]
pub fn divide<const B: usize, const P: usize>(
    mut block: Padded<B, P>,
    factor: &Padded<B, P>,
) -> Padded<B, P> {
    for j in 0..B {
        let column = block[j].map(|entry| entry * factor[j][j]);
        for k in j + 1..B {
            subtract(&mut block[k], factor[j][k], column);
        }
        block[j] = column;
    }
    block
}
