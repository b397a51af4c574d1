//! Image restoration with second-order total generalized variation.

mod error;
pub mod io;
pub mod lab;
pub mod linear;
// Shared with the executable, and no part of the promised interface.
#[doc(hidden)]
pub mod memory;
mod model;
mod parallel;
pub mod quality;
mod random;
mod solver;
mod sparse;

pub use error::{Error, Result};
pub use linear::LinearSolver;
pub use model::{Channels, Problem, State, Weights, gaussian_kernel};
pub use solver::{
    Checkpoint, InnerStop, KrylovTolerance, MatrixForm, Method, NewtonSystem, OuterStep, Preset,
    Progress, Report, Session, Settings, Solution, Status, WarmStart, denoise,
};
