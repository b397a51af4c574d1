//! The step sizes of the sweeps.
//!
//! A strongly convex model follows ALG2 of A. Chambolle and T. Pock (2011): τ shrinks like 1/(γk)
//! while the dual step grows. Any other model sets τ by residual balancing.
//! The tuned forms add over-relaxation and steps of their own for w and μ.

use super::steps::Steps;
use crate::model::{Model, Residuals};
use crate::solver::path::Path;

// Fitted on Set12 with light and heavy weights, by the sweeps to 1e-4 and to 1e-6. A pair holds the
// values for a = 0 and for a stiff w, whose shorter step leaves room for a longer one in μ.

/// τ starts at 1/(γk) for this k.
const FIRST_AGE: f64 = 3.0;
const RELAXATION: f64 = 1.9;
const GAMMA: [f64; 2] = [0.25, 0.4];
/// w's step over u's, and its product with μ's over λ's.
const W_STEP_RATIO: [f64; 2] = [0.7, 0.4];
const RATIOS_PRODUCT: [f64; 2] = [1.2, 1.6];
/// τ shrinks while res(u) + res(w) is at most this many times res(λ) + res(μ).
const LAG: f64 = 3.0;
/// The factors on γ and on the lag where Newton's method is to finish.
const BEFORE_NEWTON: (f64, f64) = (2.2, 5.0);

// Fitted on 128² crops of Set12, blurred, with holes, zoomed and under each data term, by the sweeps
// to the default tolerance.

/// μ's step over λ's.
const BALANCING_DUAL_RATIO: [f64; 2] = [4.0, 14.0];
/// The δ of |∇u − w|² ≤ (1 + δ)|∇u|² + (1 + 1/δ)|w|², which shares the step between u and w.
const DELTA: f64 = 0.17;
/// The first dual step, over α₁ in units of the contrast.
const FIRST_SIGMA: f64 = 0.3;
/// A dual step that starts above this multiple of ‖K‖² may fall to it.
const LEAST_SIGMA: f64 = 0.01;
/// τ moves by `GROWTH` while res(λ) + res(μ) over res(u) + res(w) is outside `BALANCE`.
const BALANCE: [f64; 2] = [0.45, 1.1];
const GROWTH: f64 = 1.3;
/// The dual step grows by about its first size in this many sweeps, which a resumed run makes up.
const SWEEPS_PER_SIGMA: f64 = 30.0;

#[derive(Clone, Debug)]
pub struct Schedule {
    tau: f64,
    gamma: f64,
    /// w's step over u's, and μ's over λ's.
    ratios: (f64, f64),
    /// A bound on ‖B‖² in the metric of those ratios.
    bound: f64,
    relaxation: f64,
    /// Bounds on the part of A that the steps in u and in w take explicitly.
    curvatures: [f64; 2],
    rule: StepRule,
}

/// How the steps change.
#[derive(Clone, Copy, Debug)]
enum StepRule {
    Fixed,
    Accelerated {
        gamma: f64,
    },
    /// Only at a check, since a metric must then be made anew. τ stays below `longest`.
    Balancing {
        longest: f64,
    },
}

impl Schedule {
    /// ALG2 as printed: τ = σ = 1/‖B‖ at first.
    pub fn printed(model: &Model, path: Path, gamma: f64) -> Self {
        let bound = 4.0 + model.layout.domain.gradient_norm_squared();
        Self {
            tau: bound.sqrt().recip() / model.curvature(),
            gamma,
            ratios: (1.0, 1.0),
            bound,
            relaxation: 1.0,
            curvatures: Self::curvatures(model, path),
            rule: StepRule::Fixed,
        }
    }

    /// The tuned steps, as they are after `age` sweeps from a cold start.
    pub fn tuned(model: &Model, path: Path, age: f64) -> Self {
        let norm = model.layout.domain.gradient_norm_squared();
        let stiffness = (model.tikhonov / model.curvature()).min(1.0);
        let between = |[loose, stiff]: [f64; 2]| loose + (stiff - loose) * stiffness;
        let is_convex = model.is_least_squares() && model.sees_every_pixel();
        let is_accelerated = is_convex && !matches!(path, Path::Metric(_));
        let (s, q) = if is_accelerated {
            let s = between(W_STEP_RATIO);
            (s, between(RATIOS_PRODUCT) / s)
        } else {
            let q = between(BALANCING_DUAL_RATIO);
            (norm * (1.0 + DELTA) / (1.0 + DELTA.recip() + norm * q), q)
        };
        // The largest eigenvalue of [[G, √(Gs)], [√(Gs), s + Gsq]], for G = ‖∇‖².
        let (trace, determinant) = (norm + s * (1.0 + norm * q), norm * norm * s * q);
        let bound = 0.5 * (trace + (trace * trace - 4.0 * determinant).sqrt());
        let (tau, gamma, rule) = if is_accelerated {
            let gamma = model.curvature() * between(GAMMA);
            let tau = 1.0 / (gamma * (age + FIRST_AGE));
            (tau, gamma, StepRule::Accelerated { gamma })
        } else {
            let curvature = model.operator.norm_squared;
            let relative = model.alpha1.mean_radius() / (model.contrast() * curvature);
            let tau_for = |sigma: f64| (bound * curvature * sigma).recip();
            let first = (FIRST_SIGMA * relative).clamp(1e-4, 1.0);
            let longest = tau_for(first.min(LEAST_SIGMA));
            let tau = tau_for(first * (age / SWEEPS_PER_SIGMA).max(1.0));
            (tau, 0.0, StepRule::Balancing { longest })
        };
        Self {
            tau,
            gamma,
            ratios: (s, q),
            bound,
            relaxation: RELAXATION,
            curvatures: Self::curvatures(model, path),
            rule,
        }
    }

    /// A prox takes the data term exactly, and a metric ν as well.
    fn curvatures(model: &Model, path: Path) -> [f64; 2] {
        let of_u = match path {
            Path::Plain => 1.0,
            Path::Proximal => model.layout.domain.gradient_norm_squared() * model.nu,
            Path::Metric(_) => 0.0,
        };
        [of_u, model.tikhonov]
    }

    pub fn is_balancing(&self) -> bool {
        matches!(self.rule, StepRule::Balancing { .. })
    }

    /// The next sweep. One that `settles` is not over-relaxed, so that y ends feasible.
    pub fn next(&mut self, settles: bool) -> Steps {
        let shrinking = (1.0 + 2.0 * self.gamma * self.tau).sqrt().recip();
        let primal = [self.tau, self.tau * self.ratios.0];
        self.tau *= shrinking;
        let dual = 1.0 / (self.bound * self.tau);
        Steps {
            primal: [0, 1].map(|k| primal[k] / (1.0 + primal[k] * self.curvatures[k])),
            dual: [dual, dual * self.ratios.1],
            extrapolation: shrinking,
            relaxation: if settles { 1.0 } else { self.relaxation },
        }
    }

    /// A shorter primal step helps res(λ) and res(μ) at the cost of res(u) and res(w), so τ must
    /// wait, or even grow, whenever the latter two lag. `before_newton` they may lag further, because
    /// a Newton step removes them.
    pub fn balance(&mut self, residuals: &Residuals, before_newton: bool) {
        let lead = residuals.complementarity() / residuals.stationarity();
        match self.rule {
            StepRule::Fixed => {}
            StepRule::Accelerated { gamma } => {
                let (haste, patience) = if before_newton {
                    BEFORE_NEWTON
                } else {
                    (1.0, 1.0)
                };
                let (gamma, behind) = (haste * gamma, (patience * LAG * lead).recip());
                self.gamma = if behind > 1.0 { 0.0 } else { gamma };
                if behind > 2.0 {
                    self.tau = (1.1 * self.tau).min(1.0 / (gamma * FIRST_AGE));
                }
            }
            StepRule::Balancing { .. } if lead > BALANCE[1] => self.tau /= GROWTH,
            StepRule::Balancing { longest } if lead < BALANCE[0] => {
                self.tau = (self.tau * GROWTH).min(longest);
            }
            StepRule::Balancing { .. } => {}
        }
    }

    /// The residual, relative to the image's spread, that each unit of rounding in x leaves.
    pub fn rounding_gain(&self) -> f64 {
        let [of_u, of_w] = self.curvatures;
        0.5 * (10.0 + of_u + of_w + 1.0 / (self.tau * self.ratios.0))
    }
}
