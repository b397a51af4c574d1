//! Incomplete LU that drops by size (Y. Saad, 1994), mended by a diagonal shift.
//!
//! Entry (i, j) counts as |value| / √|Sᵢᵢ Sⱼⱼ|, so that scaling the unknowns changes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ordering::Ordering;
use super::triangular::Factors;
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::linear::shift::Shift;
use crate::linear::{Matrix, Statistics, block};

/// A column and a value, in vectors that grow by doubling.
const BYTES_PER_ENTRY: f64 = 24.0;
/// `strengthen` stops here, where only rounding errors are dropped.
const SMALLEST_REMEDY_DROP: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct IlutOptions {
    /// Smaller entries are dropped.
    pub drop: f64,
    /// The most entries in a row of L, and in a row of U.
    pub fill: usize,
    /// The shift to start from.
    pub shift: f64,
    pub ordering: Ordering,
}

impl Default for IlutOptions {
    fn default() -> Self {
        Self {
            drop: 1e-3,
            fill: 200,
            shift: 0.0,
            ordering: Ordering::Rcm,
        }
    }
}

pub struct Ilut {
    shift: Shift,
    elimination: ThresholdElimination,
}

#[derive(Default)]
struct ThresholdElimination {
    options: IlutOptions,
    factors: Factors<f64, 1>,
    /// √|Sᵢᵢ| at each position.
    scales: Vec<f64>,
    work: WorkRow,
    /// The row's candidates for L or U: size, column and value.
    kept: Vec<(f64, usize, f64)>,
}

/// The row under elimination, spread out over all columns.
#[derive(Default)]
struct WorkRow {
    index: usize,
    values: Vec<f64>,
    occupied: Vec<bool>,
    /// The columns left of the diagonal that are still to be eliminated.
    pending: BinaryHeap<Reverse<u32>>,
    /// The columns right of the diagonal.
    later: Vec<usize>,
}

impl WorkRow {
    #[inline(always)]
    fn add(&mut self, column: usize, value: f64) {
        self.values[column] += value;
        if !self.occupied[column] {
            self.occupy(column);
        }
    }

    #[cold]
    fn occupy(&mut self, column: usize) {
        self.occupied[column] = true;
        if column < self.index {
            self.pending.push(Reverse(column as u32));
        } else if column > self.index {
            self.later.push(column);
        }
    }

    fn take(&mut self, column: usize) -> f64 {
        self.occupied[column] = false;
        std::mem::take(&mut self.values[column])
    }
}

impl Ilut {
    pub fn new(options: IlutOptions) -> Self {
        Self {
            shift: Shift::incomplete(options.shift),
            elimination: ThresholdElimination {
                options,
                ..ThresholdElimination::default()
            },
        }
    }
}

impl ThresholdElimination {
    fn measure_scales(&mut self, matrix: &Matrix) {
        for (scale, &row) in self.scales.iter_mut().zip(&self.factors.order) {
            let largest = || {
                matrix
                    .row(row as usize)
                    .fold(0.0, |most, entry| entry.1.abs().max(most))
            };
            let diagonal = matrix.get(row as usize, row as usize).abs();
            *scale = if diagonal > 0.0 { diagonal } else { largest() }.sqrt();
        }
    }

    /// The fill is not known beforehand, so it is checked as it grows.
    fn factor(&mut self, matrix: &Matrix, shift: f64, limits: Limits<'_>) -> Attempt {
        self.factors.last.clear();
        for row in 0..matrix.size() {
            let updates = self.eliminate(matrix, row, shift).ok_or(Halt::Pivot)?;
            limits.spend(updates)?;
            let part = &self.factors.last;
            let bytes =
                BYTES_PER_ENTRY * (part.lower.blocks.len() + part.upper.blocks.len()) as f64;
            if !limits.memory.fits(bytes) {
                let projected = bytes * matrix.size() as f64 / (row + 1) as f64;
                let advice = "give ilut a larger drop or a smaller fill";
                return limits.require(projected, advice);
            }
        }
        Ok(())
    }

    /// Returns the number of updates, or `None` if the pivot fails.
    fn eliminate(&mut self, matrix: &Matrix, row: usize, shift: f64) -> Option<usize> {
        let Self {
            options,
            factors,
            scales,
            work,
            kept,
            ..
        } = self;
        let part = &mut factors.last;
        let source = factors.order[row] as usize;
        work.index = row;
        for (column, value) in matrix.row(source) {
            work.add(factors.position[column] as usize, value);
        }
        work.values[row] *= 1.0 + shift;
        let diagonal = work.values[row];

        let size = |column: usize, value: f64| value.abs() / (scales[row] * scales[column]);
        let mut updates = 0;
        while let Some(Reverse(column)) = work.pending.pop() {
            let column = column as usize;
            let value = work.take(column);
            if size(column, value) > options.drop {
                let multiplier = value * part.inverse_pivots[column][0][0];
                kept.push((size(column, value), column, multiplier));
                updates += part.upper.range(column).len();
                for (target, [[entry]]) in part.upper.row(column) {
                    work.add(target, -multiplier * entry);
                }
            }
        }
        largest(kept, options.fill).for_each(|(column, value)| part.lower.push(column, [[value]]));

        while let Some(column) = work.later.pop() {
            let value = work.take(column);
            if size(column, value) > options.drop {
                kept.push((size(column, value), column, value));
            }
        }
        largest(kept, options.fill).for_each(|(column, value)| part.upper.push(column, [[value]]));
        part.finish_row(block::invert([[work.take(row)]], [diagonal])?);
        Some(updates)
    }
}

/// Empties `candidates` and yields the `count` largest.
fn largest(
    candidates: &mut Vec<(f64, usize, f64)>,
    count: usize,
) -> impl Iterator<Item = (usize, f64)> {
    if candidates.len() > count {
        candidates.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
        candidates.truncate(count);
    }
    candidates
        .drain(..)
        .map(|(_, column, value)| (column, value))
}

impl Inverse for Ilut {
    fn analyse(&mut self, matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        let elimination = &mut self.elimination;
        elimination.factors = Factors::serial(elimination.options.ordering.apply(matrix.csr())?.0);
        elimination.scales = vec![0.0; matrix.size()];
        elimination.work.values = vec![0.0; matrix.size()];
        elimination.work.occupied = vec![false; matrix.size()];
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        self.elimination.measure_scales(matrix);
        self.shift
            .mend(|shift| self.elimination.factor(matrix, shift, limits))
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.elimination.factors.solve(residual, out);
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            shift: self.shift.value,
            ..self.elimination.factors.statistics()
        }
    }

    fn strengthen(&mut self, _limits: Limits<'_>) -> Option<String> {
        let options = &mut self.elimination.options;
        (options.drop > SMALLEST_REMEDY_DROP).then(|| {
            (options.drop, options.fill) = (options.drop / 10.0, options.fill.saturating_mul(2));
            self.shift = Shift::incomplete(0.0);
            format!(
                "more fill: ILUT with drop {:.0e} and fill {}",
                options.drop, options.fill
            )
        })
    }
}
