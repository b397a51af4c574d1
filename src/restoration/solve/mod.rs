//! One certified solve for each part of a page, and their results put together.

mod control;
mod page;
mod tolerance;
mod windows;

pub use control::Control;
pub use page::page;
