//! The step in u where a scalar would be far too short for what K does not see:
//!
//! ```text
//! du = −M⁻¹ (Ax − b + Bᵀy)_u      M ≥ fit · KᵀK + diffusion · ∇ᵀ∇ + mass
//! ```
//!
//! Compare the preconditioned Douglas-Rachford method of K. Bredies and H. Sun (2015). All of it
//! works on increments, in single precision and with ‖K‖ scaled to 1.

mod dualised;
mod inverse;
mod multigrid;
mod spectral;
mod spectrum;
mod step;

pub use step::MetricStep;
