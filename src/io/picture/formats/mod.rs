//! The reader and the writer of each format.

pub mod bmp;
pub mod fits;
pub mod jpeg;
pub mod mrc;
pub mod nifti;
pub mod npy;
pub mod png;
pub mod pnm;
pub mod raw_header;
pub mod tiff;
pub mod webp;
