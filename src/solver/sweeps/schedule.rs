//! The step sizes of the sweeps.
//!
//! Both forms follow ALG2 of A. Chambolle and T. Pock (2011): τ shrinks like 1/(γk) while the dual
//! step grows. The tuned form adds over-relaxation and steps of their own for w and μ.

use super::kernel::Steps;
use crate::model::{Model, Residuals};
use crate::solver::knob;

#[derive(Clone, Debug)]
pub struct Schedule {
    tau: f64,
    gamma: f64,
    /// w's step over u's, and μ's over λ's.
    slope_ratio: f64,
    dual_ratio: f64,
    /// A bound on ‖B‖² in the metric of those ratios.
    bound: f64,
    relaxation: f64,
    /// Bounds on A for u and for w.
    curvatures: [f64; 2],
    /// The γ to use while the residuals are in balance; `None` if γ never changes.
    adaptive: Option<f64>,
}

impl Schedule {
    /// ALG2 as printed: τ = σ = 1/√12 at first.
    pub fn printed(model: &Model<'_>, gamma: f64) -> Self {
        Self {
            tau: 12.0_f64.sqrt().recip() / model.curvature(),
            gamma,
            slope_ratio: 1.0,
            dual_ratio: 1.0,
            bound: 12.0,
            relaxation: 1.0,
            curvatures: [model.curvature(), model.tikhonov],
            adaptive: None,
        }
    }

    /// The tuned steps, as they are after `age` sweeps from a cold start.
    pub fn tuned(model: &Model<'_>, age: f64) -> Self {
        let scale = model.curvature();
        // A strongly convex w needs a shorter step, which leaves room for a longer one in μ.
        let stiffness = (model.tikhonov / scale).min(1.0);
        let slope_ratio = knob("SW", 1.0 / (1.0 + 2.3 * stiffness));
        let dual_ratio = knob("SQ", (1.0 + 0.8 * stiffness) / slope_ratio);
        let gamma = scale
            * knob(
                "G",
                if model.operator.is_identity() {
                    0.22 + 0.08 * stiffness
                } else {
                    0.03
                },
            );
        // The largest eigenvalue of [[8, √(8s)], [√(8s), s + 8sq]], for the ratios s and q.
        let trace = 8.0 + slope_ratio * (1.0 + 8.0 * dual_ratio);
        Self {
            tau: 1.0 / (gamma * (age + knob("K0", 10.0))),
            gamma,
            slope_ratio,
            dual_ratio,
            bound: 0.5 * (trace + (trace * trace - 256.0 * slope_ratio * dual_ratio).sqrt()),
            relaxation: knob("RHO", 1.9),
            curvatures: [scale, model.tikhonov],
            adaptive: Some(gamma),
        }
    }

    /// The next sweep. One that `settles` is not over-relaxed, so that y ends feasible.
    pub fn next(&mut self, settles: bool) -> Steps {
        let shrinking = (1.0 + 2.0 * self.gamma * self.tau).sqrt().recip();
        let primal = [self.tau, self.tau * self.slope_ratio];
        self.tau *= shrinking;
        let dual = 1.0 / (self.bound * self.tau);
        Steps {
            primal: [0, 1].map(|k| primal[k] / (1.0 + primal[k] * self.curvatures[k])),
            dual: [dual, dual * self.dual_ratio],
            extrapolation: shrinking,
            relaxation: if settles { 1.0 } else { self.relaxation },
        }
    }

    /// A shorter primal step helps res(λ) and res(μ) at the cost of res(u) and res(w). Where the
    /// model is not strongly convex, τ must therefore wait whenever the latter two lag.
    pub fn balance(&mut self, residuals: &Residuals) {
        let Some(gamma) = self.adaptive else { return };
        let lag = residuals.stationarity() / residuals.complementarity();
        self.gamma = if lag > knob("HOLD", 1e9) { 0.0 } else { gamma };
        if lag > knob("BACK", 1e9) {
            self.tau *= knob("BACKF", 1.1);
        }
    }

    /// The residual, relative to the image's spread, that rounding x to `epsilon` leaves.
    pub fn rounding_floor(&self, epsilon: f64) -> f64 {
        epsilon
            * (10.0 + self.curvatures[0] + self.curvatures[1] + 1.0 / (self.tau * self.slope_ratio))
    }
}
