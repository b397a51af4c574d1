//! What the iterative methods share: the trait, the count of iterations and two vector steps.

use std::ops::ControlFlow;

use super::outcome::LinearStatus;
use crate::linear::Matrix;
use crate::linear::inverse::Inverse;
use crate::parallel::{self, GRAIN, dot};

/// Sees the relative residual of the recurrence after each iteration, and may stop the solve.
pub type Observer<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// What a method works with, and its count of iterations.
pub struct KrylovRun<'a> {
    pub matrix: &'a Matrix,
    pub preconditioner: &'a mut dyn Inverse,
    pub observer: Observer<'a>,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub rhs_norm: f64,
    pub iterations: usize,
}

/// `Break` ends a cycle, with the status to report if the true residual allows no further one.
pub type Cycle = ControlFlow<LinearStatus>;

impl KrylovRun<'_> {
    pub fn is_small(&self, residual_norm: f64) -> bool {
        residual_norm <= self.tolerance * self.rhs_norm
    }

    /// Counts an iteration that left a recurred residual of this norm.
    pub fn count(&mut self, residual_norm: f64) -> Cycle {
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
pub fn quotient(numerator: f64, denominator: f64) -> ControlFlow<LinearStatus, f64> {
    match numerator / denominator {
        value if value.is_finite() && value != 0.0 => ControlFlow::Continue(value),
        _ => ControlFlow::Break(LinearStatus::Breakdown),
    }
}

/// `target −= factor · source`, and the norm of the result while each piece is still in the cache.
pub fn subtract_and_measure(target: &mut [f64], factor: f64, source: &[f64]) -> f64 {
    let [squares] = parallel::update(target, 1, GRAIN, &|first, piece| {
        for (value, other) in piece.iter_mut().zip(&source[first..]) {
            *value -= factor * other;
        }
        [dot(piece, piece)]
    });
    squares.sqrt()
}

/// An iterative method that owns its work vectors.
pub trait Iteration: Send {
    /// Improves `x` from its true `residual`, which it may overwrite, until it needs a restart.
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], residual: &mut [f64]) -> Cycle;

    /// False if a cycle is one iteration with no residual of its own, which the driver then counts.
    fn counts_iterations(&self) -> bool {
        true
    }
}
