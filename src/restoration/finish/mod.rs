//! Every edit of the image after its certificate, and the warnings about the result.

mod edits;
mod review;

pub use edits::page;
