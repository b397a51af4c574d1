//! Krylov methods, and the one loop that holds them to the true residual.
//!
//! They are written here because the BiCGSTAB of sprs takes no preconditioner, and faer's has no
//! breakdown exit and reports a recurred residual.

mod bicgstab;
mod cg;
mod condition;
mod gmres;
mod refinement;

use std::ops::ControlFlow;

pub use bicgstab::BiCgStab;
pub use cg::Cg;
pub use condition::condition_number;
pub use gmres::Gmres;
pub use refinement::Refinement;

use super::{Matrix, Preconditioner};
use crate::parallel::{self, GRAIN, combine, dot, norm};

/// How a linear solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LinearStatus {
    /// The recomputed residual is within the tolerance.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// A recurrence divided by zero or overflowed, and a restart did not help.
    Breakdown,
    /// A whole cycle left the true residual where it was.
    Stagnated,
    /// A direct solve found the matrix singular to working precision.
    Singular,
    /// The preconditioner could not be built.
    SetupFailed,
    /// The solver does not apply to this matrix, or would not fit in memory.
    Refused,
    /// The caller or a time limit stopped the solve.
    Stopped,
}

impl std::fmt::Display for LinearStatus {
    /// The name that reports use.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}

/// The end of a linear solve.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub status: LinearStatus,
    pub iterations: usize,
    /// ‖b − Sx‖ / ‖b‖, recomputed.
    pub residual: f64,
}

/// Sees the relative residual of the recurrence after each iteration, and may stop the solve.
pub type Observer<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// What a method works with, and its count of iterations.
pub struct Run<'a> {
    pub matrix: &'a Matrix,
    pub preconditioner: &'a mut dyn Preconditioner,
    pub observer: Observer<'a>,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub rhs_norm: f64,
    pub iterations: usize,
}

/// `Break` ends a cycle, with the status to report if the true residual allows no further one.
type Cycle = ControlFlow<LinearStatus>;

impl Run<'_> {
    fn is_small(&self, residual_norm: f64) -> bool {
        residual_norm <= self.tolerance * self.rhs_norm
    }

    /// Counts an iteration that left a recurred residual of this norm.
    fn count(&mut self, residual_norm: f64) -> Cycle {
        self.iterations += 1;
        ControlFlow::Break(if !residual_norm.is_finite() {
            LinearStatus::Breakdown
        } else if (self.observer)(residual_norm / self.rhs_norm).is_break() {
            LinearStatus::Stopped
        } else if self.is_small(residual_norm) {
            LinearStatus::Stagnated
        } else if self.iterations >= self.max_iterations {
            LinearStatus::IterationLimit
        } else {
            return ControlFlow::Continue(());
        })
    }
}

/// `numerator / denominator`, or a breakdown if that is zero or not finite.
fn quotient(numerator: f64, denominator: f64) -> ControlFlow<LinearStatus, f64> {
    match numerator / denominator {
        value if value.is_finite() && value != 0.0 => ControlFlow::Continue(value),
        _ => ControlFlow::Break(LinearStatus::Breakdown),
    }
}

/// `target −= factor · source`, and the norm of the result while each piece is still in the cache.
fn subtract_and_measure(target: &mut [f64], factor: f64, source: &[f64]) -> f64 {
    let [squares] = parallel::update(target, 1, GRAIN, &|first, piece| {
        for (value, other) in piece.iter_mut().zip(&source[first..]) {
            *value -= factor * other;
        }
        [dot(piece, piece)]
    });
    squares.sqrt()
}

/// An iterative method that owns its work vectors.
pub trait Method: Send {
    /// Improves `x` from its true `residual`, which it may overwrite, until it needs a restart.
    fn cycle(&mut self, run: &mut Run<'_>, x: &mut [f64], residual: &mut [f64]) -> Cycle;

    /// False if a cycle is one iteration with no residual of its own, which the driver then counts.
    fn counts_iterations(&self) -> bool {
        true
    }
}

/// Restarts a method from the true residual until that is small or stops falling.
pub struct Driver {
    method: Box<dyn Method>,
    residual: Vec<f64>,
    trial: Vec<f64>,
}

impl Driver {
    pub fn new(method: Box<dyn Method>, size: usize) -> Self {
        Self {
            method,
            residual: vec![0.0; size],
            trial: vec![0.0; size],
        }
    }

    /// Solves from a zero start. `x` ends as the best of the points at which a cycle ended.
    pub fn solve(&mut self, run: &mut Run<'_>, rhs: &[f64], x: &mut [f64]) -> Outcome {
        x.fill(0.0);
        self.trial.fill(0.0);
        self.residual.copy_from_slice(rhs);
        let mut best = run.rhs_norm;
        let mut status = LinearStatus::Breakdown;
        while best.is_finite() && !run.is_small(best) {
            let mut end = self.method.cycle(run, &mut self.trial, &mut self.residual);
            run.matrix.multiply(&self.trial, &mut self.residual);
            combine(&mut self.residual, rhs, |product, rhs| rhs - product);
            let reached = norm(&self.residual);
            if !self.method.counts_iterations() {
                end = run.count(reached);
            }
            status = end.break_value().unwrap_or(LinearStatus::Stagnated);
            let progressed = reached < 0.999 * best;
            if reached < best {
                best = reached;
                x.copy_from_slice(&self.trial);
            }
            if !progressed || status == LinearStatus::Stopped {
                break;
            }
            if run.iterations >= run.max_iterations {
                status = LinearStatus::IterationLimit;
                break;
            }
        }
        let converged = best.is_finite() && run.is_small(best);
        Outcome {
            status: if converged {
                LinearStatus::Converged
            } else {
                status
            },
            iterations: run.iterations,
            residual: if best == 0.0 {
                0.0
            } else {
                best / run.rhs_norm
            },
        }
    }
}
