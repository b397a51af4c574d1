//! The record of one solver on one system. `docs/lab.md` describes its JSON form.

use serde::{Deserialize, Serialize};

use super::System;
use crate::LinearSolver;
use crate::linear::{Backend, LinearStatus, label};

/// What one solver did on one system. A stage that did not run counts 0 seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The system's name.
    pub system: String,
    /// The solver's spec.
    pub solver: String,
    /// What ran: `direct`, or a preconditioner's name, as in [`Report::preconditioner`](crate::Report::preconditioner).
    pub preconditioner: Option<String>,
    /// How the solve ended.
    pub status: LinearStatus,
    /// Krylov iterations; for a direct solver, the solves with its factors.
    pub iterations: usize,
    /// ‖b − Sx‖ / ‖b‖, recomputed from the best x, which is 0 if the solver found none better.
    pub residual: f64,
    /// ‖x − x*‖ / ‖x*‖, where x* is from a direct solve. `None` if that was not asked for, did not
    /// fit in memory or in the time limit, or found the matrix singular.
    pub error: Option<f64>,
    /// The work that a TGV solve does once: ordering, symbolic analysis and allocation.
    pub analysis_seconds: f64,
    /// The work for each new matrix: the numeric factorization, with any search for a shift.
    pub setup_seconds: f64,
    /// The iterations, with the check of the true residual.
    pub solve_seconds: f64,
    /// The memory that applying the preconditioner reads; 0 if it has none or does not tell.
    pub factor_bytes: u64,
    /// The numbers that the preconditioner stores, over the matrix's entries.
    pub fill: f64,
    /// The factors are those of `S + shift · diag S`.
    pub shift: f64,
    /// An estimate from below of λmax / λmin of `M⁻¹S`, where both are symmetric and definite.
    pub condition: Option<f64>,
    /// Whether that estimate ran to its end. If not, the true number may be far larger.
    pub condition_settled: bool,
    /// The penalty of a Newton system.
    pub sigma: Option<f64>,
    /// Its step of the augmented Lagrangian method, counted from 1.
    pub outer: Option<usize>,
    /// Its Newton step at this σ, counted from 1.
    pub step: Option<usize>,
    /// The rows of the matrix.
    pub unknowns: usize,
    /// Its stored entries, once the pattern is symmetric and holds the diagonal.
    pub entries: usize,
    /// False if the right-hand side is A·1 for want of a file.
    pub rhs_given: bool,
    /// The relative residual that was asked for.
    pub tolerance: f64,
    /// The threads in the pool.
    pub threads: usize,
    /// Why the solver was refused, failed or stopped, or what it did other than asked.
    pub note: Option<String>,
    /// The relative residual at the start and after each iteration, as the method's recurrence
    /// has it. A last value that is not finite is left out.
    pub history: Vec<f64>,
}

impl Row {
    /// The spec, followed by the preconditioner that ran where the spec leaves that open, as in
    /// `ilu-cg (ilu2)`.
    pub fn label(&self) -> String {
        label(&self.solver, self.preconditioner.as_deref())
    }

    /// The row of a solver that has not run, and so leaves x = 0.
    pub(super) fn refused(system: &System, solver: &LinearSolver, tolerance: f64) -> Self {
        let residual = f64::from(system.rhs().iter().any(|&value| value != 0.0));
        let origin = system.origin();
        Self {
            system: system.name().to_owned(),
            solver: solver.to_string(),
            preconditioner: Some(solver.preconditioner().to_owned()),
            status: LinearStatus::Refused,
            iterations: 0,
            residual,
            error: None,
            analysis_seconds: 0.0,
            setup_seconds: 0.0,
            solve_seconds: 0.0,
            factor_bytes: 0,
            fill: 0.0,
            shift: 0.0,
            condition: None,
            condition_settled: false,
            sigma: origin.sigma,
            outer: origin.outer,
            step: origin.step,
            unknowns: system.matrix().size(),
            entries: system.matrix().entry_count(),
            rhs_given: system.rhs_given(),
            tolerance,
            threads: rayon::current_num_threads(),
            note: None,
            history: vec![residual],
        }
    }

    pub(super) fn describe_factors(&mut self, backend: &Backend) {
        let statistics = backend.statistics();
        self.preconditioner = Some(backend.describe());
        self.factor_bytes = statistics.bytes as u64;
        self.fill = statistics.entries as f64 / self.entries as f64;
        self.shift = statistics.shift;
        self.note = statistics.note.map(str::to_owned);
    }
}
