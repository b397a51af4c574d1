//! No preconditioner: the paper's own setting.

use super::{Matrix, Preconditioner};
use crate::Result;

pub struct Identity;

impl Preconditioner for Identity {
    fn refresh(&mut self, _matrix: &Matrix) -> Result<()> {
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
    }

    fn is_symmetric(&self) -> bool {
        true
    }
}
