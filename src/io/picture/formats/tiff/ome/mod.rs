//! OME-XML, which gives a TIFF several series with five axes each.

mod read;
mod write;

pub(super) use read::{is_description, series};
pub(super) use write::{holds, new, updated};
