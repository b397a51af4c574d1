//! The values of an incomplete LU on a fixed pattern, row by row.

use crate::linear::block::{self, Block, StoredFloat};
use crate::linear::limits::{Attempt, Halt, Limits, try_each};
use crate::linear::precond::triangular::{Factors, Part};
use crate::linear::{Matrix, Statistics};
use crate::sparse;

/// Rows between two reports of the work done.
const STRETCH: usize = 32;

/// The factors, whatever their block size and precision.
pub trait Incomplete: Send {
    fn factor(&mut self, matrix: &Matrix, shift: f64, limits: Limits<'_>) -> Attempt;
    fn solve(&mut self, residual: &[f64], out: &mut [f64]);
    fn statistics(&self) -> Statistics;
}

pub struct LevelElimination<T, const B: usize> {
    factors: Factors<T, B>,
    /// One for each independent part, and at least one.
    rows: Vec<WorkingRow<B>>,
}

/// The row under elimination, in full precision.
struct WorkingRow<const B: usize> {
    /// For each column, its index in `blocks`. 0 marks a column that is dropped.
    slots: Vec<u32>,
    blocks: Vec<Block<f64, B>>,
}

impl<T: StoredFloat, const B: usize> LevelElimination<T, B> {
    pub fn new(factors: Factors<T, B>) -> Self {
        let row = |_| WorkingRow {
            slots: vec![0; factors.order.len()],
            blocks: Vec::new(),
        };
        Self {
            rows: (0..factors.independent.len().max(1)).map(row).collect(),
            factors,
        }
    }
}

impl<T: StoredFloat, const B: usize> Incomplete for LevelElimination<T, B> {
    fn factor(&mut self, matrix: &Matrix, shift: f64, limits: Limits<'_>) -> Attempt {
        let Factors {
            order,
            position,
            independent,
            last,
            ..
        } = &mut self.factors;
        let source = ShiftedMatrix {
            matrix,
            order,
            position,
            shift,
            limits,
        };
        let mut tasks: Vec<_> = independent.iter_mut().zip(&mut self.rows).collect();
        try_each(&mut tasks, |(part, row)| row.factor(&source, &[], part))?;
        self.rows[0].factor(&source, independent, last)
    }

    fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        self.factors.solve(residual, out);
    }

    fn statistics(&self) -> Statistics {
        self.factors.statistics()
    }
}

/// The permuted and shifted matrix.
struct ShiftedMatrix<'a> {
    matrix: &'a Matrix,
    order: &'a [u32],
    position: &'a [u32],
    shift: f64,
    limits: Limits<'a>,
}

impl<const B: usize> WorkingRow<B> {
    /// Computes every row of `part`.
    fn factor<T: StoredFloat>(
        &mut self,
        source: &ShiftedMatrix<'_>,
        earlier: &[Part<T, B>],
        part: &mut Part<T, B>,
    ) -> Attempt {
        let mut products = 0;
        for index in 0..part.len() {
            self.eliminate(source, earlier, part, index)
                .ok_or(Halt::Pivot)?;
            products += part.lower.range(index).len().pow(2);
            if index % STRETCH == 0 {
                source.limits.spend(B * B * std::mem::take(&mut products))?;
            }
        }
        Ok(())
    }

    /// Computes row `index` of `part`; `None` if its pivot fails.
    fn eliminate<T: StoredFloat>(
        &mut self,
        source: &ShiftedMatrix<'_>,
        earlier: &[Part<T, B>],
        part: &mut Part<T, B>,
        index: usize,
    ) -> Option<()> {
        let row = part.first + index;
        let (lower, upper) = (part.lower.range(index), part.upper.range(index));
        let pivot_slot = lower.len() + 1;
        self.blocks.clear();
        self.blocks
            .resize(pivot_slot + 1 + upper.len(), [[0.0; B]; B]);
        self.assign_slots(part, index, |slot| slot);
        let diagonal = self.load(source, row, pivot_slot);

        for (slot, entry) in (1..).zip(lower) {
            let column = part.lower.columns[entry] as usize;
            let owner = match column.checked_sub(part.first) {
                Some(_) => &*part,
                None => &earlier[earlier.partition_point(|part| part.first <= column) - 1],
            };
            let above = column - owner.first;
            // L[row, column] = S[row, column] U[column, column]⁻¹
            let multiplier = block::times_block(&self.blocks[slot], &owner.inverse_pivots[above]);
            for (target, entry) in owner.upper.row(above) {
                let slot = self.slots[target] as usize;
                if slot != 0 {
                    let product = block::times_block(&multiplier, entry);
                    let entries = self.blocks[slot].as_flattened_mut().iter_mut();
                    entries
                        .zip(product.as_flattened())
                        .for_each(|(entry, product)| *entry -= product);
                }
            }
            part.lower.blocks[entry] = block::round(&multiplier);
        }
        for (stored, computed) in part.upper.blocks[upper]
            .iter_mut()
            .zip(&self.blocks[pivot_slot + 1..])
        {
            *stored = block::round(computed);
        }
        self.assign_slots(part, index, |_| 0);
        part.inverse_pivots[index] =
            block::round(&block::invert(self.blocks[pivot_slot], diagonal)?);
        Some(())
    }

    /// Sets the slot of the row's k-th column, counted from 1, to `slot(k)`.
    fn assign_slots<T: StoredFloat>(
        &mut self,
        part: &Part<T, B>,
        index: usize,
        slot: impl Fn(u32) -> u32,
    ) {
        let lower = part.lower.row(index).map(|entry| entry.0);
        let upper = part.upper.row(index).map(|entry| entry.0);
        for (k, column) in (1..).zip(lower.chain([part.first + index]).chain(upper)) {
            self.slots[column] = slot(k);
        }
    }

    /// Copies the matrix's block row in, shifts its diagonal and returns that.
    fn load(&mut self, source: &ShiftedMatrix<'_>, row: usize, pivot_slot: usize) -> [f64; B] {
        let first = source.order[row] as usize * B;
        std::array::from_fn(|i| {
            for (column, value) in sparse::entries(source.matrix.csr(), first + i) {
                let slot = self.slots[source.position[column / B] as usize];
                self.blocks[slot as usize][i][column % B] = value;
            }
            self.blocks[pivot_slot][i][i] *= 1.0 + source.shift;
            self.blocks[pivot_slot][i][i]
        })
    }
}
