//! Image restoration with second-order total generalized variation (TGV), to a certified accuracy.
//!
//! ```text
//! min over lo ≤ u ≤ hi, w   D(Ku) + ν/2 ‖∇u‖² + a/2 ‖w‖² + α₁ Σ|∇u − w| + α₀ Σ|Ew|
//! ```
//!
//! The [data term](DataTerm) D is ½‖Ku − f‖² unless you choose another, on a plane or a volume.
//! A solve starts with first-order sweeps and, where that is faster, finishes with Hongpeng Sun's
//! augmented Lagrangian method and semismooth Newton steps. It has [converged](Solution::converged)
//! only if the residual of the optimality conditions, recomputed in `f64`, is within the tolerance.
//!
//! ```
//! use ndarray::Array2;
//! use tgvsolve::{Settings, Weights, quality};
//!
//! let clean = Array2::from_shape_fn((32, 32), |(y, x)| (x + y) as f64 / 64.0);
//! let noisy = quality::add_noise(clean.view(), 0.05, 1)?;
//!
//! let settings = Settings::default().tolerance(1e-6);
//! let solution = tgvsolve::denoise(noisy.view(), Weights::new(0.05, 0.1), &settings)?;
//! assert!(solution.converged());
//! assert!(quality::rmse(solution.image(), clean.view())? < 0.02);
//! # Ok::<(), tgvsolve::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Do what the command line does, with a model chosen from the data | [`Restoration`] |
//! | Denoise with your own weights | [`denoise`] |
//! | Deblur, inpaint, zoom, or invert your own operator | [`Problem`] |
//! | State data terms, data weights, bounds, volumes or a matrix-free operator | [`ProblemBuilder`] |
//! | Choose the weights from the data | [`quality::AutoWeights`] |
//! | Watch, stop or resume a solve | [`Session`] |
//! | Read and write files | [`io`] |
//! | Try a preconditioner | [`linear::Preconditioner`], [`lab`] |
//!
//! Arrays are those of [`ndarray`] 0.17, and sparse matrices those of [`sprs`] 0.11; both crates are
//! re-exported.
//!
//! # Features
//!
//! `pictures` adds `io::Picture` and its decoders; `cli`, the default, adds the executable too.
//! With `default-features = false` the library still reads `.npy`, `.npz` and Matrix Market files.

// Shared with the executable, and no part of the promised interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod fourier;
mod image;
pub mod io;
pub mod lab;
pub mod linear;
mod memory;
mod model;
mod number;
mod parallel;
#[cfg(feature = "python")]
mod python;
pub mod quality;
mod random;
pub mod restoration;
mod solver;
mod sparse;

pub use error::{Error, Result};
pub use image::{Colour, Image, Levels, Sample};
pub use linear::LinearSolver;
pub use model::{
    Border, Channels, DataTerm, LinearOperator, Problem, ProblemBuilder, State, Weights,
    gaussian_kernel, gaussian_kernel_axes,
};
pub use restoration::Restoration;
pub use solver::{
    Checkpoint, InnerStop, KrylovTolerance, MatrixForm, Method, NewtonSystem, OuterStep, Preset,
    Progress, Report, Session, Settings, Solution, Status, WarmStart, denoise,
};
pub use {ndarray, sprs};
