//! Every edit of the image after its certificate, and the warnings about the result.

mod edits;
mod review;
mod units;

pub use edits::page;
#[cfg(feature = "cli")]
pub use units::slips;
