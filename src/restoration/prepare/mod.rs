//! From a page to what a solve takes: the samples that count, their weights, the kernel, and changes
//! of variable, each with its inverse beside it.

pub mod angles;
mod data;
mod holes;
mod kernel;
pub mod mosaic;
mod observed;
mod problem;
pub mod states;
mod stripes;
mod transform;
pub mod voids;

pub use data::{CHANNEL, DEPTH, Data, Place, Region, Shape, all_axes, along, outer_axes};
pub use holes::{mask_threshold, strokes};
pub use kernel::{Kernel, kernel_reach};
pub use observed::data;
pub use problem::{problem, weights};
pub use transform::Transform;
