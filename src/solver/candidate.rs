//! Variables that have been judged.

use crate::Result;
use crate::model::{Certifier, Feasible, Residuals, Variables};

/// Variables as they would be returned, and their residuals, recomputed in `f64`.
pub struct Candidate<V = Box<dyn Variables>> {
    pub variables: Feasible<V>,
    pub residuals: Residuals,
}

impl<V: Variables> Candidate<V> {
    pub fn new(variables: V, certifier: &mut Certifier<'_>) -> Result<Self> {
        let variables = certifier.complete(variables)?;
        Ok(Self {
            residuals: certifier.residuals(&variables)?,
            variables,
        })
    }

    pub fn meets(&self, tolerance: f64) -> bool {
        self.residuals.total <= tolerance
    }

    /// The same values, held in another way.
    pub fn map(self, convert: impl FnOnce(V) -> Box<dyn Variables>) -> Candidate {
        Candidate {
            variables: self.variables.map(convert),
            residuals: self.residuals,
        }
    }

    pub fn boxed(self) -> Candidate
    where
        V: 'static,
    {
        self.map(|variables| Box::new(variables))
    }
}
