//! A caller's own [`Preconditioner`]. It allocates for itself, so its size is checked afterwards.

use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, Preconditioner, Statistics};

pub struct UserPreconditioner(pub Box<dyn Preconditioner>);

impl Inverse for UserPreconditioner {
    fn analyse(&mut self, matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        Ok(self.0.set_up(matrix)?)
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        self.0.refresh(matrix)?;
        let bytes = self.0.statistics().bytes as f64;
        limits.require(bytes, "use a smaller preconditioner")
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.0.apply(residual, out);
    }

    fn is_symmetric(&self) -> bool {
        self.0.is_symmetric()
    }

    fn statistics(&self) -> Statistics {
        self.0.statistics()
    }

    fn strengthen(&mut self, _limits: Limits<'_>) -> Option<String> {
        self.0.strengthen()
    }
}
