//! The choice of α₁ and α₀ from the data. `docs/weights.md` describes the method.

mod affine;
mod auto;
mod patches;
mod risk;
mod rule;
mod search;
mod shape;

pub use auto::{AutoWeights, Choice, rounded};
pub use rule::{for_correlated_noise, for_few_photons};
pub use search::{Fit, Search};
pub use shape::Shape;
