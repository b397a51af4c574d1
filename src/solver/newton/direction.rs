//! Solving one Newton system, and what to do when that fails.

use std::ops::ControlFlow;

use crate::linear::{Backend, LinearStatus, Matrix, Outcome};
use crate::solver::Status;
use crate::solver::choice::SolverChoice;
use crate::solver::monitor::Monitor;
use crate::{Error, Result};

/// A solve that misses its tolerance still gives a Newton direction below this relative residual.
const USABLE_RESIDUAL: f64 = 0.5;

pub struct Direction {
    backend: Backend,
    direct: bool,
    patience: usize,
    pub increment: Vec<f64>,
    /// The Krylov iterations since the caller last took them.
    pub iterations: usize,
    reported_shift: f64,
}

pub enum Found {
    Usable,
    Nothing,
    Stop(Status),
}

impl Direction {
    pub fn new(choice: &SolverChoice, matrix: &Matrix, memory_limit: u64) -> Result<Self> {
        Ok(Self {
            backend: Backend::new(&choice.solver, matrix, memory_limit)?,
            direct: choice.solver.is_direct(),
            patience: choice.patience,
            increment: vec![0.0; matrix.size()],
            iterations: 0,
            reported_shift: 0.0,
        })
    }

    /// Solves for the increment, with a stronger preconditioner if need be.
    pub fn find(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        tolerance: f64,
        sigma: f64,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<Found> {
        loop {
            let (status, residual) = match self.backend.prepare(matrix) {
                Ok(()) => {
                    let outcome = self.solve(matrix, rhs, tolerance, sigma, monitor);
                    (outcome.status, outcome.residual)
                }
                Err(Error::Factorization(_)) => (LinearStatus::SetupFailed, 1.0),
                // A remedy that does not fit must not cost the user the iterate.
                Err(Error::Memory { .. }) if monitor.newton_steps > 0 => {
                    return Ok(Found::Stop(Status::NumericalFailure));
                }
                Err(error) => return Err(error),
            };
            let usable = residual <= USABLE_RESIDUAL;
            match (status, monitor.poll()) {
                (LinearStatus::Converged, _) => return Ok(Found::Usable),
                (_, Some(stop)) => return Ok(Found::Stop(stop)),
                // Rounding, not the preconditioner, keeps the residual from falling further.
                (LinearStatus::Stagnated, _) if residual <= 1e-3 => return Ok(Found::Usable),
                _ => {}
            }
            let remedy = self.backend.strengthen();
            let answer =
                remedy
                    .as_deref()
                    .unwrap_or(if usable { "an inexact step" } else { "no step" });
            monitor.remedy(format!(
                "{answer}, because a linear solve ended as {status} at sigma {sigma:.3e}"
            ));
            if usable || remedy.is_none() {
                return Ok(if usable {
                    Found::Usable
                } else {
                    Found::Nothing
                });
            }
        }
    }

    /// One solve with the prepared back end, which is strengthened for the next if it was slow.
    fn solve(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        tolerance: f64,
        sigma: f64,
        monitor: &mut Monitor<'_, '_>,
    ) -> Outcome {
        self.report_set_up(sigma, monitor);
        let mut observer = |_| {
            monitor
                .poll()
                .map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        };
        let outcome =
            self.backend
                .solve(matrix, rhs, &mut self.increment, tolerance, &mut observer);
        self.iterations += if self.direct { 0 } else { outcome.iterations };
        if outcome.status == LinearStatus::Converged
            && outcome.iterations > self.patience
            && let Some(remedy) = self.backend.strengthen()
        {
            monitor.remedy(format!(
                "{remedy}, which is faster from sigma {sigma:.3e} on"
            ));
        }
        outcome
    }

    fn report_set_up(&mut self, sigma: f64, monitor: &mut Monitor<'_, '_>) {
        let statistics = self.backend.preconditioner().statistics();
        if statistics.shift > std::mem::replace(&mut self.reported_shift, statistics.shift) {
            monitor.remedy(format!(
                "more shift: {:.1e} of the diagonal, from sigma {sigma:.3e} on",
                statistics.shift
            ));
        }
        statistics
            .note
            .into_iter()
            .for_each(|note| monitor.remedy(note.to_owned()));
    }
}
