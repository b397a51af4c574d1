//! Reading and writing files through the library.

#[path = "../file_samples/mod.rs"]
pub mod file_samples;

mod fuzzed;
#[cfg(feature = "pictures")]
mod pictures_read;
#[cfg(feature = "pictures")]
mod pictures_refused;
#[cfg(feature = "pictures")]
mod pictures_write;
mod stored_formats;
mod text_formats;
