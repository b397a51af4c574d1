//! One side's columns of L in 16 bits, and the two substitutions with them.
//!
//! Each block is stored in whole multiples of a step of its own. An error in L, like a dropped
//! block, must be small in units; where the step is too coarse for that, a second block in the same
//! row holds what the first one misses.

use std::array::from_fn;

use super::order::Side;
use super::padded::{self, Padded, subtract};
use crate::parallel::vectorized;

/// Adding 1.5 · 2⁵² leaves the nearest integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// A block of L below the diagonal, without its numbers.
#[derive(Clone, Copy)]
struct BlockEntry {
    row: u32,
    step: f32,
}

/// The diagonal block of a column, with its own diagonal inverted, and the entries below it.
#[derive(Clone, Copy)]
struct Head<const B: usize> {
    pivot: [[f32; B]; B],
    entries: u32,
}

/// Where a substitution stands: at this column, after this many entries.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    column: usize,
    entry: usize,
}

/// The solution at the nodes from `first` on.
pub struct VectorPart<'a, const B: usize> {
    pub first: usize,
    pub values: &'a mut [[f64; B]],
}

#[derive(Default)]
pub struct Lower<const B: usize, const P: usize> {
    heads: Vec<Head<B>>,
    entries: Vec<BlockEntry>,
    /// The blocks by columns. Only the last is padded, so that any can be read as if it were.
    numbers: Vec<i16>,
}

/// Grows by an eighth: doubling would leave up to half of the largest array unused.
#[inline(always)]
fn make_room<T>(items: &mut Vec<T>, more: usize) {
    if items.capacity() - items.len() < more {
        items.reserve_exact(more + items.len() / 8);
    }
}

impl<const B: usize, const P: usize> Lower<B, P> {
    /// Removes every column and keeps the memory.
    pub fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.numbers.clear();
        self.numbers.resize(P - B, 0);
    }

    /// Gives back the memory that an earlier, larger factor took.
    pub fn trim(&mut self) {
        self.heads.shrink_to(self.heads.len() * 9 / 8);
        self.entries.shrink_to(self.entries.len() * 9 / 8);
        self.numbers.shrink_to(self.numbers.len() * 9 / 8);
    }

    /// Starts a column with `factor` times the L of [`padded::cholesky`]. `None` beyond the range of `f32`.
    #[inline(always)]
    pub fn push_pivot(&mut self, pivot: &Padded<B, P>, factor: f64) -> Option<()> {
        let scaled = |i, j: usize| pivot[j][i] * if i == j { factor.recip() } else { factor };
        let pivot: [[f32; B]; B] = from_fn(|j| from_fn(|i| scaled(i, j) as f32));
        make_room(&mut self.heads, 1);
        self.heads.push(Head { pivot, entries: 0 });
        (0..B).all(|k| pivot[k][k].is_normal()).then_some(())
    }

    /// Adds `factor · block` to the last column, with `block` to within `error` or 30 bits.
    #[inline(always)]
    pub fn push_block(&mut self, row: u32, mut block: Padded<B, P>, factor: f64, error: f64) {
        for _ in 0..2 {
            let step = padded::square(&block).sqrt().max(f64::MIN_POSITIVE) / f64::from(i16::MAX);
            let per_step = step.recip().min(f64::MAX);
            let mut numbers = [0; 16];
            for (j, column) in block.iter().enumerate() {
                let rounded = column.map(|entry| entry * per_step + ROUNDER);
                numbers[j * B..][..P].copy_from_slice(&rounded.map(|entry| entry.to_bits() as i16));
            }
            make_room(&mut self.entries, 1);
            make_room(&mut self.numbers, B * B);
            self.numbers.truncate(self.numbers.len() - (P - B));
            self.numbers.extend_from_slice(&numbers[..B * B + P - B]);
            self.entries.push(BlockEntry {
                row,
                step: (step * factor) as f32,
            });
            self.heads
                .last_mut()
                .into_iter()
                .for_each(|head| head.entries += 1);
            if step <= error {
                break;
            }
            for column in &mut block {
                let rounded = column.map(|entry| entry * per_step + ROUNDER - ROUNDER);
                subtract(column, step, rounded);
            }
        }
    }

    pub fn numbers(&self) -> usize {
        self.entries.len() * B * B + self.heads.len() * B * (B + 1) / 2
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.heads[..])
            + size_of_val(&self.entries[..])
            + size_of_val(&self.numbers[..])
    }

    /// The row, the step and the numbers of each block in a column. Their padding holds the next
    /// numbers, and nothing may rest on it.
    #[inline(always)]
    fn blocks(&self, at: Cursor) -> impl DoubleEndedIterator<Item = (usize, f64, Padded<B, P>)> {
        let entries = &self.entries[at.entry..][..self.heads[at.column].entries as usize];
        let numbers = &self.numbers[at.entry * B * B..];
        entries.iter().enumerate().map(
            #[inline(always)]
            move |(index, entry)| {
                let numbers = &numbers[index * B * B..][..B * B + P - B];
                let block = from_fn(|j| from_fn(|i| f64::from(numbers[j * B + i])));
                (entry.row as usize, f64::from(entry.step), block)
            },
        )
    }

    /// Solves `L y = r` up to column `end`. The ring holds what the earlier columns add to r.
    pub fn forward(
        &self,
        side: &Side,
        from: Cursor,
        end: usize,
        ring: &mut [[f64; P]],
        r: &[[f64; B]],
        y: &mut VectorPart<'_, B>,
    ) -> Cursor {
        vectorized(
            #[inline(always)]
            || {
                let (mut at, mask) = (from, ring.len() - 1);
                let ring = &mut ring[..=mask];
                while at.column < end {
                    let (node, head) = (side.node(at.column), &self.heads[at.column]);
                    let added = std::mem::replace(&mut ring[at.column & mask], [0.0; P]);
                    let mut own: [f64; B] = from_fn(|i| r[node][i] + added[i]);
                    for (j, column) in head.pivot.iter().enumerate() {
                        own[j] *= f64::from(column[j]);
                        (j + 1..B).for_each(|i| own[i] -= own[j] * f64::from(column[i]));
                    }
                    y.values[node - y.first] = own;
                    for (row, step, block) in self.blocks(at) {
                        let mut sum = ring[row & mask];
                        (0..B).for_each(|j| subtract(&mut sum, step * own[j], block[j]));
                        ring[row & mask] = sum;
                    }
                    (at.column, at.entry) = (at.column + 1, at.entry + head.entries as usize);
                }
                at
            },
        )
    }

    /// Solves `Lᵀ x = y` in place, back to column `start`. The ring holds the later part of x.
    pub fn backward(
        &self,
        side: &Side,
        from: Cursor,
        start: usize,
        ring: &mut [[f64; P]],
        x: &mut VectorPart<'_, B>,
    ) -> Cursor {
        vectorized(
            #[inline(always)]
            || {
                let (mut at, mask) = (from, ring.len() - 1);
                let ring = &mut ring[..=mask];
                while at.column > start {
                    let head = &self.heads[at.column - 1];
                    (at.column, at.entry) = (at.column - 1, at.entry - head.entries as usize);
                    let mut sums = [[0.0; P]; B];
                    // The nearest row comes last: its value is the one still being computed.
                    for (row, step, block) in self.blocks(at).rev() {
                        let known = ring[row & mask].map(|value| step * value);
                        sums = from_fn(|j| from_fn(|i| sums[j][i] + block[j][i] * known[i]));
                    }
                    // Seeing the sums across lanes, the compiler would not keep a column in one vector.
                    let sums = std::hint::black_box(sums);
                    let own = &mut x.values[side.node(at.column) - x.first];
                    let mut solved = [0.0; P];
                    for (j, column) in head.pivot.iter().enumerate().rev() {
                        let mut rest = own[j] - sums[j][..B].iter().sum::<f64>();
                        (j + 1..B).for_each(|i| rest -= solved[i] * f64::from(column[i]));
                        solved[j] = rest * f64::from(column[j]);
                    }
                    own.copy_from_slice(&solved[..B]);
                    ring[at.column & mask] = solved;
                }
                at
            },
        )
    }
}
