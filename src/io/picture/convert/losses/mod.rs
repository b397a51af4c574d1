//! What an output does not keep, as warnings.

mod metadata;
mod numbers;

pub use metadata::{of_origin, of_page};
pub use numbers::of_numbers;
