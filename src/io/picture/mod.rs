//! Picture files: pages of samples on the working scale, and what is needed to write them back.
//!
//! A format's reader gives an `Opened` file, which decodes to `Contents`. Its writer takes each page
//! as a `Conversion`. No reader or writer knows the public types.

mod array;
mod bmp;
mod contents;
mod conversion;
mod file;
mod fits;
mod format;
mod grey;
mod gzip;
mod header;
mod ifd;
mod input;
mod jpeg;
mod limits;
mod losses;
mod metadata;
mod mrc;
mod nifti;
mod no_data;
mod opened;
mod outline;
mod output;
mod page;
mod png;
mod pnm;
mod raster;
mod record;
mod sample_type;
mod series;
mod spacing;
mod stack;
mod storage;
mod target;
mod tiff;
mod volume;
mod webp;
mod whole;
mod xml;

pub use file::{PictureFile, Split};
pub(super) use grey::read_grey;
pub use outline::Outline;
pub use whole::Picture;
