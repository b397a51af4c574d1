//! The error in x. A small residual can hide a large one, because at a large σ the stiff rows make up
//! nearly all of the right-hand side.

use std::ops::ControlFlow;

use super::System;
use crate::Error;
use crate::linear::{Attempt, Backend, Halt, Interrupt, Memory};
use crate::parallel::{add_scaled, norm};

/// Iterative refinement goes on until it reaches this residual or stops gaining.
const AIM: f64 = 1e-14;
/// A direct solve with a larger residual is no reference.
const WORST_RESIDUAL: f64 = 1e-6;

impl System {
    /// ‖x − x*‖ / ‖x*‖. The first call finds x*, unless memory or `must_stop` prevents that.
    pub(super) fn error_of(
        &self,
        x: &[f64],
        memory: Memory,
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<f64> {
        if self.exact.get().is_none() {
            _ = self
                .exact
                .set(match self.solve_directly(memory, must_stop) {
                    Err(Halt::Interrupted | Halt::Error(Error::Memory { .. })) => return None,
                    end => end.ok().flatten(),
                });
        }
        let (exact, mut difference) = (self.exact.get()?.as_ref()?, x.to_vec());
        add_scaled(&mut difference, -1.0, exact);
        let distance = norm(&difference);
        Some(if distance == 0.0 {
            0.0
        } else {
            distance / norm(exact)
        })
        .filter(|error| error.is_finite())
    }

    fn solve_directly(
        &self,
        memory: Memory,
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Attempt<Option<Vec<f64>>> {
        let (matrix, mut x) = (self.matrix(), vec![0.0; self.rhs().len()]);
        let memory = memory.beside(size_of_val(&x[..]) as f64);
        let mut backend = Backend::new(&"direct".parse()?, matrix, memory)?;
        let interrupt = Interrupt::new(must_stop);
        backend.factor(matrix, backend.limits().until(&interrupt))?;
        let outcome = backend.solve(matrix, self.rhs(), &mut x, AIM, &mut |_| {
            ControlFlow::Continue(())
        });
        Ok((outcome.residual <= WORST_RESIDUAL).then_some(x))
    }
}
