//! The columns of one front's factor, packed, and the two substitutions with them.

use std::ops::{AddAssign, MulAssign, SubAssign};

use crate::linear::precond::Stored;
use crate::parallel::vectorized;

/// A type that fronts are computed in, with the type that their factors are kept in.
pub trait Real:
    Stored + faer::traits::RealField + std::ops::Mul<Output = Self> + AddAssign + SubAssign + MulAssign
{
    type Packed: Copy + Default + Into<f64> + Send + Sync;
    const EPSILON: f64;

    /// Stores a column, and returns the factor that restores it.
    fn pack(column: &[Self], out: &mut [Self::Packed]) -> f64;
}

impl Real for f64 {
    type Packed = f64;
    const EPSILON: f64 = f64::EPSILON;

    #[inline(always)]
    fn pack(column: &[f64], out: &mut [f64]) -> f64 {
        out.copy_from_slice(column);
        1.0
    }
}

/// Sixteen-bit fixed point with a scale for each column. The entries of L grow only like √σ, and
/// an error in L, unlike one in S, leaves `L Lᵀ` positive definite.
impl Real for f32 {
    type Packed = i16;
    const EPSILON: f64 = f32::EPSILON as f64;

    #[inline(always)]
    fn pack(column: &[f32], out: &mut [i16]) -> f64 {
        // The bits of non-negative floats sort as integers do, and an integer maximum vectorizes.
        let largest = column
            .iter()
            .fold(0, |most, entry| entry.abs().to_bits().max(most));
        let step = f32::from_bits(largest).max(1e-30) / f32::from(i16::MAX);
        // Adding 1.5 · 2²³ leaves the nearest integer in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        let per_step = step.recip();
        for (out, entry) in out.iter_mut().zip(column) {
            *out = (entry * per_step + ROUNDER).to_bits() as i16;
        }
        step.into()
    }
}

/// A lower trapezoid. Column j holds the rows below the diagonal.
pub struct Trapezoid<T: Real> {
    entries: Vec<T::Packed>,
    /// For each column: the inverse of its diagonal entry, and the scale of its packed entries.
    scales: Vec<(f64, f64)>,
}

impl<T: Real> Trapezoid<T> {
    pub fn new(rows: usize, columns: usize) -> Self {
        let count = columns * rows - columns * (columns + 1) / 2;
        Self {
            entries: vec![T::Packed::default(); count],
            scales: vec![(0.0, 0.0); columns],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.entries.as_slice()) + size_of_val(self.scales.as_slice())
    }

    /// Takes in `column(j)`, which starts at the diagonal.
    pub fn store<'a>(&mut self, column: impl Fn(usize) -> &'a [T]) {
        vectorized(
            #[inline(always)]
            || {
                let mut start = 0;
                for (index, scales) in self.scales.iter_mut().enumerate() {
                    let (diagonal, below) = column(index).split_at(1);
                    let scale = T::pack(below, &mut self.entries[start..][..below.len()]);
                    *scales = (1.0 / diagonal[0].into(), scale);
                    start += below.len();
                }
            },
        );
    }

    /// Solves with the top triangle, and subtracts the product of the rest from the rows below.
    pub fn forward(&self, values: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                let mut start = 0;
                for (index, &(inverse, scale)) in self.scales.iter().enumerate() {
                    values[index] *= inverse;
                    let factor = values[index] * scale;
                    let below = &mut values[index + 1..];
                    let column = &self.entries[start..][..below.len()];
                    below
                        .iter_mut()
                        .zip(column)
                        .for_each(|(value, &entry)| *value -= factor * entry.into());
                    start += column.len();
                }
            },
        );
    }

    /// Solves with the transpose for the top rows, given the rows below.
    pub fn backward(&self, values: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                let mut end = self.entries.len();
                for (index, &(inverse, scale)) in self.scales.iter().enumerate().rev() {
                    let below = &values[index + 1..];
                    let start = end - below.len();
                    values[index] =
                        (values[index] - scale * dot(&self.entries[start..end], below)) * inverse;
                    end = start;
                }
            },
        );
    }
}

#[inline(always)]
fn dot<P: Copy + Into<f64>>(column: &[P], values: &[f64]) -> f64 {
    // The chunks count from the end, which keeps them off the values that were just written.
    let (column_head, column) = column.as_rchunks::<8>();
    let (values_head, values) = values.as_rchunks::<8>();
    let mut lanes = [0.0; 8];
    for (column, values) in column.iter().zip(values) {
        lanes = std::array::from_fn(|k| lanes[k] + column[k].into() * values[k]);
    }
    let head = column_head.iter().zip(values_head).rev();
    head.fold(lanes.iter().sum(), |sum, (&entry, value)| {
        sum + entry.into() * value
    })
}
