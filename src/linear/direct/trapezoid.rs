//! The columns of one front's factor, packed, and the two substitutions with them.

use std::array::from_fn;

use super::real::Real;
use crate::parallel::vectorized;

/// Columns of the rectangle that share one pass over the vector.
const TOGETHER: usize = 4;

/// A lower triangle on top of a rectangle, each stored by columns.
pub struct Trapezoid<T: Real> {
    /// The entries below the diagonal, then the rectangle.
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

    fn triangle_len(&self) -> usize {
        self.scales.len() * self.scales.len().saturating_sub(1) / 2
    }

    /// Takes in `column(j)`, which starts at the diagonal.
    pub fn store<'a>(&mut self, column: impl Fn(usize) -> &'a [T]) {
        let (columns, split) = (self.scales.len(), self.triangle_len());
        let (mut triangle, mut rectangle) = self.entries.split_at_mut(split);
        vectorized(
            #[inline(always)]
            || {
                for (index, scales) in self.scales.iter_mut().enumerate() {
                    let (diagonal, below) = column(index).split_at(1);
                    let (top, bottom);
                    let inside = columns - 1 - index;
                    (top, triangle) = std::mem::take(&mut triangle).split_at_mut(inside);
                    (bottom, rectangle) =
                        std::mem::take(&mut rectangle).split_at_mut(below.len() - inside);
                    *scales = (1.0 / diagonal[0].into(), T::pack(below, [top, bottom]));
                }
            },
        );
    }

    /// Solves with the triangle, and subtracts the product of the rectangle from the rows below.
    pub fn forward(&self, values: &mut [f64]) {
        let (mut triangle, rectangle) = self.entries.split_at(self.triangle_len());
        let (own, below) = values.split_at_mut(self.scales.len());
        vectorized(
            #[inline(always)]
            || {
                for (index, &(inverse, scale)) in self.scales.iter().enumerate() {
                    own[index] *= inverse;
                    let (factor, later) = (own[index] * scale, &mut own[index + 1..]);
                    subtract_columns(later, triangle, [factor]);
                    triangle = &triangle[later.len()..];
                }
                let (rows, whole) = (below.len(), own.len() / TOGETHER * TOGETHER);
                let factor = |index: usize| own[index] * self.scales[index].1;
                for first in (0..whole).step_by(TOGETHER) {
                    let factors: [f64; TOGETHER] = from_fn(|k| factor(first + k));
                    subtract_columns(below, &rectangle[first * rows..], factors);
                }
                for index in whole..own.len() {
                    subtract_columns(below, &rectangle[index * rows..], [factor(index)]);
                }
            },
        );
    }

    /// Solves with the transpose for the top rows, given the rows below.
    pub fn backward(&self, values: &mut [f64]) {
        let (mut triangle, rectangle) = self.entries.split_at(self.triangle_len());
        let (own, below) = values.split_at_mut(self.scales.len());
        vectorized(
            #[inline(always)]
            || {
                for (index, (value, scales)) in own.iter_mut().zip(&self.scales).enumerate() {
                    *value -=
                        scales.1 * dot(&rectangle[index * below.len()..][..below.len()], below);
                }
                for (index, &(inverse, scale)) in self.scales.iter().enumerate().rev() {
                    let (later, column) =
                        (&own[index + 1..], triangle.len() + index + 1 - own.len());
                    own[index] = (own[index] - scale * dot(&triangle[column..], later)) * inverse;
                    triangle = &triangle[..column];
                }
            },
        );
    }
}

/// `values −= Σ factor · column`, for the first N columns of `values.len()` rows.
#[inline(always)]
fn subtract_columns<P: Copy + Into<f64>, const N: usize>(
    values: &mut [f64],
    entries: &[P],
    factors: [f64; N],
) {
    let rows = values.len();
    let columns: [&[P]; N] = from_fn(|k| &entries[k * rows..][..rows]);
    for (row, value) in values.iter_mut().enumerate() {
        for (column, factor) in columns.iter().zip(factors) {
            *value -= factor * column[row].into();
        }
    }
}

#[inline(always)]
fn dot<P: Copy + Into<f64>>(column: &[P], values: &[f64]) -> f64 {
    // The chunks count from the end, which keeps them off the values that were just written.
    let (column_head, column) = column.as_rchunks::<16>();
    let (values_head, values) = values.as_rchunks::<16>();
    let mut lanes = [0.0; 16];
    for (column, values) in column.iter().zip(values) {
        lanes = from_fn(|k| lanes[k] + column[k].into() * values[k]);
    }
    let mut quarters: [f64; 4] =
        from_fn(|k| (lanes[k] + lanes[k + 4]) + (lanes[k + 8] + lanes[k + 12]));
    let (column_head, column) = column_head.as_rchunks::<4>();
    let (values_head, values) = values_head.as_rchunks::<4>();
    for (column, values) in column.iter().zip(values).rev() {
        quarters = from_fn(|k| quarters[k] + column[k].into() * values[k]);
    }
    let head = column_head.iter().zip(values_head).rev();
    let sum = (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    head.fold(sum, |sum, (&entry, value)| sum + entry.into() * value)
}
