//! The trait that a caller's own preconditioner implements.

use super::Matrix;
use crate::Result;

/// An approximate inverse `M⁻¹` of a sequence of matrices that share one pattern.
///
/// The solver calls [`set_up`](Self::set_up) once, then for each matrix
/// [`refresh`](Self::refresh) once and [`apply`](Self::apply) in every iteration.
/// [`LinearSolver::custom`](super::LinearSolver::custom) shows how to run your own.
pub trait Preconditioner: Send {
    /// Analyses the pattern and allocates.
    fn set_up(&mut self, _matrix: &Matrix) -> Result<()> {
        Ok(())
    }

    /// Takes in new values. Return [`Error::Factorization`](crate::Error::Factorization) if they
    /// do not allow this preconditioner.
    fn refresh(&mut self, matrix: &Matrix) -> Result<()>;

    /// Overwrites `out` with `M⁻¹ residual`. Both have the matrix's size.
    fn apply(&mut self, residual: &[f64], out: &mut [f64]);

    /// Whether `M` is symmetric whenever the matrix is. Conjugate gradients need that.
    fn is_symmetric(&self) -> bool {
        false
    }

    /// What the last [`refresh`](Self::refresh) built.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }

    /// Called when a Newton system could not be solved. Choose stronger settings and describe
    /// them for the report; [`set_up`](Self::set_up) then runs again. `None` if there are none.
    fn strengthen(&mut self) -> Option<String> {
        None
    }
}

/// The size of a preconditioner, and what it did to exist.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Stored numbers.
    pub entries: usize,
    /// The memory that `apply` reads, indices included.
    pub bytes: usize,
    /// The factors are those of `S + shift · diag S`.
    pub shift: f64,
    /// Anything else that differs from what was asked for.
    pub note: Option<&'static str>,
}

impl Statistics {
    /// A preconditioner of `entries` numbers in `bytes` bytes, with no shift.
    pub fn new(entries: usize, bytes: usize) -> Self {
        Self {
            entries,
            bytes,
            ..Self::default()
        }
    }
}
