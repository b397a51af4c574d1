//! Image in, image out: choose the model, split it into solves, run them, and tell what was chosen.
//!
//! The command line and the Python package are this module with files or arrays around it. An option
//! has the name of its flag, and messages call it by that name.

// A restoration is a line of stages, and each stage uses only those that are named before it here,
// except that `choose` looks at the data as `prepare` and `split` will present it:
//
//   options   what was asked for, and `Resolved`, which has every default filled in
//   choose    options that the data suggests, where the user left them open
//   prepare   the samples that count, their weights, the kernel, and changes of variable
//   split     groups of channels, tiles and windows, and the memory that they take
//   solve     one certified solve for each part
//   finish    every edit after the certificate, and the warnings

mod builder;
mod choose;
mod finish;
pub(crate) mod options;
mod plan;
mod prepare;
mod restored;
mod run;
mod solve;
mod split;

pub use builder::Restoration;
pub use choose::Chosen;
pub use options::{Alpha, ColourModel, KernelOrigin, Regularizer, Stripes};
pub use restored::{Outcome, Restored, Solve};
pub use run::Run;
#[cfg(feature = "cli")]
pub(crate) use split::Workload;
