//! From pages to a file: what all writers share.

mod conversion;
mod format;
mod input_file;
mod losses;
mod numbers;
mod plan;
mod stack;

pub use conversion::Conversion;
pub use format::Format;
pub use input_file::InputFile;
pub use plan::WritePlan;
pub use stack::Stack;
