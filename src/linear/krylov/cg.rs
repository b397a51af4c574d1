//! Preconditioned conjugate gradients (M. R. Hestenes and E. Stiefel, 1952).

use std::ops::ControlFlow;

use super::iteration::{Cycle, Iteration, KrylovRun, quotient, subtract_and_measure};
use super::outcome::LinearStatus;
use crate::parallel::{add_scaled, combine, dot};

pub struct Cg {
    p: Vec<f64>,
    /// `M⁻¹ r` and `S p` in turn.
    work: Vec<f64>,
}

impl Cg {
    pub fn new(size: usize) -> Self {
        Self {
            p: vec![0.0; size],
            work: vec![0.0; size],
        }
    }

    /// One cycle, which shows each iteration's step length α and preceding β to `record`.
    pub fn iterate(
        &mut self,
        run: &mut KrylovRun<'_>,
        x: &mut [f64],
        r: &mut [f64],
        mut record: impl FnMut(f64, f64),
    ) -> Cycle {
        let Self { p, work } = self;
        run.preconditioner.apply(r, p);
        let (mut rho, mut beta) = (dot(r, p), 0.0);
        loop {
            run.matrix.multiply(p, work);
            let alpha = quotient(rho, dot(p, work))?; // α = ⟨r, M⁻¹r⟩ / ⟨p, S p⟩
            if alpha < 0.0 || beta < 0.0 {
                // The matrix or the preconditioner is not definite.
                return ControlFlow::Break(LinearStatus::Breakdown);
            }
            record(alpha, beta);
            add_scaled(x, alpha, p);
            run.count(subtract_and_measure(r, alpha, work))?;

            run.preconditioner.apply(r, work);
            let next_rho = dot(r, work);
            beta = quotient(next_rho, rho)?;
            rho = next_rho;
            combine(p, work, |p, z| z + beta * p); // p = M⁻¹r + β p
        }
    }
}

impl Iteration for Cg {
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], residual: &mut [f64]) -> Cycle {
        self.iterate(run, x, residual, |_, _| ())
    }
}
