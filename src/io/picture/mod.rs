//! Picture files: pages of samples on the working scale, and what is needed to write them back.
//!
//! A format's reader gives an `Opened` file, which decodes to `Contents`. Its writer takes each page
//! as a `Conversion`. No reader or writer knows the public types.

mod convert;
mod decode;
mod decoded;
mod file;
mod formats;
mod grey;
mod metadata;
mod outline;
mod samples;
mod series;

#[cfg(feature = "cli")]
pub(crate) use decode::input::silence_decoder_panics;
pub use decoded::Picture;
pub use file::{PictureFile, Split};
pub(super) use grey::read_grey;
pub use outline::Outline;
