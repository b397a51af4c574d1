//! Image in, image out: choose the model, split it into solves, run them, and tell what was chosen.
//!
//! The command line is this module with files and flags around it. An option has the name of its
//! flag, and messages call it by that name.

mod builder;
mod choose;
mod chosen;
mod data;
mod degradation;
mod holes;
mod memory;
mod options;
mod restored;
mod run;

pub use builder::Restoration;
pub use chosen::Chosen;
pub use options::Alpha;
pub use restored::{Outcome, Restored, Solve};
pub use run::Run;
