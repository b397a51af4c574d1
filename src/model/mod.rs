//! What is minimised, and how a candidate is judged. This module knows no solver.
//!
//! ```text
//! min over lo ≤ u ≤ hi, w   D(Ku) + ν/2 ‖∇u‖² + a/2 ‖w‖² + α₁ Σ|∇u − w| + α₀ Σ|Ew|
//! ```

mod assembly;
mod certificate;
mod channel;
mod defaults;
mod domain;
mod feasible;
mod gaussian;
mod groups;
mod guess;
mod iterate;
mod objective;
mod observation;
mod operator;
mod problem;
mod state;
mod swap;
mod term;
mod variables;
mod weights;

pub use assembly::Program;
pub use certificate::{Certifier, Line, RESIDUAL_CONSTANT, Residuals, Squares, add_laplacian};
pub use channel::Channel;
pub use domain::Domain;
pub use feasible::Feasible;
#[cfg(feature = "cli")]
pub use gaussian::{gaussian_for, gaussian_shape};
pub use gaussian::{gaussian_kernel, gaussian_kernel_axes};
pub use groups::{Group, Groups};
pub use iterate::Iterate;
pub use objective::{CheckedWeights, Model};
pub use observation::{DataTerm, LARGEST_MAGNITUDE, MOST_SAMPLES, Observation, Task};
pub use operator::{Action, Border, Convolution, Frame, LinearOperator, Operator};
pub use problem::{Problem, ProblemBuilder};
pub use state::State;
pub use term::{Jacobian, LineSpan, Penalty, Pointwise, loss};
pub use variables::{Layout, PlaneSet, Variable, Variables, read_planes};
pub use weights::{Channels, Weights};
