//! The two precisions of a multifrontal factorization.

use std::ops::{AddAssign, MulAssign, SubAssign};

use crate::linear::block::StoredFloat;

/// A type that fronts are computed in, with the type that their factors are kept in.
pub trait Real:
    StoredFloat
    + faer::traits::RealField
    + std::ops::Mul<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    type Packed: Copy + Default + Into<f64> + Send + Sync;
    const EPSILON: f64;

    fn magnitude(self) -> Self;

    /// Stores a column in two parts, and returns the factor that restores it.
    fn pack(column: &[Self], out: [&mut [Self::Packed]; 2]) -> f64;
}

impl Real for f64 {
    type Packed = f64;
    const EPSILON: f64 = f64::EPSILON;

    #[inline(always)]
    fn magnitude(self) -> f64 {
        self.abs()
    }

    #[inline(always)]
    fn pack(column: &[f64], [top, bottom]: [&mut [f64]; 2]) -> f64 {
        top.copy_from_slice(&column[..top.len()]);
        bottom.copy_from_slice(&column[top.len()..]);
        1.0
    }
}

/// Sixteen-bit fixed point with a scale for each column. The entries of L grow only like √σ, and
/// an error in L, unlike one in S, leaves `L Lᵀ` positive definite.
impl Real for f32 {
    type Packed = i16;
    const EPSILON: f64 = f32::EPSILON as f64;

    #[inline(always)]
    fn magnitude(self) -> f32 {
        self.abs()
    }

    #[inline(always)]
    fn pack(column: &[f32], [top, bottom]: [&mut [i16]; 2]) -> f64 {
        // The bits of non-negative floats sort as integers do, and an integer maximum vectorizes.
        let largest = column
            .iter()
            .fold(0, |most, entry| entry.abs().to_bits().max(most));
        let step = f32::from_bits(largest).max(1e-30) / f32::from(i16::MAX);
        // Adding 1.5 · 2²³ leaves the nearest integer in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        let per_step = step.recip();
        let rest = &column[top.len()..];
        for (part, entries) in [(top, column), (bottom, rest)] {
            for (out, entry) in part.iter_mut().zip(entries) {
                *out = (entry * per_step + ROUNDER).to_bits() as i16;
            }
        }
        step.into()
    }
}
