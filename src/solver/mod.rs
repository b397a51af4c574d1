//! How the model is minimised: sweeps, then the augmented Lagrangian method with Newton steps.

mod alm;
mod candidate;
mod choice;
mod handover;
mod memory;
mod monitor;
mod newton;
mod path;
mod plan;
mod report;
mod session;
mod settings;
mod sigmas;
mod solution;
mod strategy;
mod sweep_cost;
mod sweeps;

pub(crate) use memory::Outline;
pub use monitor::{NewtonSystem, Progress};
pub(crate) use path::{LARGEST_BLOCK, MetricKind};
pub use report::{Checkpoint, OuterStep, Report, Status};
pub use session::{Session, denoise};
pub use settings::{InnerStop, KrylovTolerance, MatrixForm, Method, Preset, Settings, WarmStart};
pub use solution::Solution;
pub(crate) use sweep_cost::SINGLE_RESIDUAL;
pub(crate) use sweeps::ranges;
