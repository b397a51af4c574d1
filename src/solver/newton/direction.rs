//! Solving one Newton system, and what to do when that fails or takes too long.

use std::ops::ControlFlow;

use crate::linear::{Attempt, Backend, Halt, Interrupt, LinearStatus, Matrix, Memory, Outcome};
use crate::solver::Status;
use crate::solver::choice::{Fallback, SolverChoice};
use crate::solver::monitor::Monitor;
use crate::{Error, Result};

/// A solve that misses its tolerance still gives a Newton direction below this relative residual.
const USABLE_RESIDUAL: f64 = 0.5;
/// A solve that stagnates below this was stopped by rounding, not by its preconditioner.
const ROUNDED_RESIDUAL: f64 = 2e-3;

pub struct Direction {
    backend: Backend,
    fallback: Option<Fallback>,
    memory: Memory,
    patience: usize,
    pub increment: Vec<f64>,
    /// The Krylov iterations since the caller last took them.
    pub iterations: usize,
    reported_shift: f64,
    /// Whether the last solve took more work than the fallback solver's would.
    is_outrun: bool,
}

pub enum Found {
    Usable,
    Nothing,
    Stop(Status),
}

impl Direction {
    pub fn new(choice: &SolverChoice, matrix: &Matrix) -> Result<Self> {
        Ok(Self {
            backend: Backend::new(&choice.solver, matrix, choice.memory)?,
            fallback: choice.fallback.clone(),
            memory: choice.memory,
            patience: choice.patience,
            increment: vec![0.0; matrix.size()],
            iterations: 0,
            reported_shift: 0.0,
            is_outrun: false,
        })
    }

    /// Solves for the increment, with a stronger preconditioner or another solver if need be.
    pub fn find(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        tolerance: f64,
        sigma: f64,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<Found> {
        loop {
            let (status, residual) = match self.factor(matrix, monitor) {
                Ok(()) => {
                    self.report_factors(sigma, monitor);
                    let outcome = self.solve(matrix, rhs, tolerance, sigma, monitor);
                    (outcome.status, outcome.residual)
                }
                Err(Halt::Interrupted) => (LinearStatus::Stopped, 1.0),
                Err(Halt::TooCostly) => {
                    self.change_solver(matrix, sigma, monitor)?;
                    continue;
                }
                Err(Halt::Pivot | Halt::Error(Error::Factorization(_))) => {
                    (LinearStatus::SetupFailed, 1.0)
                }
                // A factor that does not fit must not cost the user the iterate.
                Err(Halt::Error(error @ Error::Memory { .. })) if monitor.newton_steps > 0 => {
                    monitor.remedy(format!("no step at sigma {sigma:.3e}: {error}"));
                    return Ok(Found::Stop(Status::NumericalFailure));
                }
                Err(Halt::Error(error)) => return Err(error),
            };
            match (status, monitor.poll()) {
                (LinearStatus::Converged, _) => return Ok(Found::Usable),
                (_, Some(stop)) => return Ok(Found::Stop(stop)),
                (LinearStatus::Stagnated | LinearStatus::Singular, _)
                    if residual <= ROUNDED_RESIDUAL =>
                {
                    return Ok(Found::Usable);
                }
                _ if self.fallback.is_some() => {
                    self.is_outrun = true;
                    continue;
                }
                _ => {}
            }
            let (usable, remedy) = (residual <= USABLE_RESIDUAL, self.backend.strengthen());
            let otherwise = if usable { "an inexact step" } else { "no step" };
            monitor.remedy(format!(
                "{}, because a linear solve ended as {status} at sigma {sigma:.3e}",
                remedy.as_deref().unwrap_or(otherwise)
            ));
            match (usable, remedy) {
                (true, _) => return Ok(Found::Usable),
                (false, None) => return Ok(Found::Nothing),
                (false, Some(_)) => {}
            }
        }
    }

    /// The most work that one system may take.
    fn budget(&self) -> f64 {
        (self.fallback.as_ref()).map_or(f64::INFINITY, |fallback| fallback.work)
    }

    fn factor(&mut self, matrix: &Matrix, monitor: &mut Monitor<'_, '_>) -> Attempt {
        if std::mem::take(&mut self.is_outrun) {
            return Err(Halt::TooCostly);
        }
        let interrupt = Interrupt::new(|| monitor.poll().is_some());
        let mut limits = self.backend.limits().until(&interrupt);
        limits.work = self.budget();
        self.backend.factor(matrix, limits)
    }

    fn change_solver(
        &mut self,
        matrix: &Matrix,
        sigma: f64,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<()> {
        if let Some(fallback) = self.fallback.take() {
            monitor.remedy(format!(
                "less work: {}, which is faster than {} from sigma {sigma:.3e} on",
                fallback.solver,
                self.backend.solver()
            ));
            self.backend = Backend::new(&fallback.solver, matrix, self.memory)?;
            self.patience = fallback.patience;
        }
        Ok(())
    }

    /// One solve with the present factors. A slow one changes the factors of the next.
    fn solve(
        &mut self,
        matrix: &Matrix,
        rhs: &[f64],
        tolerance: f64,
        sigma: f64,
        monitor: &mut Monitor<'_, '_>,
    ) -> Outcome {
        let (budget, each) = (self.budget(), self.backend.iteration_work(matrix));
        let mut work = 0.0;
        let mut observer = |_| {
            work += each;
            match monitor.poll().is_some() || work > budget {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let outcome =
            (self.backend).solve(matrix, rhs, &mut self.increment, tolerance, &mut observer);
        if !self.backend.solver().is_direct() {
            self.iterations += outcome.iterations;
        }
        self.is_outrun = self.backend.factor_work() + work > budget;
        if outcome.status == LinearStatus::Converged {
            self.backend.adapt(work);
            if outcome.iterations > self.patience
                && let Some(remedy) = self.backend.strengthen()
            {
                monitor.remedy(format!(
                    "{remedy}, which is faster from sigma {sigma:.3e} on"
                ));
            }
        }
        outcome
    }

    fn report_factors(&mut self, sigma: f64, monitor: &mut Monitor<'_, '_>) {
        let statistics = self.backend.statistics();
        monitor.linear_solver = Some(self.backend.solver().to_string());
        monitor.preconditioner = Some(self.backend.describe());
        monitor.factor_bytes = monitor.factor_bytes.max(Some(statistics.bytes as u64));
        if statistics.shift > std::mem::replace(&mut self.reported_shift, statistics.shift) {
            monitor.remedy(format!(
                "more shift: {:.1e} of the diagonal, from sigma {sigma:.3e} on",
                statistics.shift
            ));
        }
        if let Some(note) = statistics.note {
            monitor.remedy(note.to_owned());
        }
    }
}
