//! The parts of a page that are solved by themselves: groups of channels, tiles, and windows around
//! holes; and the memory that they take.

mod footprint;
mod groups;
mod hole_windows;
mod memory;
mod parts;
mod subsample;
mod tiles;
mod window;
#[cfg(feature = "cli")]
mod workload;

pub use footprint::{choice_bytes, examined_pages};
pub use groups::{Group, groups};
pub use memory::{check_memory, fitting_tile, page_bytes, with_tile_advice};
#[cfg(feature = "python")]
pub use parts::reach_across_cuts;
pub use parts::{check_data, hole_windows, located, seen, windows};
pub use subsample::{default_nu, subsample};
pub use tiles::overlaps;
pub use window::Window;
#[cfg(feature = "cli")]
pub use workload::{Reservation, Workload};
