//! The square matrix that solvers and preconditioners work on.

use std::sync::Arc;

use super::{Grid, Splitting};
use crate::sparse::{self, Csr};
use crate::{Error, Result};

/// A square CSR matrix whose pattern is symmetric and holds the whole diagonal.
#[derive(Clone, Debug)]
pub struct Matrix {
    csr: Csr,
    symmetric: bool,
    grid: Option<Grid>,
    mass: Option<f64>,
    pub(crate) splitting: Option<Arc<Splitting>>,
}

impl Matrix {
    /// Copies a square matrix of finite values, and completes its pattern with explicit zeros.
    pub fn new(matrix: sprs::CsMatView<'_, f64>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(Error::InvalidInput(format!(
                "the matrix is {rows}×{columns}; a linear system needs a square one"
            )));
        }
        let given = sparse::from_user(matrix, "matrix")?;
        let mirrored = sparse::transpose(&given);
        let csr = sparse::from_rows((rows, rows), |row, entries| {
            entries.push((row, 0.0));
            entries.extend(sparse::entries(&given, row));
            entries.extend(sparse::entries(&mirrored, row).map(|(column, _)| (column, 0.0)));
        });
        let mut matrix = Self::assembled(csr, false, None);
        matrix.symmetric = matrix.equals_its_transpose();
        Ok(matrix)
    }

    /// Adds the grid of the unknowns, which nested dissection and Schwarz tiles follow.
    pub fn with_grid(mut self, grid: Grid) -> Result<Self> {
        if grid.unknowns() != Some(self.size()) {
            return Err(Error::InvalidInput(format!(
                "a grid of {grid} does not fit a matrix of {} rows",
                self.size()
            )));
        }
        self.grid = Some(grid);
        Ok(self)
    }

    /// Adds the mass: the size of the part of the matrix that is left on its smoothest vectors, such
    /// as m in m·I + a stiffness matrix. `ilu2` drops only what is small against it.
    pub fn with_mass(mut self, mass: f64) -> Result<Self> {
        if !(mass > 0.0 && mass.is_finite()) {
            return Err(Error::InvalidInput(format!(
                "the mass is {mass:?}; it must be a positive number"
            )));
        }
        self.mass = Some(mass);
        Ok(self)
    }

    /// Wraps a matrix whose pattern is already complete.
    pub(crate) fn assembled(csr: Csr, symmetric: bool, grid: Option<Grid>) -> Self {
        Self {
            csr,
            symmetric,
            grid,
            mass: None,
            splitting: None,
        }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.csr.rows()
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> usize {
        self.csr.nnz()
    }

    /// The `(column, value)` pairs of a row, by ascending column; none for a row past the end.
    pub fn row(&self, index: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (columns, values) = if index < self.size() {
            sparse::row(&self.csr, index)
        } else {
            (&[][..], &[][..])
        };
        columns
            .iter()
            .zip(values)
            .map(|(&column, &value)| (column as usize, value))
    }

    /// The entry at `(row, column)`, or 0 where none is stored.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        let inside = row.max(column) < self.size();
        inside
            .then(|| self.csr.get(row, column))
            .flatten()
            .copied()
            .unwrap_or(0.0)
    }

    /// A view for sprs, with 32-bit column indices.
    pub fn view(&self) -> sprs::CsMatViewI<'_, f64, u32, usize> {
        self.csr.view()
    }

    /// Whether the values are symmetric, up to rounding.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The grid of the unknowns, where it is known.
    pub fn grid(&self) -> Option<Grid> {
        self.grid
    }

    /// The [mass](Self::with_mass), where it is known. That of a Newton system is the size of A
    /// on fine detail.
    pub fn mass(&self) -> Option<f64> {
        self.mass
    }

    /// A, B and W of a Newton system, unless it was read from a file.
    pub fn splitting(&self) -> Option<&Splitting> {
        self.splitting.as_deref()
    }

    /// The grid, or else all unknowns in one line.
    pub(crate) fn grid_or_line(&self) -> Grid {
        self.grid.unwrap_or(Grid::new(self.size(), 1, 1))
    }

    /// The unknowns that belong together.
    pub(crate) fn natural_block(&self) -> usize {
        self.grid_or_line().block()
    }

    /// Refuses blocks that do not divide the rows.
    pub(crate) fn check_block(&self, preconditioner: &str, block: usize) -> Result<()> {
        if self.size().is_multiple_of(block) {
            return Ok(());
        }
        Err(Error::InvalidSetting(format!(
            "{preconditioner}: {} rows do not divide into blocks of {block}; use block=1",
            self.size()
        )))
    }

    /// An entry of the pattern. Rows are short, and a scan lets the processor run ahead of its loads.
    #[inline(always)]
    pub(crate) fn entry(&self, row: usize, column: usize) -> f64 {
        let mut entries = sparse::entries(&self.csr, row);
        entries
            .find(|entry| entry.0 == column)
            .map_or(0.0, |entry| entry.1)
    }

    pub(crate) fn csr(&self) -> &Csr {
        &self.csr
    }

    /// The row starts and the columns, and the values for refilling.
    pub(crate) fn parts_mut(&mut self) -> (&[usize], &[u32], &mut [f64]) {
        self.csr.view_mut().into_raw_storage()
    }

    pub(crate) fn multiply(&self, x: &[f64], out: &mut [f64]) {
        sparse::multiply(&self.csr, x, out);
    }

    fn equals_its_transpose(&self) -> bool {
        let scale: Vec<f64> = (0..self.size())
            .map(|k| self.get(k, k).abs().sqrt())
            .collect();
        (0..self.size()).all(|row| {
            self.row(row)
                .take_while(|entry| entry.0 < row)
                .all(|(column, value)| {
                    let size = value.abs().max(scale[row] * scale[column]);
                    (value - self.get(column, row)).abs() <= 1e-13 * size
                })
        })
    }
}
