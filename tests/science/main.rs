//! Scientific files keep their values, axes, voids, coordinates and metadata.
//!
//! make_fixtures.py writes the fixtures with each format's usual library, and round_trip.py has
//! those libraries check the executable's output.
#![cfg(feature = "cli")]

#[path = "../common_cli/mod.rs"]
pub mod common_cli;
#[path = "../file_samples/mod.rs"]
pub mod file_samples;

mod commands;
mod conversions;
mod finds;
mod fixtures;
mod geometry;
mod limits;
mod photographs;
#[cfg(target_os = "linux")]
mod system;
mod tiff_dialects;
