//! A linear system to run solvers on.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::OnceLock;

use super::Origin;
use super::files::rhs_path;
use crate::io::matrix_market::read_comments;
use crate::io::{format_error, read_matrix, read_vector};
use crate::linear::Matrix;
use crate::{Error, NewtonSystem, Result};

/// Beyond these, the squares in ‖b‖ or in a small residual's norm overflow or vanish.
const RHS_MAGNITUDES: RangeInclusive<f64> = 1e-120..=1e120;

/// A square matrix and a right-hand side, with a name for reports.
#[derive(Clone, Debug)]
pub struct System {
    name: String,
    matrix: Matrix,
    rhs: Vec<f64>,
    rhs_given: bool,
    origin: Origin,
    /// The solution by a direct solve, once a lab has found it or found that there is none.
    pub(super) exact: OnceLock<Option<Vec<f64>>>,
}

impl System {
    /// Your own system.
    ///
    /// # Errors
    ///
    /// If `rhs` has the wrong length or is not finite, or if its largest entry is neither 0 nor
    /// between 1e-120 and 1e120 in magnitude.
    pub fn new(name: impl Into<String>, matrix: Matrix, rhs: Vec<f64>) -> Result<Self> {
        check_rhs(&rhs, matrix.size()).map_err(Error::InvalidInput)?;
        Ok(Self {
            name: name.into(),
            matrix,
            rhs,
            rhs_given: true,
            origin: Origin::default(),
            exact: OnceLock::new(),
        })
    }

    /// A copy of what [`Session::on_system`](crate::Session::on_system) shows.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn capture(name: impl Into<String>, system: &NewtonSystem<'_>) -> Result<Self> {
        Ok(Self {
            origin: Origin::of(system),
            ..Self::new(name, system.matrix.clone(), system.rhs.to_vec())?
        })
    }

    /// Reads a square Matrix Market matrix `NAME.mtx`, and its right-hand side `NAME_b.mtx`.
    /// Without that file, b = A·1. The system's name is `path`.
    ///
    /// The comments of a [`Dump`](super::Dump) give the [`Origin`] and the matrix's grid and mass.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or the matrix, its comments and the right-hand side disagree.
    ///
    /// # Examples
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("A.mtx");
    /// let text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 4\n2 1 1\n2 2 2\n";
    /// std::fs::write(&path, text)?;
    /// let system = tgvsolve::lab::System::read(&path)?;
    /// assert_eq!(system.rhs(), [5.0, 3.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (origin, structure) = Origin::parse(&read_comments(path)?).map_err(blame(path))?;
        let matrix = Matrix::new(read_matrix(path)?.view());
        let matrix = matrix
            .and_then(|matrix| structure.apply(matrix))
            .map_err(blame(path))?;
        let rhs_path = rhs_path(path);
        // A link to nowhere counts as a file: b = A·1 must not stand in for a lost right-hand side.
        let rhs_given = rhs_path.symlink_metadata().is_ok();
        let (rhs, rhs_source) = if rhs_given {
            (read_vector(&rhs_path)?, rhs_path.as_path())
        } else {
            let row_sum = |row| matrix.row(row).map(|entry| entry.1).sum();
            ((0..matrix.size()).map(row_sum).collect(), path)
        };
        check_rhs(&rhs, matrix.size()).map_err(blame(rhs_source))?;
        Ok(Self {
            name: path.display().to_string(),
            matrix,
            rhs,
            rhs_given,
            origin,
            exact: OnceLock::new(),
        })
    }

    /// The name in reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The matrix, with its grid where that is known.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// The right-hand side.
    pub fn rhs(&self) -> &[f64] {
        &self.rhs
    }

    /// False if there was no file for the right-hand side, so that it is A·1.
    pub fn rhs_given(&self) -> bool {
        self.rhs_given
    }

    /// The penalty and the step, for a Newton system.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }
}

fn check_rhs(rhs: &[f64], rows: usize) -> Result<(), String> {
    if rhs.len() != rows {
        return Err(format!(
            "the right-hand side has {} entries for a matrix of {rows} rows; give one for each row",
            rhs.len()
        ));
    }
    let largest = rhs.iter().map(|value| value.abs()).max_by(f64::total_cmp);
    match largest {
        Some(largest) if largest != 0.0 && !RHS_MAGNITUDES.contains(&largest) => Err(format!(
            "the right-hand side's largest entry is {largest:e}; scale the system so that it is from 1e-120 to 1e120"
        )),
        _ => Ok(()),
    }
}

/// Adds a file's name to a reason.
fn blame<E: ToString>(path: &Path) -> impl Fn(E) -> Error {
    |reason| format_error(path, reason.to_string())
}
