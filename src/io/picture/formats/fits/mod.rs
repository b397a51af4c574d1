//! FITS images.
//!
//! `fitsrs` cannot write, and `fitsio` needs a C library.

mod axes;
mod cards;
mod read;
mod world;
mod write;

pub use read::open;
pub use write::write;
