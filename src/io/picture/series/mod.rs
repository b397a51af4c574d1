//! Decoded pages, and the axes and spacing that join them into series and volumes.

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod affine;
mod axes;
mod contents;
mod page;
mod spacing;
mod volume;

pub use affine::{Affine, Footprint};
pub use axes::{AXIS_NAMES, Arrangement, C, Series, T, Z, place};
pub use contents::{Contents, FileOrigin, KeptHdu, TiffOrigin};
pub use page::Page;
pub use spacing::{Spacing, first_centre, length_ratio};
pub use volume::Volume;
