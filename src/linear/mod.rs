//! Solvers for the Newton systems `S x = r`, and the trait for adding a preconditioner.
//!
//! A [`LinearSolver`] names a Krylov method and a [`Preconditioner`], or a direct factorization.
//! This module knows matrices and, as a hint, the [`Grid`] that their unknowns sit on. It knows
//! nothing of TGV.

mod backend;
mod block;
mod cost;
mod direct;
mod graph;
mod grid;
mod inverse;
mod krylov;
mod limits;
mod matrix;
mod precond;
mod preconditioner;
mod shift;
mod spec;
mod splitting;

pub(crate) use backend::Backend;
pub(crate) use cost::SystemSize;
pub use grid::Grid;
pub use krylov::LinearStatus;
pub(crate) use krylov::Outcome;
pub(crate) use limits::{Attempt, Halt, Interrupt, Memory};
pub use matrix::Matrix;
pub use preconditioner::{Preconditioner, Statistics};
pub use spec::LinearSolver;
pub(crate) use spec::label;
pub use splitting::Splitting;
