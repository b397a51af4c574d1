//! Image in, image out: choose the model, split it into solves, run them, and tell what was chosen.
//!
//! The command line is this module with files and flags around it. An option has the name of its
//! flag, and messages call it by that name.

mod builder;
mod chosen;
mod data;
mod degradation;
mod diagnosis;
mod groups;
mod holes;
mod kernel;
mod memory;
mod mosaic;
mod observed;
mod options;
mod page;
mod parts;
mod problem;
mod restored;
mod review;
mod run;
mod scratches;
mod solves;
mod stack;
mod states;
mod tiles;
mod transform;
mod window;

pub use builder::Restoration;
pub use chosen::Chosen;
pub use kernel::KernelOrigin;
pub use options::{Alpha, ColourModel};
pub use restored::{Outcome, Restored, Solve};
pub use run::Run;
