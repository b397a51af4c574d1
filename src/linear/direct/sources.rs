//! Where a front finds its entries of the matrix.

use super::layout::FrontLayout;
use super::real::Real;
use super::tree::{Front, Tree};
use crate::linear::Matrix;
use crate::sparse;

/// The row of an entry that an earlier pivot has taken.
const TAKEN: u16 = u16::MAX;

pub struct Sources {
    /// For each entry in the pivots' rows of the matrix, the front's row of its column.
    rows: Vec<u16>,
    /// Where the transposed entries lie among the values, unless the matrix is symmetric.
    mirrors: Vec<u32>,
}

impl Sources {
    /// The rows that a front may have. Its dense block would take 34 GB.
    pub const MOST_ROWS: usize = TAKEN as usize;

    pub fn new(matrix: &Matrix, tree: &Tree, front: &Front) -> Self {
        let csr = matrix.csr();
        let unknown_at = |pivot: u32| tree.order[pivot as usize] as usize;
        let neighbours = |pivot| sparse::row(csr, unknown_at(pivot)).0;
        let count = front
            .pivots
            .clone()
            .map(|pivot| neighbours(pivot).len())
            .sum();
        let (mut rows, mut mirrors) = (Vec::with_capacity(count), Vec::new());
        for pivot in front.pivots.clone() {
            for &neighbour in neighbours(pivot) {
                let position = tree.position[neighbour as usize];
                rows.push(if position < pivot {
                    TAKEN
                } else {
                    front.row_of(position) as u16
                });
                if position >= pivot && !matrix.is_symmetric() {
                    // The pattern is symmetric, so the entry exists.
                    mirrors.extend(
                        csr.nnz_index(neighbour as usize, unknown_at(pivot))
                            .map(|index| index.0 as u32),
                    );
                }
            }
        }
        mirrors.shrink_to_fit();
        Self { rows, mirrors }
    }

    /// Copies the entries of these pivots into a panel of zeros.
    pub fn load<T: Real>(
        &self,
        matrix: &Matrix,
        pivots: &[u32],
        panel: &mut [T],
        layout: FrontLayout,
    ) {
        let (mut rows, mut mirrors) = (self.rows.iter(), self.mirrors.iter());
        for (column, &unknown) in pivots.iter().enumerate() {
            let values = sparse::row(matrix.csr(), unknown as usize).1;
            for (&value, &row) in values
                .iter()
                .zip(&mut rows)
                .filter(|entry| *entry.1 != TAKEN)
            {
                // A row of S is a column of the last side; the first side takes the transposed entry.
                panel[layout.index(layout.sides - 1, row.into(), column)] = T::round(value);
                if let Some(&mirror) = mirrors.next() {
                    panel[layout.index(0, row.into(), column)] =
                        T::round(matrix.csr().data()[mirror as usize]);
                }
            }
        }
    }
}
