//! The residuals of the optimality conditions, recomputed in `f64` from the variables alone.

mod certifier;
mod fit;
mod gap;
mod line;
mod residuals;
mod stencil;

pub use certifier::Certifier;
pub use line::Line;
pub use residuals::{RESIDUAL_CONSTANT, Residuals, Squares};
pub use stencil::add_laplacian;
