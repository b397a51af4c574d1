//! The column under elimination, spread out over a ring as long as the band.

use super::padded::{self, Aligned, Padded};

pub struct Accumulator<const B: usize, const P: usize> {
    blocks: Vec<Aligned<B, P>>,
    occupied: Vec<bool>,
    /// The first `count` are the occupied rows, in no order.
    rows: Vec<u32>,
    count: usize,
}

impl<const B: usize, const P: usize> Accumulator<B, P> {
    /// The length of the ring must be a power of two.
    pub fn new(ring: usize) -> Self {
        Self {
            blocks: vec![Aligned::ZERO; ring],
            occupied: vec![false; ring],
            rows: vec![0; ring + 1],
            count: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The block of an occupied row.
    #[inline(always)]
    pub fn block(&mut self, row: usize) -> &mut Padded<B, P> {
        let place = row & (self.blocks.len() - 1);
        &mut self.blocks[place].0
    }

    /// Calls `change(block, item)` on the block of each item's row.
    #[inline(always)]
    pub fn update<T>(
        &mut self,
        items: impl Iterator<Item = (u32, T)>,
        change: impl Fn(&mut Padded<B, P>, T),
    ) {
        let mask = self.blocks.len() - 1;
        let (blocks, occupied) = (&mut self.blocks[..=mask], &mut self.occupied[..=mask]);
        let (rows, mut count) = (&mut self.rows[..], self.count);
        for (row, item) in items {
            // Whether a row is new cannot be predicted, so it is listed without a branch.
            rows[count] = row;
            count += usize::from(!std::mem::replace(&mut occupied[row as usize & mask], true));
            change(&mut blocks[row as usize & mask].0, item);
        }
        self.count = count;
    }

    #[inline(always)]
    pub fn take(&mut self, row: usize) -> Padded<B, P> {
        let place = row & (self.blocks.len() - 1);
        self.occupied[place] = false;
        std::mem::replace(&mut self.blocks[place], Aligned::ZERO).0
    }

    /// Removes the blocks whose norm is at most `bound`, and shows their rows and norms to
    /// `dropped`. Returns the number of the others, all of which must then be taken.
    #[inline(always)]
    pub fn sift(&mut self, bound: f64, mut dropped: impl FnMut(usize, f64)) -> usize {
        let (mut left, count) = (0, std::mem::take(&mut self.count));
        for index in 0..count {
            let negligible = padded::square(self.block(self.rows[index] as usize)) <= bound * bound;
            self.rows.swap(index, left);
            left += usize::from(!negligible);
        }
        for index in left..count {
            let row = self.rows[index] as usize;
            dropped(row, padded::square(&self.take(row)).sqrt());
        }
        self.rows[..left].sort_unstable();
        left
    }

    /// The rows that [`sift`](Self::sift) left, in ascending order.
    #[inline(always)]
    pub fn row(&self, index: usize) -> u32 {
        self.rows[index]
    }
}
