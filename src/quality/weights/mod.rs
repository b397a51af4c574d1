//! The choice of α₁ and α₀ from the data. `docs/weights.md` describes the method.

mod affine;
mod auto;
mod check;
mod patches;
mod risk;
mod rule;
mod search;
mod shape;
mod softness;

pub use auto::{AutoWeights, Choice, rounded};
pub use check::largest_correlation;
pub use patches::search_bytes;
pub use rule::{coupling, for_blur, for_correlated_noise, for_few_photons};
pub use search::{Fit, Search};
pub use shape::Shape;
pub use softness::Softness;
