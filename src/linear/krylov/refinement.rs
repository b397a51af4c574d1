//! Iterative refinement, `x += M⁻¹ r`: how a direct solve gets its residual checked.

use super::iteration::{Cycle, Iteration, KrylovRun};
use crate::parallel::add_scaled;

pub struct Refinement {
    correction: Vec<f64>,
}

impl Refinement {
    pub fn new(size: usize) -> Self {
        Self {
            correction: vec![0.0; size],
        }
    }
}

impl Iteration for Refinement {
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], residual: &mut [f64]) -> Cycle {
        run.preconditioner.apply(residual, &mut self.correction);
        add_scaled(x, 1.0, &self.correction);
        Cycle::Continue(())
    }

    fn counts_iterations(&self) -> bool {
        false
    }
}
