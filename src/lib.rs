//! Image restoration with second-order total generalized variation.

mod error;
pub mod io;
pub mod quality;

pub use error::{Error, Result};
