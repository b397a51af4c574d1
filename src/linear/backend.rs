//! A [`LinearSolver`] at work on a sequence of matrices with one pattern.

use super::inverse::Inverse;
use super::krylov::{Condition, Delegate, Driver, KrylovRun, Observer, condition_number};
use super::limits::{Attempt, Limits, Memory};
use super::spec::Kind;
use super::{LinearSolver, LinearStatus, Matrix, Outcome, Statistics};
use crate::parallel::norm;
use crate::{Error, Result};

/// A direct solve that refinement cannot bring below this relative residual met a singular matrix,
/// unless the solver is the caller's.
const SINGULAR_RESIDUAL: f64 = 1e-4;

pub struct Backend {
    solver: LinearSolver,
    driver: Driver,
    preconditioner: Box<dyn Inverse>,
    /// What the work vectors leave for the preconditioner.
    memory: Memory,
    analysed: bool,
}

impl Backend {
    /// Allocates the work vectors, unless the solver does not suit `matrix`.
    pub fn new(solver: &LinearSolver, matrix: &Matrix, memory: Memory) -> Result<Self> {
        solver.check_symmetry(matrix.is_symmetric())?;
        let preconditioner = solver.kind.build();
        if solver.needs_symmetry() && !preconditioner.is_symmetric() {
            return Err(Error::InvalidSetting(format!(
                "{solver}: cg needs a symmetric preconditioner, and this one does not declare that it is; use bicgstab or gmres"
            )));
        }
        let vectors = solver.krylov.bytes(matrix.size() as f64);
        memory.require(vectors, "use a shorter restart, or a smaller system")?;
        let method = match &solver.kind {
            Kind::Function(solve) => Box::new(Delegate::new(solve.clone(), matrix.size())),
            _ => solver.krylov.build(matrix.size()),
        };
        Ok(Self {
            driver: Driver::new(method, matrix.size()),
            preconditioner,
            memory: memory.beside(vectors),
            solver: solver.clone(),
            analysed: false,
        })
    }

    /// The limits on memory alone, to which a caller adds its own.
    pub fn limits<'a>(&self) -> Limits<'a> {
        Limits::new(self.memory)
    }

    /// The work that depends only on the pattern, unless it is done.
    pub fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        if !self.analysed {
            self.preconditioner.analyse(matrix, limits)?;
            self.analysed = true;
        }
        Ok(())
    }

    /// Brings the preconditioner up to date with the matrix's values.
    pub fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        self.analyse(matrix, limits)?;
        self.preconditioner.factor(matrix, limits)
    }

    /// Solves to a relative residual of `tolerance`, after [`factor`](Self::factor).
    pub fn solve(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        x: &mut [f64],
        tolerance: f64,
        observer: Observer<'_>,
    ) -> Outcome {
        let mut run = KrylovRun {
            matrix,
            preconditioner: self.preconditioner.as_mut(),
            observer,
            tolerance,
            max_iterations: self.solver.max_iterations(),
            rhs_norm: norm(rhs),
            iterations: 0,
        };
        let mut outcome = self.driver.solve(&mut run, rhs, x);
        if self.solver.is_direct() && outcome.residual > tolerance.max(SINGULAR_RESIDUAL) {
            outcome.status = match outcome.status {
                LinearStatus::Stopped => LinearStatus::Stopped,
                _ if self.solver.is_callers() => LinearStatus::StoppedShort,
                _ => LinearStatus::Singular,
            };
        }
        outcome
    }

    /// The work of the last factorization where it depends on the values, else 0. Like all work, it
    /// is counted in nanoseconds of one reference core.
    pub fn factor_work(&self) -> f64 {
        self.preconditioner.work()
    }

    /// The work of one iteration with the present factors.
    pub fn iteration_work(&self, matrix: &Matrix) -> f64 {
        let (entries, unknowns) = (matrix.entry_count() as f64, matrix.size() as f64);
        (self.solver.krylov).iteration_work(unknowns, entries, self.statistics().bytes as f64)
    }

    /// Lets the preconditioner learn from a solve whose iterations took this work.
    pub fn adapt(&mut self, iteration_work: f64) {
        self.preconditioner.adapt(iteration_work);
    }

    /// The preconditioner that ran last, as in a spec.
    pub fn describe(&self) -> String {
        let name = self.solver.preconditioner();
        match self.preconditioner.options() {
            Some(options) => format!("{name}:{options}"),
            None => name.to_owned(),
        }
    }

    pub fn solver(&self) -> &LinearSolver {
        &self.solver
    }

    /// Makes the preconditioner stronger from the next `factor` on, and says how.
    pub fn strengthen(&mut self) -> Option<String> {
        let remedy = self.preconditioner.strengthen(self.limits())?;
        self.analysed = false;
        Some(remedy)
    }

    pub fn statistics(&self) -> Statistics {
        self.preconditioner.statistics()
    }

    /// The condition number of the preconditioned matrix, where both are symmetric and definite.
    pub fn condition(&mut self, matrix: &Matrix, observer: Observer<'_>) -> Option<Condition> {
        condition_number(matrix, self.preconditioner.as_mut(), observer)
    }
}
