//! NIfTI-1 and NIfTI-2 in one file.
//!
//! The `nifti` crate reads no NIfTI-2. The two headers differ only in the places of their fields.

mod header;
mod read;
mod write;

pub use read::open;
pub use write::write;
