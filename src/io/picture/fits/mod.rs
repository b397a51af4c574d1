//! FITS images.
//!
//! `fitsrs` cannot write, and `fitsio` needs a C library.

mod axes;
mod cards;
mod read;
mod world;
mod write;

pub(super) use read::open;
pub(super) use write::write;
