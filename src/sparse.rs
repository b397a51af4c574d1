//! CSR matrices: building them row by row, and the parallel product that sprs lacks.

use crate::parallel::{self, GRAIN};
use crate::{Error, Result};

/// A CSR matrix with 32-bit columns, which cut the memory traffic of a product by a quarter.
pub type Csr = sprs::CsMatI<f64, u32, usize>;

/// Builds a matrix from `fill(row, entries)`, which pushes `(column, value)` in any order.
/// Repeated columns are summed. Zeros stay, so that the pattern does not depend on the values.
pub fn from_rows(
    shape: (usize, usize),
    mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>),
) -> Csr {
    let mut starts = Vec::with_capacity(shape.0 + 1);
    let (mut columns, mut values, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    starts.push(0);
    for row in 0..shape.0 {
        entries.clear();
        fill(row, &mut entries);
        entries.sort_unstable_by_key(|entry| entry.0);
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            columns.push(run[0].0 as u32);
            values.push(run.iter().map(|entry| entry.1).sum());
        }
        starts.push(columns.len());
    }
    columns.shrink_to_fit();
    values.shrink_to_fit();
    Csr::new(shape, starts, columns, values)
}

/// Copies a user's matrix, in CSR or CSC storage, after checking its size and values.
pub fn from_user(matrix: sprs::CsMatView<'_, f64>, name: &str) -> Result<Csr> {
    let (rows, columns) = matrix.shape();
    if rows.min(columns) == 0 || rows.max(columns) >= u32::MAX as usize {
        return Err(Error::InvalidInput(format!(
            "the {name} is {rows}×{columns}; each side must be between 1 and 2³² − 2"
        )));
    }
    if let Some((value, (row, column))) = matrix.iter().find(|entry| !entry.0.is_finite()) {
        return Err(Error::InvalidInput(format!(
            "the {name} holds {value} in row {row}, column {column} (counted from 0); every entry must be finite"
        )));
    }
    Ok(matrix.to_other_types::<u32, f64, usize>().into_csr())
}

/// The columns and values of one row.
#[inline]
pub fn row(matrix: &Csr, index: usize) -> (&[u32], &[f64]) {
    let range = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[range.clone()], &matrix.data()[range])
}

/// The `(column, value)` pairs of one row.
#[inline]
pub fn entries(matrix: &Csr, index: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
    let (columns, values) = row(matrix, index);
    columns
        .iter()
        .zip(values)
        .map(|(&column, &value)| (column as usize, value))
}

/// The transpose, stored by rows.
pub fn transpose(matrix: &Csr) -> Csr {
    matrix.transpose_view().to_csr()
}

/// `out = matrix · x`.
pub fn multiply(matrix: &Csr, x: &[f64], out: &mut [f64]) {
    let grain = 4 * GRAIN * matrix.rows() / (matrix.nnz() + matrix.rows());
    let pointers = matrix.indptr();
    let (starts, columns, values) = (pointers.raw_storage(), matrix.indices(), matrix.data());
    parallel::update(out, 1, grain, &|first, piece| {
        for (out, ends) in piece.iter_mut().zip(starts[first..].windows(2)) {
            let row = columns[ends[0]..ends[1]]
                .iter()
                .zip(&values[ends[0]..ends[1]]);
            *out = row.fold(0.0, |sum, (&column, value)| {
                sum + value * x[column as usize]
            });
        }
        []
    });
}
