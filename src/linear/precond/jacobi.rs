//! Jacobi and block Jacobi: the inverse of the diagonal blocks. Jacobi has blocks of one.

use crate::Error;
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, Statistics, block};
use crate::parallel::{self, GRAIN};

pub struct BlockJacobi {
    /// `None` takes the unknowns of one grid point.
    requested: Option<usize>,
    block: usize,
    /// Row-major inverses; a last block that is cut short is padded with the identity.
    inverses: Vec<f64>,
}

impl BlockJacobi {
    pub fn new(block: Option<usize>) -> Self {
        Self {
            requested: block,
            block: 1,
            inverses: Vec::new(),
        }
    }
}

impl Inverse for BlockJacobi {
    fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let block = self
            .requested
            .unwrap_or(matrix.grid_or_line().unknowns_per_point);
        if block > MAX_BLOCK {
            return Err(Error::InvalidSetting(format!(
                "blockjacobi: a point has {block} unknowns and a block at most {MAX_BLOCK}; give block=3, or use schwarz"
            )).into());
        }
        self.block = block.min(matrix.size());
        let entries = matrix.size().next_multiple_of(self.block) * self.block;
        limits.require(8.0 * entries as f64, "use smaller blocks")?;
        self.inverses = vec![0.0; entries];
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        let size = self.block;
        let [singular] =
            parallel::update(&mut self.inverses, size * size, GRAIN, &|first, piece| {
                let mut singular = 0.0;
                for (index, block) in piece.chunks_exact_mut(size * size).enumerate() {
                    let corner = (first + index) * size;
                    for (k, entry) in block.iter_mut().enumerate() {
                        let (row, column) = (corner + k / size, corner + k % size);
                        let padding = row == column && row >= matrix.size();
                        *entry = if padding {
                            1.0
                        } else {
                            matrix.get(row, column)
                        };
                    }
                    singular += f64::from(!invert_with_pivoting(block, size));
                }
                [singular]
            });
        if singular > 0.0 {
            return Err(Error::Factorization(format!(
                "{singular} diagonal blocks of size {size} are singular"
            ))
            .into());
        }
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        let size = self.block;
        parallel::update(out, size, GRAIN, &|first, piece| {
            let inverses = &self.inverses[first * size * size..];
            let input = &residual[first * size..];
            // The usual sizes get loops of a length known at compile time.
            match size {
                1 => multiply_blocks::<1>(inverses, input, piece),
                3 if piece.len().is_multiple_of(3) => multiply_blocks::<3>(inverses, input, piece),
                4 if piece.len().is_multiple_of(4) => multiply_blocks::<4>(inverses, input, piece),
                _ => multiply_any_blocks(size, inverses, input, piece),
            }
            []
        });
    }

    fn statistics(&self) -> Statistics {
        Statistics::new(self.inverses.len(), size_of_val(self.inverses.as_slice()))
    }
}

fn multiply_blocks<const B: usize>(blocks: &[f64], input: &[f64], out: &mut [f64]) {
    let blocks = blocks.as_chunks::<B>().0.as_chunks::<B>().0;
    let pairs = blocks.iter().zip(input.as_chunks::<B>().0);
    for (out, (block, input)) in out.as_chunks_mut::<B>().0.iter_mut().zip(pairs) {
        *out = block::times_vector(block, input);
    }
}

/// The last block may be cut short.
fn multiply_any_blocks(size: usize, blocks: &[f64], input: &[f64], out: &mut [f64]) {
    let pairs = blocks.chunks(size * size).zip(input.chunks(size));
    for (out, (block, input)) in out.chunks_mut(size).zip(pairs) {
        for (out, row) in out.iter_mut().zip(block.chunks(size)) {
            *out = row.iter().zip(input).map(|(a, b)| a * b).sum();
        }
    }
}

/// Larger blocks are the business of `schwarz`.
pub const MAX_BLOCK: usize = 64;

/// Gauss-Jordan elimination in place, with row exchanges; false if the block is singular.
fn invert_with_pivoting(block: &mut [f64], size: usize) -> bool {
    let mut exchanged = [0; MAX_BLOCK];
    for k in 0..size {
        let weight = |row: usize| block[row * size + k].abs();
        exchanged[k] = (k..size).fold(k, |best, row| {
            if weight(row) > weight(best) {
                row
            } else {
                best
            }
        });
        (0..size).for_each(|j| block.swap(k * size + j, exchanged[k] * size + j));
        let pivot = std::mem::replace(&mut block[k * size + k], 1.0);
        block[k * size..][..size]
            .iter_mut()
            .for_each(|entry| *entry /= pivot);
        for row in (0..size).filter(|&row| row != k) {
            let factor = std::mem::take(&mut block[row * size + k]);
            (0..size).for_each(|j| block[row * size + j] -= factor * block[k * size + j]);
        }
    }
    for k in (0..size).rev() {
        (0..size).for_each(|row| block.swap(row * size + k, row * size + exchanged[k]));
    }
    block.iter().all(|entry| entry.is_finite())
}
