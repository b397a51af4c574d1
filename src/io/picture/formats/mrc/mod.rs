//! MRC2014 and its forerunners, such as CCP4 maps.
//!
//! Output inherits the input's header as bytes, and input may be gzipped or come through a pipe.
//! That leaves only a table of fields for a crate to add.

mod header;
mod read;
mod write;

pub use read::open;
pub use write::write;
