//! The loop that holds every method to the true residual.

use super::iteration::{Iteration, KrylovRun};
use super::outcome::{LinearStatus, Outcome};
use crate::parallel::{combine, norm};

/// A cycle that leaves more than this share of the residual has stagnated.
const STAGNATION: f64 = 0.999;

/// Restarts a method from the true residual until that is small or stops falling.
pub struct Driver {
    method: Box<dyn Iteration>,
    residual: Vec<f64>,
    trial: Vec<f64>,
}

impl Driver {
    pub fn new(method: Box<dyn Iteration>, size: usize) -> Self {
        Self {
            method,
            residual: vec![0.0; size],
            trial: vec![0.0; size],
        }
    }

    /// Solves from a zero start. `x` ends as the best of the points at which a cycle ended.
    pub fn solve(&mut self, run: &mut KrylovRun<'_>, rhs: &[f64], x: &mut [f64]) -> Outcome {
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
            let progressed = reached < STAGNATION * best;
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
