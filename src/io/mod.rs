//! Reading and writing files: pictures, NumPy arrays, blur kernels and Matrix Market operators.
//!
//! Readers tell a file's format from its content, never from its name. Writers go through
//! [`write_atomically`], so that a failed write leaves the old file whole.

mod atomic;
mod encoding;
#[cfg(feature = "pictures")]
mod foreign;
mod kernel;
#[cfg(feature = "pictures")]
mod map;
pub(crate) mod matrix_market;
pub(crate) mod npy;
#[cfg(feature = "pictures")]
mod picture;
mod reason;
mod signature;
mod source;
mod state;
mod text;

pub use atomic::{check_writable, write_atomically};
/// The crate whose pictures convert from and to an [`Image`](crate::Image).
#[cfg(feature = "pictures")]
pub use image;
pub use kernel::{read_kernel, read_volume_kernel};
#[cfg(feature = "pictures")]
pub use map::read_map;
pub use matrix_market::{read_matrix, read_vector};
pub use npy::{read_array, write_array};
#[cfg(feature = "pictures")]
pub use picture::{Outline, Picture, PictureFile, Split};

#[cfg(feature = "cli")]
pub(crate) use picture::silence_decoder_panics;
pub(crate) use reason::{format_error, io_error};
