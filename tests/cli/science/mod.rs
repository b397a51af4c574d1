//! Scientific files keep their values, axes, voids, coordinates and metadata.
//!
//! tests/formats/make_fixtures.py writes the fixtures with each format's usual library, and the
//! tests beside it have those libraries check the executable's output.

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
