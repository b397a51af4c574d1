//! From pages to a file: what all writers share.

mod conversion;
mod format;
mod losses;
mod numbers;
mod plan;
mod stack;

pub use conversion::Conversion;
pub use format::Format;
pub use plan::WritePlan;
pub use stack::Stack;
