//! Samples with named axes, spacing, levels, voids and alpha. No file is needed, and no codec known.

mod axes;
#[cfg(feature = "pictures")]
mod buffers;
mod coding;
mod colour;
mod levels;
mod parts;
#[cfg(feature = "pictures")]
mod plane;
mod result;
mod samples;
#[cfg(test)]
mod tests;

#[cfg(feature = "pictures")]
pub(crate) use coding::Coding;
pub use colour::Colour;
pub use levels::{Levels, Sample};
pub use samples::Image;
