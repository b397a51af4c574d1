//! The parts of a page that are solved by themselves: groups of channels, tiles, and windows around
//! holes; and the memory that they take.

mod groups;
mod hole_windows;
mod memory;
mod parts;
mod subsample;
mod tiles;
mod window;

pub use groups::{Group, groups};
#[cfg(feature = "cli")]
pub use memory::Workload;
pub use memory::{check_memory, fitting_tile, page_bytes};
#[cfg(feature = "python")]
pub use parts::reach_across_cuts;
pub use parts::{check_data, hole_windows, located, seen, windows};
pub use subsample::{default_nu, subsample};
pub use tiles::overlaps;
pub use window::Window;
