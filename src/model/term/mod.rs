//! The terms that are not quadratic: each is some rows of B and a penalty φ on them.
//!
//! Newton's method, the certificate and the state read one list of them, and know none by name.

mod ball;
pub mod loss;
mod penalty;
mod pointwise;
mod rows;

use std::sync::Arc;

pub use ball::{Ball, Radii};
pub use penalty::{Jacobian, LineSpan, Penalty};
pub use pointwise::Pointwise;
pub use rows::{Rows, Tap};

use super::variables::Variable;

/// One term φ(Bx) of the objective.
#[derive(Clone)]
pub struct Term {
    pub multiplier: Variable,
    pub rows: Rows,
    pub penalty: Arc<dyn Penalty>,
}

impl Term {
    pub fn new(multiplier: Variable, rows: Rows, penalty: impl Penalty + 'static) -> Self {
        Self {
            multiplier,
            rows,
            penalty: Arc::new(penalty),
        }
    }
}
