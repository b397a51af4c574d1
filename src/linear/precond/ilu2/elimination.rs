//! The left-looking elimination of one side.
//!
//! Column j is the matrix's, less the products of the earlier columns that have a block in row j.
//! Each such *live* column waits in the list of the next row that it touches, and gives up its
//! memory after its last block of L. All else is held in rings as long as the band.

use std::ops::Range;

use super::accumulator::Accumulator;
use super::lower::Lower;
use super::order::Side;
use super::padded::{self, Aligned, Padded};
use super::thresholds::Thresholds;
use crate::linear::Matrix;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::parallel::vectorized;
use crate::sparse;

/// The end of a list.
const NONE: u32 = u32::MAX;
/// The nanoseconds between two looks at the limits.
const STRETCH: usize = 100_000;
/// The largest step in which a block of L is stored, over `keep`.
const ROUNDING: f64 = 0.25;

/// The matrix to factor, and how.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub matrix: &'a Matrix,
    pub thresholds: Thresholds,
    /// Each node's factor into units.
    pub scales: &'a [f64],
    /// The diagonal is multiplied by `1 + shift`.
    pub shift: f64,
}

/// The work of a factorization, counted in nanoseconds of one reference core.
#[derive(Clone, Copy, Default)]
pub struct Work {
    /// That of the products, which grows like the square of the fill.
    pub products: usize,
    /// That of testing, scaling and storing the blocks.
    pub blocks: usize,
}

impl Work {
    pub fn total(self) -> usize {
        self.products + self.blocks
    }
}

/// A column of L + R below the diagonal, in units.
#[derive(Default)]
struct Column<const B: usize, const P: usize> {
    /// The blocks of L by ascending row, then those of R by descending row. So those whose rows are
    /// still to come lie together, and are used up from both ends.
    rows: Vec<u32>,
    blocks: Vec<Aligned<B, P>>,
    remaining: Range<usize>,
    /// Where R starts.
    split: usize,
    /// The next column that waits for the same row.
    next: u32,
}

impl<const B: usize, const P: usize> Column<B, P> {
    fn is_live(&self) -> bool {
        self.remaining.start < self.split
    }
}

pub struct Elimination<const B: usize, const P: usize> {
    side: Side,
    accumulator: Accumulator<B, P>,
    /// Rings: each row's factor into units, its compensation, and the first column that waits for it.
    scales: Vec<f64>,
    raised: Vec<f64>,
    waiting: Vec<u32>,
    columns: Vec<Column<B, P>>,
    /// The columns that are not live.
    spare: Vec<u32>,
    /// The blocks that all columns have room for.
    capacity: usize,
    pub work: Work,
}

impl<const B: usize, const P: usize> Elimination<B, P> {
    /// The nanoseconds of a product of two blocks, and of all else that is done for one block.
    /// Fitted on Newton systems of 256² pixels with light and heavy weights.
    const PRODUCT_WORK: usize = 2 + B * B / 3;
    const BLOCK_WORK: usize = 30;

    pub fn new(side: &Side) -> Self {
        let ring = side.ring();
        Self {
            side: side.clone(),
            accumulator: Accumulator::new(ring),
            scales: vec![1.0; ring],
            raised: vec![0.0; ring],
            waiting: vec![NONE; ring],
            columns: Vec::new(),
            spare: Vec::new(),
            capacity: 0,
            work: Work::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        let block = size_of::<Aligned<B, P>>() + 4;
        let ring = self.waiting.len() * (block + 25);
        ring + self.capacity * block + size_of_val(self.columns.as_slice())
    }

    #[inline(always)]
    fn place(&self, row: usize) -> usize {
        row & (self.waiting.len() - 1)
    }

    /// Eliminates these positions, and appends their columns to `lower`.
    pub fn run(
        &mut self,
        input: Input<'_>,
        positions: Range<usize>,
        lower: &mut Lower<B, P>,
        limits: Limits<'_>,
    ) -> Attempt {
        let (mut scaled, mut reported) = (positions.start, self.work.total());
        vectorized(
            #[inline(always)]
            || {
                for position in positions.clone() {
                    while scaled < self.side.middle.end.min(position + self.side.band + 1) {
                        let place = self.place(scaled);
                        self.scales[place] = input.scales[self.side.node(scaled)];
                        scaled += 1;
                    }
                    self.load(input, position);
                    self.subtract_earlier_columns(position);
                    self.finish(input.thresholds, position, lower)
                        .ok_or(Halt::Pivot)?;
                    let work = self.work.total();
                    if work - reported >= STRETCH {
                        limits.spend(work - std::mem::replace(&mut reported, work))?;
                        self.check(lower, position + 1, limits)?;
                    }
                }
                self.check(lower, positions.end, limits)
            },
        )
    }

    /// The fill is not known beforehand, so it is checked as it grows.
    fn check(&self, lower: &Lower<B, P>, done: usize, limits: Limits<'_>) -> Attempt {
        if self.work.total() as f64 > limits.work {
            return Err(Halt::TooCostly);
        }
        if limits.memory.fits((self.bytes() + lower.bytes()) as f64) {
            return Ok(());
        }
        let whole = lower.bytes() as f64 * self.side.middle.end as f64 / done.max(1) as f64;
        limits.require(
            self.bytes() as f64 + whole,
            "give ilu2 a larger keep and drop, or use sweeps alone",
        )
    }

    /// Starts the accumulator with the column of the matrix's symmetric part, in units.
    #[inline(always)]
    fn load(&mut self, input: Input<'_>, position: usize) {
        let (side, scales) = (&self.side, &self.scales);
        let (matrix, mask) = (input.matrix, scales.len() - 1);
        let ends = [position, side.middle.end - 1].map(|position| side.node(position));
        let wanted = ends[0].min(ends[1]) * B..(ends[0].max(ends[1]) + 1) * B;
        for j in 0..B {
            let (unknown, scale) = (ends[0] * B + j, scales[position & mask]);
            let entries =
                sparse::entries(matrix.csr(), unknown).filter(|entry| wanted.contains(&entry.0));
            let entries = entries.map(|(other, value)| {
                let value = match matrix.is_symmetric() {
                    true => value,
                    false => 0.5 * (value + matrix.entry(other, unknown)),
                };
                let row = side.node(other / B);
                (row as u32, (other % B, value * scale * scales[row & mask]))
            });
            self.accumulator
                .update(entries, |block, (i, value)| block[j][i] = value);
            self.accumulator.block(position)[j][j] *= 1.0 + input.shift;
        }
    }

    /// Subtracts every product of two blocks but those of R with R.
    #[inline(always)]
    fn subtract_earlier_columns(&mut self, position: usize) {
        let place = self.place(position);
        let mut index = std::mem::replace(&mut self.waiting[place], NONE);
        let mut products = 0;
        while let Some(column) = self.columns.get_mut(index as usize) {
            let Range { start, end } = column.remaining;
            let in_lower = column.rows[start] as usize == position;
            let (own, others) = match in_lower {
                true => (start, start..end),
                false => (end - 1, start..column.split),
            };
            column.remaining = start + usize::from(in_lower)..end - usize::from(!in_lower);
            products += others.len();
            let (own, rows) = (
                column.blocks[own].0,
                column.rows[others.clone()].iter().copied(),
            );
            self.accumulator.update(
                rows.zip(&column.blocks[others]),
                #[inline(always)]
                |sum, block| padded::subtract_product(sum, &block.0, &own),
            );
            let next = column.next;
            self.enlist(index);
            index = next;
        }
        self.work.products += products * Self::PRODUCT_WORK;
        self.work.blocks += self.accumulator.len() * Self::BLOCK_WORK;
    }

    /// Makes a column wait for its next row, or retires it if it has no more blocks of L.
    #[inline(always)]
    fn enlist(&mut self, index: u32) {
        let mask = self.waiting.len() - 1;
        let column = &mut self.columns[index as usize];
        if !column.is_live() {
            return self.spare.push(index);
        }
        let row = column.rows[column.remaining.start].min(column.rows[column.remaining.end - 1]);
        column.next = std::mem::replace(&mut self.waiting[row as usize & mask], index);
    }

    /// Drops the accumulator's negligible blocks, and returns its compensated pivot and the number
    /// of blocks that are left.
    #[inline(always)]
    fn drop_blocks(&mut self, thresholds: Thresholds, position: usize) -> (Padded<B, P>, usize) {
        let (mask, mut pivot) = (self.raised.len() - 1, self.accumulator.take(position));
        let mut dropped = 0.0;
        let left = self.accumulator.sift(
            thresholds.drop,
            #[inline(always)]
            |row, norm| {
                self.raised[row & mask] += thresholds.compensation * norm;
                dropped += thresholds.compensation * norm;
            },
        );
        let raised = dropped + std::mem::take(&mut self.raised[position & mask]);
        (0..B).for_each(|k| pivot[k][k] += raised);
        (pivot, left)
    }

    /// Turns the accumulator into a column of L + R; `None` if its pivot fails.
    #[inline(always)]
    fn finish(
        &mut self,
        thresholds: Thresholds,
        position: usize,
        lower: &mut Lower<B, P>,
    ) -> Option<()> {
        let (pivot, length) = self.drop_blocks(thresholds, position);
        let pivot = padded::cholesky(pivot)?;
        let index = self.spare.pop().unwrap_or_else(|| {
            self.columns.push(Column::default());
            self.columns.len() as u32 - 1
        });
        let column = &mut self.columns[index as usize];
        if column.rows.len() < length {
            self.capacity += length - column.rows.len();
            column.rows = vec![0; length];
            column.blocks = vec![Aligned::ZERO; length];
        }
        let (mut large, mut small) = (0, length);
        for entry in 0..length {
            let row = self.accumulator.row(entry);
            let block = padded::divide(self.accumulator.take(row as usize), &pivot);
            let in_lower = padded::square(&block) >= thresholds.keep.powi(2);
            let place = if in_lower { large } else { small - 1 };
            (column.rows[place], column.blocks[place].0) = (row, block);
            (large, small) = (
                large + usize::from(in_lower),
                small - usize::from(!in_lower),
            );
        }
        (column.remaining, column.split) = (0..length, large);

        // Back from units: each row of L is divided by its scale.
        let mask = self.scales.len() - 1;
        let unscale = |row: usize| self.scales[row & mask].recip();
        lower.push_pivot(&pivot, unscale(position))?;
        for (&row, block) in column.rows[..large].iter().zip(&column.blocks) {
            lower.push_block(
                row,
                block.0,
                unscale(row as usize),
                ROUNDING * thresholds.keep,
            );
        }
        self.enlist(index);
        Some(())
    }

    /// Takes over the other side's live columns and compensation, once both stand at the middle.
    pub fn adopt(&mut self, mut other: Self) {
        let translate = |row: usize| self.side.node(other.side.node(row));
        let mask = self.waiting.len() - 1;
        for row in other.side.middle.clone() {
            self.raised[translate(row) & mask] += other.raised[row & mask];
        }
        let first = self.columns.len();
        for mut column in other.columns.drain(..).filter(Column::is_live) {
            let Range { start, end } = column.remaining;
            for part in [start..column.split, column.split..end] {
                column.blocks[part.clone()].reverse();
                column.rows[part].reverse();
            }
            for row in &mut column.rows[start..end] {
                *row = translate(*row as usize) as u32;
            }
            self.capacity += column.rows.len();
            self.columns.push(column);
        }
        (first..self.columns.len()).for_each(|index| self.enlist(index as u32));
        self.work.products += other.work.products;
        self.work.blocks += other.work.blocks;
    }
}
