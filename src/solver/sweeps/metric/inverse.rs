//! What a metric must do, and the simplest one.

use crate::parallel::combine;

/// Those of the matrix that M stands in for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coefficients {
    pub fit: f64,
    pub diffusion: f64,
    pub mass: f64,
}

/// How M compares with that matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accuracy {
    Exact,
    Above,
    /// It may lie below in some directions.
    Estimate,
}

pub trait MetricInverse: Send + Sync {
    fn accuracy(&self) -> Accuracy;

    /// `increment = M⁻¹ descent` on one channel.
    fn apply(&mut self, of: Coefficients, channel: usize, descent: &[f32], increment: &mut [f32]);
}

/// A multiple of the identity.
pub struct Scalar {
    /// ‖∇‖².
    pub gradient_norm_squared: f64,
}

impl MetricInverse for Scalar {
    fn accuracy(&self) -> Accuracy {
        Accuracy::Above
    }

    fn apply(&mut self, of: Coefficients, _channel: usize, descent: &[f32], increment: &mut [f32]) {
        let step = (of.fit + of.diffusion * self.gradient_norm_squared + of.mass).recip() as f32;
        combine(increment, descent, move |_, descent| step * descent);
    }
}
