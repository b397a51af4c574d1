//! Scientific files keep their values, axes, voids, coordinates and metadata.
//!
//! make_fixtures.py writes the fixtures with each format's usual library, and round_trip.py has
//! those libraries check the executable's output.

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
