//! The matrix products of a front, in pieces for faer's kernels.
//!
//! The largest fronts of a volume hold most of its flops and take many seconds each. Pieces share
//! them among the threads and let the caller stop. Their sizes do not depend on the threads.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::real::Real;
use crate::linear::limits::{Attempt, Limits};
use crate::parallel;

/// The multiplications of one piece: about 10 ms.
const PIECE: usize = 1 << 27;
/// A piece with shorter sides would spend too much on packing its factors.
const SHORTEST_SIDE: usize = 192;
const MULTIPLICATIONS_PER_NANOSECOND: usize = 12;

/// Adds `−left · rightᵀ` to a target, or replaces the target by it.
#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub accumulate: Accum,
    pub limits: Limits<'a>,
}

impl Product<'_> {
    pub fn whole<T: Real>(
        self,
        target: MatMut<'_, T>,
        left: MatRef<'_, T>,
        right: MatRef<'_, T>,
    ) -> Attempt {
        let (rows, columns) = target.shape();
        let (size, half) = (rows * columns * left.ncols(), rows.max(columns) / 2);
        if size <= PIECE || half < SHORTEST_SIDE {
            matmul(
                target,
                self.accumulate,
                left,
                right.transpose(),
                T::round(-1.0),
                Par::Seq,
            );
            return self.limits.spend(size / MULTIPLICATIONS_PER_NANOSECOND);
        }
        let (targets, lefts, rights) = if rows > columns {
            (
                target.split_at_row_mut(half),
                left.split_at_row(half),
                (right, right),
            )
        } else {
            (
                target.split_at_col_mut(half),
                (left, left),
                right.split_at_row(half),
            )
        };
        let ends = parallel::join(
            || self.whole(targets.0, lefts.0, rights.0),
            || self.whole(targets.1, lefts.1, rights.1),
        );
        ends.0.and(ends.1)
    }

    /// Only the lower triangle of a square target.
    pub fn lower<T: Real>(
        self,
        target: MatMut<'_, T>,
        left: MatRef<'_, T>,
        right: MatRef<'_, T>,
    ) -> Attempt {
        let (size, half) = (target.nrows().pow(2) / 2 * left.ncols(), target.nrows() / 2);
        if size <= PIECE || half < SHORTEST_SIDE {
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            triangular::matmul(
                target,
                lower,
                self.accumulate,
                left,
                full,
                right.transpose(),
                full,
                T::round(-1.0),
                Par::Seq,
            );
            return self.limits.spend(size / MULTIPLICATIONS_PER_NANOSECOND);
        }
        let (first, _, below, second) = target.split_at_mut(half, half);
        let (lefts, rights) = (left.split_at_row(half), right.split_at_row(half));
        let ends = parallel::join(
            || self.whole(below, lefts.1, rights.0),
            || {
                self.lower(first, lefts.0, rights.0)?;
                self.lower(second, lefts.1, rights.1)
            },
        );
        ends.0.and(ends.1)
    }
}
