//! A lab for linear solvers: capture Newton systems, and compare back ends on them.
//!
//! A [`System`] comes from a running solve, from the files of a [`Dump`], or from any square
//! Matrix Market matrix. A [`Lab`] runs a [`LinearSolver`](crate::LinearSolver) on it and gives a
//! [`Row`]. `docs/lab.md` describes the files and the measurements.
//!
//! ```
//! use tgvsolve::lab::{Lab, System};
//! use tgvsolve::linear::LinearStatus;
//! use tgvsolve::{Problem, Session, Settings, WarmStart, Weights};
//!
//! let image = ndarray::Array2::from_shape_fn((12, 12), |(y, x)| ((x * y) % 7) as f64 / 7.0);
//! let (problem, weights) = (Problem::denoise(image.view())?, Weights::new(0.05, 0.1));
//! let settings = Settings::default().warm_start(WarmStart::Sweeps(0));
//! let mut systems = Vec::new();
//! Session::new(&problem, &weights, &settings)
//!     .on_system(|system| {
//!         systems.push(System::capture("pattern", system)?);
//!         Ok(())
//!     })
//!     .solve()?;
//!
//! let (lab, last) = (Lab::default().tolerance(1e-6), systems.last().unwrap());
//! let plain = lab.run(last, &"none-cg".parse()?)?;
//! let ilu = lab.run(last, &"ilu-cg".parse()?)?;
//! assert_eq!(ilu.status, LinearStatus::Converged);
//! assert!(ilu.iterations < plain.iterations);
//! # Ok::<(), tgvsolve::Error>(())
//! ```

mod dump;
mod exact;
mod files;
mod origin;
mod row;
mod system;
mod trial;

pub use dump::Dump;
pub use files::{find_systems, rhs_path};
pub use origin::Origin;
pub use row::Row;
pub use system::System;
pub use trial::Lab;
