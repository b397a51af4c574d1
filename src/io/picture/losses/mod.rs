//! What an output does not keep, as warnings.

mod metadata;
mod numbers;

pub(super) use metadata::{of_origin, of_page};
pub(super) use numbers::of_numbers;
