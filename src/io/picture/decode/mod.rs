//! From a file to its pages: what all readers share.

mod gzip;
mod header;
pub mod input;
pub mod limits;
mod opened;
mod raster;

pub use header::{AlphaBand, PageHeader, zeroed};
pub use opened::Opened;
pub use raster::Raster;
