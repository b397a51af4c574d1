//! A [`LinearSolver`] at work on a sequence of matrices with one pattern.

use super::krylov::{Driver, Observer, Run};
use super::{LinearSolver, LinearStatus, Matrix, Outcome, Preconditioner};
use crate::parallel::norm;
use crate::{Error, Result};

/// A direct solve that refinement cannot bring below this relative residual met a singular matrix.
const SINGULAR_RESIDUAL: f64 = 1e-4;

pub struct Backend {
    driver: Driver,
    preconditioner: Box<dyn Preconditioner>,
    max_iterations: usize,
    direct: bool,
    analysed: bool,
}

impl Backend {
    /// Allocates the work vectors, unless the solver does not suit `matrix`.
    pub fn new(solver: &LinearSolver, matrix: &Matrix, memory_limit: u64) -> Result<Self> {
        solver.check_symmetry(matrix.is_symmetric())?;
        let preconditioner = solver.preconditioner(memory_limit);
        if solver.needs_symmetry() && !preconditioner.is_symmetric() {
            return Err(Error::InvalidSetting(format!(
                "{solver}: cg needs a symmetric preconditioner, and this one does not declare that it is; use bicgstab or gmres"
            )));
        }
        Ok(Self {
            driver: Driver::new(solver.method(matrix.size(), memory_limit)?, matrix.size()),
            preconditioner,
            max_iterations: solver.max_iterations(),
            direct: solver.is_direct(),
            analysed: false,
        })
    }

    /// Brings the preconditioner up to date with the matrix's values.
    pub fn prepare(&mut self, matrix: &Matrix) -> Result<()> {
        if !self.analysed {
            self.preconditioner.set_up(matrix)?;
            self.analysed = true;
        }
        self.preconditioner.refresh(matrix)
    }

    /// Solves to a relative residual of `tolerance`, after [`prepare`](Self::prepare).
    pub fn solve(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        x: &mut [f64],
        tolerance: f64,
        observer: Observer<'_>,
    ) -> Outcome {
        let mut run = Run {
            matrix,
            preconditioner: self.preconditioner.as_mut(),
            observer,
            tolerance,
            max_iterations: self.max_iterations,
            rhs_norm: norm(rhs),
            iterations: 0,
        };
        let mut outcome = self.driver.solve(&mut run, rhs, x);
        if self.direct && outcome.residual > tolerance.max(SINGULAR_RESIDUAL) {
            outcome.status = LinearStatus::Singular;
        }
        outcome
    }

    /// Makes the preconditioner stronger from the next `prepare` on, and says how.
    pub fn strengthen(&mut self) -> Option<String> {
        let remedy = self.preconditioner.strengthen()?;
        self.analysed = false;
        Some(remedy)
    }

    pub fn preconditioner(&mut self) -> &mut dyn Preconditioner {
        self.preconditioner.as_mut()
    }
}
