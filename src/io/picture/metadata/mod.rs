//! What a file says about a page besides its samples, in terms that all formats share.

mod colour_chunks;
mod exif;
pub mod ifd;
mod orientation;
mod page;
mod resolution;
pub mod xml;
mod xmp;

pub(super) use colour_chunks::ColourChunks;
pub(super) use exif::Exif;
pub(super) use orientation::Orientation;
pub(super) use page::Metadata;
pub(super) use resolution::{DensityUnit, Resolution};
