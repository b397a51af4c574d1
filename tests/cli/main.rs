//! The executable, as its users run it.
#![cfg(feature = "cli")]

pub mod common_cli;
#[path = "../file_samples/mod.rs"]
pub mod file_samples;

mod accuracy;
mod batches;
mod commands;
mod diagnosis;
mod finishing;
mod lab;
mod library;
mod models;
mod options;
mod records;
mod refusals;
mod release;
mod results;
mod science;
mod stopping;
mod tiles;
mod variables;
mod voids;
mod volumes;
