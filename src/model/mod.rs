//! What is minimised, and how a candidate is judged. This module knows no solver.
//!
//! ```text
//! min over u, w   ½‖Ku − f‖² + ν/2 ‖∇u‖² + a/2 ‖w‖² + α₁ Σ|∇u − w| + α₀ Σ|Ew|
//! ```
//!
//! The third component of Ew, and of its multiplier μ, is stored times √2. Every norm is then
//! Euclidean and every adjoint a plain transpose.

mod assembly;
mod certificate;
mod convolution;
mod data_term;
mod gap;
mod groups;
mod guess;
mod iterate;
mod operator;
mod problem;
mod state;
mod stencil;
mod weights;

pub use assembly::Program;
pub use certificate::{Certifier, RESIDUAL_CONSTANT, Residuals};
pub use convolution::gaussian_kernel;
pub use data_term::DataTerm;
pub use groups::{Group, Groups, Radii, length, project, shrink};
pub use iterate::Iterate;
pub use operator::Operator;
pub use problem::{Channel, LARGEST_MAGNITUDE, MOST_SAMPLES, Observation, Problem, Task};
pub use state::State;
pub use stencil::Stencil;
pub use weights::{Channels, Weights};

/// One independent minimisation: all channels if they are coupled, else one of them.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub height: usize,
    pub width: usize,
    pub operator: &'a Operator,
    pub channels: &'a [Channel],
    pub alpha1: Radii<'a>,
    pub alpha0: Radii<'a>,
    /// The weight a of ½‖w‖².
    pub tikhonov: f64,
    pub nu: f64,
}

impl Model<'_> {
    pub fn pixels(&self) -> usize {
        self.height * self.width
    }

    /// Pixels times channels.
    pub fn samples(&self) -> usize {
        self.pixels() * self.channels.len()
    }

    /// Whether the smooth term in u is just ½‖u − f‖².
    pub fn is_plain_denoising(&self) -> bool {
        self.operator.is_identity() && self.nu == 0.0
    }

    pub fn has_weight_map(&self) -> bool {
        matches!(self.alpha1, Radii::Map(_)) || matches!(self.alpha0, Radii::Map(_))
    }

    /// A bound on the norm of KᵀK + ν∇ᵀ∇.
    pub fn curvature(&self) -> f64 {
        self.operator.norm_squared() + 8.0 * self.nu
    }

    /// ‖f‖.
    pub fn data_norm(&self) -> f64 {
        self.channels
            .iter()
            .fold(0.0, |total, channel| total.hypot(channel.norm))
    }

    /// ‖f − K·(the best constant image)‖: the size of f without its offset.
    pub fn data_spread(&self) -> f64 {
        self.channels
            .iter()
            .fold(0.0, |total, channel| total.hypot(channel.spread))
    }

    /// A residual, relative to the spread of f in place of its norm.
    pub fn relative_to_spread(&self, residual: f64) -> f64 {
        residual * self.data_norm() / self.data_spread()
    }

    /// Whether the weights and ‖K‖ are near enough to 1 that no square leaves the range of `f32`.
    pub fn suits_single_precision(&self) -> bool {
        let radii = [self.alpha1, self.alpha0].map(|radii| radii.mean() / self.contrast());
        let large =
            radii
                .into_iter()
                .chain([self.tikhonov, self.curvature(), self.curvature().recip()]);
        large.fold(0.0, f64::max) < 1e8
    }

    /// How far the samples of u typically lie from their channel's level; never zero.
    pub fn contrast(&self) -> f64 {
        let contrast =
            self.data_spread() / (self.operator.norm_squared() * self.samples() as f64).sqrt();
        if contrast > 0.0 { contrast } else { 1.0 }
    }

    /// The rows of B that share a norm: those of λ, then those of μ.
    pub fn groups(&self) -> Groups<'_> {
        let channels = self.channels.len();
        Groups::new(
            self.pixels(),
            [(2 * channels, self.alpha1), (3 * channels, self.alpha0)],
        )
    }
}
