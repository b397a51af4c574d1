//! Small dense blocks of a size known at compile time, stored in either precision.

use std::array::from_fn;

/// `B` rows of `B` numbers.
pub type Block<T, const B: usize> = [[T; B]; B];

/// A type that factors are stored in. Arithmetic is always in `f64`.
pub trait StoredFloat: Copy + Default + Into<f64> + Send + Sync + 'static {
    fn round(value: f64) -> Self;
}

impl StoredFloat for f32 {
    fn round(value: f64) -> Self {
        value as f32
    }
}

impl StoredFloat for f64 {
    fn round(value: f64) -> Self {
        value
    }
}

#[inline(always)]
pub fn round<T: StoredFloat, const B: usize>(block: &Block<f64, B>) -> Block<T, B> {
    from_fn(|i| from_fn(|j| T::round(block[i][j])))
}

/// `target −= block · vector`.
#[inline(always)]
pub fn subtract_product<T: StoredFloat, const B: usize>(
    target: &mut [f64; B],
    block: &Block<T, B>,
    vector: &[f64; B],
) {
    let product = times_vector(block, vector);
    *target = from_fn(|i| target[i] - product[i]);
}

#[inline(always)]
pub fn times_vector<T: StoredFloat, const B: usize>(
    block: &Block<T, B>,
    vector: &[f64; B],
) -> [f64; B] {
    from_fn(|i| {
        (1..B).fold(block[i][0].into() * vector[0], |sum, k| {
            sum + block[i][k].into() * vector[k]
        })
    })
}

#[inline(always)]
pub fn times_block<T: StoredFloat, const B: usize>(
    left: &Block<f64, B>,
    right: &Block<T, B>,
) -> Block<f64, B> {
    from_fn(|i| {
        from_fn(|j| {
            (1..B).fold(left[i][0] * right[0][j].into(), |sum, k| {
                sum + left[i][k] * right[k][j].into()
            })
        })
    })
}

/// The inverse by Gauss-Jordan elimination. `None` if a pivot vanishes beside the entry of
/// `diagonal` that it came from, or has the other sign.
#[inline(always)]
pub fn invert<const B: usize>(
    mut block: Block<f64, B>,
    diagonal: [f64; B],
) -> Option<Block<f64, B>> {
    for k in 0..B {
        let pivot = block[k][k];
        let holds = pivot.abs() > 1e-15 * diagonal[k].abs() && pivot * diagonal[k] >= 0.0;
        if !(holds && pivot.is_finite()) {
            return None;
        }
        block[k][k] = 1.0;
        let row = block[k].map(|entry| entry / pivot);
        for other in &mut block {
            let factor = std::mem::take(&mut other[k]);
            *other = from_fn(|j| other[j] - factor * row[j]);
        }
        block[k] = row;
    }
    Some(block)
}
