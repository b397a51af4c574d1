//! The whole factor: two sides on a thread each, and the middle that joins them.

use super::elimination::{Elimination, Input, Work};
use super::lower::{Cursor, Lower, VectorPart};
use super::order::Side;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, Statistics};
use crate::parallel;

/// A factor, whatever its block size.
pub trait BlockFactor: Send {
    fn compute(&mut self, input: Input<'_>, limits: Limits<'_>) -> Attempt<Work>;
    fn solve(&mut self, residual: &[f64], out: &mut [f64]);
    fn statistics(&self) -> Statistics;
}

/// For blocks of 1, 3 or 4.
pub fn allocate(matrix: &Matrix, block: usize) -> Box<dyn BlockFactor> {
    let sides = Side::both(matrix, block);
    match block {
        1 => Box::new(TwoSided::<1, 1>::new(sides)),
        3 => Box::new(TwoSided::<3, 4>::new(sides)),
        _ => Box::new(TwoSided::<4, 4>::new(sides)),
    }
}

/// The forward side comes first, and also has the columns of the middle.
struct TwoSided<const B: usize, const P: usize> {
    sides: [Side; 2],
    lowers: [Lower<B, P>; 2],
    /// For each side, the part of a vector that lies within the band of the present column.
    rings: [Vec<[f64; P]>; 2],
    /// The work of each side for the last matrix, which is much like the next.
    loads: [usize; 2],
}

impl<const B: usize, const P: usize> TwoSided<B, P> {
    fn new(sides: [Side; 2]) -> Self {
        Self {
            rings: sides.each_ref().map(|side| vec![[0.0; P]; side.ring()]),
            sides,
            lowers: Default::default(),
            loads: [0; 2],
        }
    }
}

impl<const B: usize, const P: usize> BlockFactor for TwoSided<B, P> {
    fn compute(&mut self, input: Input<'_>, limits: Limits<'_>) -> Attempt<Work> {
        self.sides = Side::balanced(&self.sides, std::mem::take(&mut self.loads));
        let ([top, bottom], [first, second]) = (&self.sides, &mut self.lowers);
        let eliminate = |side: &Side, lower: &mut Lower<B, P>| {
            let mut elimination = Elimination::new(side);
            // Side by side, the lengths of the two factors would share a cache line.
            let mut own = std::mem::take(lower);
            own.clear();
            let end = elimination.run(input, 0..side.middle.start, &mut own, limits.half());
            *lower = own;
            end.map(|()| elimination)
        };
        let ends = parallel::join(|| eliminate(top, first), || eliminate(bottom, second));
        let (mut elimination, other) = (ends.0?, ends.1?);
        self.loads = [elimination.work.total(), other.work.total()];
        elimination.adopt(other);
        let rest = limits.with_memory(limits.memory.beside(second.bytes() as f64));
        elimination.run(input, top.middle.clone(), first, rest)?;
        self.lowers.iter_mut().for_each(Lower::trim);
        Ok(elimination.work)
    }

    fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        let Self {
            sides: [top, bottom],
            lowers: [first, second],
            rings: [upper_ring, lower_ring],
            ..
        } = self;
        let (middle, r) = (top.middle.clone(), residual.as_chunks::<B>().0);
        let (head, tail) = out.as_chunks_mut::<B>().0.split_at_mut(middle.end);
        let head = &mut VectorPart {
            first: 0,
            values: head,
        };
        let tail = &mut VectorPart {
            first: middle.end,
            values: tail,
        };
        let start = Cursor::default();
        let mask = top.ring() - 1;
        let places = || {
            middle
                .clone()
                .map(|node| (node & mask, bottom.node(node) & mask))
        };

        upper_ring.fill([0.0; P]);
        lower_ring.fill([0.0; P]);
        let (down, up) = parallel::join(
            || first.forward(top, start, middle.start, upper_ring, r, head),
            || second.forward(bottom, start, bottom.middle.start, lower_ring, r, tail),
        );
        for (upper, lower) in places() {
            (0..B).for_each(|i| upper_ring[upper][i] += lower_ring[lower][i]);
        }
        let down = first.forward(top, down, middle.end, upper_ring, r, head);
        let down = first.backward(top, down, middle.start, upper_ring, head);
        places().for_each(|(upper, lower)| lower_ring[lower] = upper_ring[upper]);
        parallel::join(
            || first.backward(top, down, 0, upper_ring, head),
            || second.backward(bottom, up, 0, lower_ring, tail),
        );
    }

    fn statistics(&self) -> Statistics {
        let [first, second] = &self.lowers;
        Statistics::new(
            first.numbers() + second.numbers(),
            first.bytes() + second.bytes(),
        )
    }
}
