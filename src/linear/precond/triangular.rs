//! The storage and the triangular solves that ILU, ILUT and SSOR share.

use std::ops::Range;

use crate::linear::Statistics;
use crate::linear::block::{self, Block, StoredFloat};
use crate::parallel;

/// Sparse rows of blocks.
#[derive(Default)]
pub struct BlockRows<T, const B: usize> {
    ends: Vec<usize>,
    pub columns: Vec<u32>,
    pub blocks: Vec<Block<T, B>>,
}

impl<T: StoredFloat, const B: usize> BlockRows<T, B> {
    pub fn push(&mut self, column: usize, block: Block<T, B>) {
        self.columns.push(column as u32);
        self.blocks.push(block);
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, &Block<T, B>)> {
        let range = self.range(row);
        let columns = self.columns[range.clone()]
            .iter()
            .map(|&column| column as usize);
        columns.zip(&self.blocks[range])
    }
}

/// Consecutive rows of `L` (unit diagonal, not stored) and `U` (its diagonal inverted).
#[derive(Default)]
pub struct Part<T, const B: usize> {
    pub first: usize,
    pub lower: BlockRows<T, B>,
    pub upper: BlockRows<T, B>,
    pub inverse_pivots: Vec<Block<T, B>>,
}

impl<T: StoredFloat, const B: usize> Part<T, B> {
    pub fn len(&self) -> usize {
        self.inverse_pivots.len()
    }

    /// Makes room for these rows, and blocks of L and of U. Growing by steps would leave a trail of
    /// freed memory half as large.
    pub fn reserve(&mut self, rows: usize, blocks: [usize; 2]) {
        for (factor, count) in [&mut self.lower, &mut self.upper].into_iter().zip(blocks) {
            factor.ends.reserve_exact(rows);
            factor.columns.reserve_exact(count);
            factor.blocks.reserve_exact(count);
        }
        self.inverse_pivots.reserve_exact(rows);
    }

    /// Removes every row and keeps the memory.
    pub fn clear(&mut self) {
        for rows in [&mut self.lower, &mut self.upper] {
            rows.ends.clear();
            rows.columns.clear();
            rows.blocks.clear();
        }
        self.inverse_pivots.clear();
    }

    /// Closes the row whose entries have been pushed.
    pub fn finish_row(&mut self, inverse_pivot: Block<T, B>) {
        self.lower.ends.push(self.lower.columns.len());
        self.upper.ends.push(self.upper.columns.len());
        self.inverse_pivots.push(inverse_pivot);
    }

    /// Forward substitution on this part's rows; `earlier` holds all rows before them, if any matter.
    fn forward(&self, earlier: &[[f64; B]], own: &mut [[f64; B]]) {
        for row in 0..own.len() {
            let mut sum = own[row];
            for (column, entry) in self.lower.row(row) {
                let known = own
                    .get(column.wrapping_sub(self.first))
                    .unwrap_or_else(|| &earlier[column]);
                block::subtract_product(&mut sum, entry, known);
            }
            own[row] = sum;
        }
    }

    /// Back substitution on this part's rows; `later` holds the rows from `later_first` on.
    fn backward(&self, own: &mut [[f64; B]], later: &[[f64; B]], later_first: usize) {
        for row in (0..own.len()).rev() {
            let mut sum = own[row];
            // The nearest column comes last: its value is the one still being computed.
            for (column, entry) in self.upper.row(row).rev() {
                let known = own
                    .get(column - self.first)
                    .unwrap_or_else(|| &later[column - later_first]);
                block::subtract_product(&mut sum, entry, known);
            }
            own[row] = block::times_vector(&self.inverse_pivots[row], &sum);
        }
    }
}

/// `P S Pᵀ ≈ L U` in `B`×`B` blocks. The `independent` parts do not couple with each other, only
/// with the `last`, so they are factored and solved in parallel.
#[derive(Default)]
pub struct Factors<T, const B: usize> {
    /// The matrix's block row at each position.
    pub order: Vec<u32>,
    /// The inverse of `order`.
    pub position: Vec<u32>,
    pub independent: Vec<Part<T, B>>,
    pub last: Part<T, B>,
    work: Vec<[f64; B]>,
}

impl<T: StoredFloat, const B: usize> Factors<T, B> {
    /// Empty factors of one part, in this order.
    pub fn serial(order: Vec<u32>) -> Self {
        Self {
            position: crate::linear::graph::inverse(&order),
            work: vec![[0.0; B]; order.len()],
            order,
            ..Self::default()
        }
    }

    /// `out = Pᵀ U⁻¹ L⁻¹ P residual`.
    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        let Self {
            order,
            position,
            independent,
            last,
            work,
        } = self;
        let residual = residual.as_chunks::<B>().0;
        parallel::for_each_unit(work, 1, |row, value| {
            value[0] = residual[order[row] as usize]
        });
        let (inner, separators) = work.split_at_mut(last.first);
        each_part(independent, inner, &|part, own| part.forward(&[], own));
        last.forward(inner, separators);
        last.backward(separators, &[], 0);
        each_part(independent, inner, &|part, own| {
            part.backward(own, separators, last.first)
        });
        parallel::for_each_unit(out, B, |row, out| {
            out.copy_from_slice(&work[position[row] as usize])
        });
    }

    pub fn statistics(&self) -> Statistics {
        let parts = self.independent.iter().chain([&self.last]);
        let off_diagonal: usize = parts
            .map(|part| part.lower.blocks.len() + part.upper.blocks.len())
            .sum();
        let entries = (off_diagonal + self.order.len()) * B * B;
        Statistics::new(entries, Self::bytes(self.order.len(), off_diagonal))
    }

    /// The size of factors with this many block rows, and blocks off the diagonal.
    pub fn bytes(rows: usize, off_diagonal: usize) -> usize {
        let indices = 4 * off_diagonal + (2 * size_of::<usize>() + 8) * rows;
        (rows + off_diagonal) * size_of::<Block<T, B>>() + indices
    }
}

/// Visits the parts in parallel, each with its own rows of `values`.
fn each_part<T: StoredFloat, const B: usize>(
    parts: &[Part<T, B>],
    values: &mut [[f64; B]],
    visit: &(impl Fn(&Part<T, B>, &mut [[f64; B]]) + Sync),
) {
    match parts {
        [] => {}
        [part] => visit(part, values),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            let (head, tail) = values.split_at_mut(right[0].first - left[0].first);
            parallel::join(
                || each_part(left, head, visit),
                || each_part(right, tail, visit),
            );
        }
    }
}
