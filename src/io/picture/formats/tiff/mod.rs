//! TIFF, with what ImageJ, OME, tifffile and GDAL add to it.
//!
//! The `tiff` crate refuses palettes and depths such as 12, 14 and 24 bits, and drops the bands
//! that follow RGB, so strips and tiles are decompressed with the codec crates and unpacked here.

mod carried;
mod code;
mod compression;
mod descriptions;
mod geo;
mod imagej;
mod layout;
mod ome;
mod predictor;
mod read;
mod shaped;
mod stored_page;
mod write;

pub use carried::name_of_tag;
pub use read::open;
pub use write::write;
