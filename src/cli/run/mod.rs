//! What the restoring subcommands share: from flags to written results.

mod allocator;
mod batch;
mod builder;
mod command;
mod context;
mod dump;
mod file;
pub mod interrupt;
mod jobs;
mod page;
mod preflight;
mod progress;
mod summary;
mod table;

pub use builder::Builder;
pub use command::restore_all;
