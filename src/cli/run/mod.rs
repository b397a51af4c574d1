//! What the restoring subcommands share: from flags to written results.

mod batch;
mod command;
mod context;
mod dump;
mod file;
pub mod interrupt;
mod jobs;
mod page;
mod preflight;
mod progress;
mod recipe;
mod summary;
mod table;

pub use command::restore_all;
pub use recipe::Recipe;
