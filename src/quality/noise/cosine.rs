//! The orthonormal cosine transform of 8×8 blocks, which leaves white noise white.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

pub const SIDE: usize = 8;
pub const AREA: usize = SIDE * SIDE;

pub type Square = [[f64; SIDE]; SIDE];

/// The matrix C, whose rows are the cosines, and its transpose.
static BASIS: LazyLock<(Square, Square)> = LazyLock::new(|| {
    let entry = |k: usize, x: usize| {
        let weight = if k == 0 { 1.0 } else { 2.0 } / SIDE as f64;
        weight.sqrt() * (PI * k as f64 * (x as f64 + 0.5) / SIDE as f64).cos()
    };
    (
        from_fn(|k| from_fn(|x| entry(k, x))),
        from_fn(|x| from_fn(|k| entry(k, x))),
    )
});

/// C · pixels · Cᵀ.
#[inline(always)]
pub fn forward(pixels: &Square) -> Square {
    product(&product(&BASIS.0, pixels), &BASIS.1)
}

/// Cᵀ · coefficients · C.
pub fn inverse(coefficients: &Square) -> Square {
    product(&product(&BASIS.1, coefficients), &BASIS.0)
}

#[inline(always)]
fn product(left: &Square, right: &Square) -> Square {
    let mut result = [[0.0; SIDE]; SIDE];
    for (sums, factors) in result.iter_mut().zip(left) {
        for (factor, row) in factors.iter().zip(right) {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum += factor * value;
            }
        }
    }
    result
}
