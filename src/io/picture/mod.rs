//! Picture files: pages of samples on the working scale, and what is needed to write them back.
//!
//! A format's reader gives an `Opened` file, which decodes to `Contents`. Its writer takes each page
//! as a `Conversion`. No reader or writer knows the public types.

mod array;
mod bmp;
mod contents;
mod conversion;
mod file;
mod format;
mod grey;
mod header;
mod input;
mod jpeg;
mod limits;
mod metadata;
mod opened;
mod output;
mod page;
mod png;
mod pnm;
mod sample_type;
mod series;
mod spacing;
mod storage;
mod tiff;
mod volume;
mod webp;
mod whole;

pub use file::{PictureFile, Split};
pub(super) use grey::read_grey;
pub use whole::Picture;
