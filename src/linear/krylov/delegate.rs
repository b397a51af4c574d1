//! A caller's own solver, which the driver holds to the true residual like any other.

use std::sync::Arc;

use super::iteration::{Cycle, Iteration, KrylovRun};
use crate::linear::Matrix;
use crate::parallel::{add_scaled, norm};

/// From the matrix, the right-hand side and the relative tolerance to the solution.
pub type SolveFunction = dyn Fn(&Matrix, &[f64], f64, &mut [f64]) + Send + Sync;

pub struct Delegate {
    solve: Arc<SolveFunction>,
    correction: Vec<f64>,
}

impl Delegate {
    pub fn new(solve: Arc<SolveFunction>, size: usize) -> Self {
        Self {
            solve,
            correction: vec![0.0; size],
        }
    }
}

impl Iteration for Delegate {
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], residual: &mut [f64]) -> Cycle {
        let tolerance = run.tolerance * run.rhs_norm / norm(residual);
        self.correction.fill(0.0);
        (self.solve)(run.matrix, residual, tolerance, &mut self.correction);
        add_scaled(x, 1.0, &self.correction);
        Cycle::Continue(())
    }

    fn counts_iterations(&self) -> bool {
        false
    }
}
