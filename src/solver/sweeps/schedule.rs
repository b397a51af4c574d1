//! The step sizes of the sweeps.
//!
//! Both forms follow ALG2 of A. Chambolle and T. Pock (2011): τ shrinks like 1/(γk) while the dual
//! step grows. The tuned form adds over-relaxation and steps of their own for w and μ.

use super::kernel::Steps;
use crate::model::{Model, Residuals};

/// τ starts at 1/(γk) for this k.
const FIRST_AGE: f64 = 3.0;
const RELAXATION: f64 = 1.9;
/// The factors on the balance where Newton's method is to finish.
const BEFORE_NEWTON: Balance = Balance {
    gamma: 2.2,
    lag: 5.0,
};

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
    /// `None` if γ never changes.
    balance: Option<Balance>,
}

/// The γ to use while res(u) + res(w) is at most `lag` times res(λ) + res(μ).
#[derive(Clone, Copy, Debug)]
struct Balance {
    gamma: f64,
    lag: f64,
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
            balance: None,
        }
    }

    /// The tuned steps, as they are after `age` sweeps from a cold start.
    pub fn tuned(model: &Model<'_>, age: f64) -> Self {
        let scale = model.curvature();
        // A strongly convex w needs a shorter step, which leaves room for a longer one in μ.
        let stiffness = (model.tikhonov / scale).min(1.0);
        let slope_ratio = 0.7 - 0.3 * stiffness;
        let dual_ratio = (1.2 + 0.4 * stiffness) / slope_ratio;
        let (gamma, lag) = match model.operator.is_identity() {
            true => (0.25 + 0.15 * stiffness, 3.0),
            false => (0.02, 0.5),
        };
        let gamma = scale * gamma;
        // The largest eigenvalue of [[8, √(8s)], [√(8s), s + 8sq]], for the ratios s and q.
        let trace = 8.0 + slope_ratio * (1.0 + 8.0 * dual_ratio);
        Self {
            tau: 1.0 / (gamma * (age + FIRST_AGE)),
            gamma,
            slope_ratio,
            dual_ratio,
            bound: 0.5 * (trace + (trace * trace - 256.0 * slope_ratio * dual_ratio).sqrt()),
            relaxation: RELAXATION,
            curvatures: [scale, model.tikhonov],
            balance: Some(Balance { gamma, lag }),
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
    /// model is not strongly convex, τ must therefore wait, or even grow, whenever the latter two lag.
    /// `before_newton` they may lag further, because a Newton step removes them.
    pub fn balance(&mut self, residuals: &Residuals, before_newton: bool) {
        let Some(Balance { gamma, lag }) = self.balance else {
            return;
        };
        let (gamma, lag) = if before_newton {
            (BEFORE_NEWTON.gamma * gamma, BEFORE_NEWTON.lag * lag)
        } else {
            (gamma, lag)
        };
        let behind = residuals.stationarity() / (lag * residuals.complementarity());
        self.gamma = if behind > 1.0 { 0.0 } else { gamma };
        if behind > 2.0 {
            self.tau = (1.1 * self.tau).min(1.0 / (gamma * FIRST_AGE));
        }
    }

    /// The residual, relative to the image's spread, that each unit of rounding in x leaves.
    pub fn rounding_gain(&self) -> f64 {
        let [of_u, of_w] = self.curvatures;
        0.5 * (10.0 + of_u + of_w + 1.0 / (self.tau * self.slope_ratio))
    }
}
