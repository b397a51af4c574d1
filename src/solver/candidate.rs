//! An iterate that has been judged.

use crate::model::{Certifier, Iterate, Residuals};

/// An iterate and its residuals, recomputed in `f64`.
pub struct Candidate {
    pub iterate: Iterate,
    pub residuals: Residuals,
}

impl Candidate {
    pub fn new(iterate: Iterate, certifier: &mut Certifier<'_>) -> Self {
        Self {
            residuals: certifier.residuals(&iterate),
            iterate,
        }
    }

    pub fn meets(&self, tolerance: f64) -> bool {
        self.residuals.total <= tolerance
    }
}
