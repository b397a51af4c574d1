//! Incomplete LU that drops by size (Y. Saad, 1994), mended by a diagonal shift.
//!
//! Entry (i, j) counts as |value| / √|Sᵢᵢ Sⱼⱼ|, so that scaling the unknowns changes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::triangular::Factors;
use super::{Matrix, Ordering, Preconditioner, Shift, Statistics, block};
use crate::Result;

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
            drop: 1e-4,
            fill: 200,
            shift: 0.0,
            ordering: Ordering::Amd,
        }
    }
}

pub struct Ilut {
    shift: Shift,
    elimination: Elimination,
}

#[derive(Default)]
struct Elimination {
    options: IlutOptions,
    factors: Factors<f64, 1>,
    /// √|Sᵢᵢ| at each position.
    scales: Vec<f64>,
    /// The row under elimination.
    values: Vec<Option<f64>>,
    /// Its columns left of the diagonal that are still to be eliminated.
    pending: BinaryHeap<Reverse<usize>>,
    /// Its columns right of the diagonal.
    later: Vec<usize>,
    /// Its candidates for L or U: size, column and value.
    kept: Vec<(f64, usize, f64)>,
}

impl Ilut {
    pub fn new(options: IlutOptions) -> Self {
        Self {
            shift: Shift::incomplete(options.shift),
            elimination: Elimination {
                options,
                ..Elimination::default()
            },
        }
    }
}

impl Elimination {
    fn factor(&mut self, matrix: &Matrix, shift: f64) -> Option<()> {
        for (scale, &row) in self.scales.iter_mut().zip(&self.factors.order) {
            let largest = || {
                matrix
                    .row(row as usize)
                    .fold(0.0, |most, entry| entry.1.abs().max(most))
            };
            let diagonal = matrix.get(row as usize, row as usize).abs();
            *scale = if diagonal > 0.0 { diagonal } else { largest() }.sqrt();
        }
        self.factors.last.clear();
        (0..matrix.size()).try_for_each(|row| self.eliminate(matrix, row, shift))
    }

    fn eliminate(&mut self, matrix: &Matrix, row: usize, shift: f64) -> Option<()> {
        let Self {
            options,
            factors,
            scales,
            values,
            pending,
            later,
            kept,
        } = self;
        let part = &mut factors.last;
        let source = factors.order[row] as usize;
        let diagonal = (1.0 + shift) * matrix.get(source, source);
        values[row] = Some(diagonal);
        for (column, value) in matrix.row(source).filter(|entry| entry.0 != source) {
            let column = factors.position[column] as usize;
            values[column] = Some(value);
            if column < row {
                pending.push(Reverse(column))
            } else {
                later.push(column)
            }
        }

        let size = |column: usize, value: f64| value.abs() / (scales[row] * scales[column]);
        while let Some(Reverse(column)) = pending.pop() {
            let value = values[column].take().unwrap_or(0.0);
            if size(column, value) <= options.drop {
                continue;
            }
            let multiplier = value * part.inverse_pivots[column][0][0];
            kept.push((size(column, value), column, multiplier));
            for (target, [[entry]]) in part.upper.row(column) {
                *values[target].get_or_insert_with(|| {
                    if target < row {
                        pending.push(Reverse(target))
                    } else {
                        later.push(target)
                    }
                    0.0
                }) -= multiplier * entry;
            }
        }
        largest(kept, options.fill).for_each(|(column, value)| part.lower.push(column, [[value]]));

        let candidates = later.drain(..).filter_map(|column| {
            let value = values[column].take()?;
            (size(column, value) > options.drop).then(|| (size(column, value), column, value))
        });
        kept.extend(candidates);
        largest(kept, options.fill).for_each(|(column, value)| part.upper.push(column, [[value]]));
        part.finish_row(block::invert([[values[row].take()?]], [diagonal])?);
        Some(())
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

impl Preconditioner for Ilut {
    fn set_up(&mut self, matrix: &Matrix) -> Result<()> {
        let elimination = &mut self.elimination;
        elimination.factors = Factors::serial(elimination.options.ordering.apply(matrix.csr())?.0);
        elimination.scales = vec![0.0; matrix.size()];
        elimination.values = vec![None; matrix.size()];
        Ok(())
    }

    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        self.shift
            .mend(|shift| self.elimination.factor(matrix, shift))
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.elimination.factors.solve(residual, out);
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            shift: self.shift.value,
            ..self.elimination.factors.statistics()
        }
    }

    fn strengthen(&mut self) -> Option<String> {
        let options = &mut self.elimination.options;
        (options.drop > 1e-12).then(|| {
            (options.drop, options.fill) = (options.drop / 10.0, options.fill.saturating_mul(2));
            self.shift = Shift::incomplete(0.0);
            format!(
                "more fill: ILUT with drop {:.0e} and fill {}",
                options.drop, options.fill
            )
        })
    }
}
