//! The executable, as its users run it.
#![cfg(feature = "cli")]

#[path = "../common_cli/mod.rs"]
pub mod common_cli;
#[path = "../file_samples/mod.rs"]
pub mod file_samples;

mod batches;
mod commands;
mod diagnosis;
mod library;
mod models;
mod records;
mod refusals;
mod results;
mod stopping;
mod tiles;
mod volumes;
