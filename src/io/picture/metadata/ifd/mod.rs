//! Image file directories: the tagged fields of which TIFF files and EXIF blocks are made.
//!
//! The `tiff` crate opens only directories whose pixels it could decode itself, and `kamadak-exif`
//! cannot leave a maker note at its offset. Output needs every field as it was, so they are read
//! and written here.

mod directory;
mod field;
mod read;
pub mod tag;
mod write;

pub use directory::{Directory, IfdEntry};
pub use field::{Field, Type};
pub use read::Reader;
pub use write::Style;
