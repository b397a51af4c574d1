//! No preconditioner: the paper's own setting.

use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, Statistics};

pub struct Unpreconditioned;

impl Inverse for Unpreconditioned {
    fn factor(&mut self, _matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
