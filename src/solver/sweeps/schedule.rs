//! The step sizes of the sweeps.
//!
//! Both forms follow ALG2 of A. Chambolle and T. Pock (2011): τ shrinks like 1/(γk) while the dual
//! step grows. The tuned form adds over-relaxation and steps of their own for w and μ.

use super::knob;
use super::path::{MetricKind, Path};
use super::steps::Steps;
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
    /// Bounds on the part of A that the steps in u and in w take explicitly.
    curvatures: [f64; 2],
    rule: Rule,
}

/// How the steps change.
#[derive(Clone, Copy, Debug)]
enum Rule {
    Fixed,
    Accelerated(Balance),
    /// Only at a check, since a metric must then be made anew. τ stays below `longest`.
    Stepwise {
        longest: f64,
    },
}

/// The γ to use while res(u) + res(w) is at most `lag` times res(λ) + res(μ).
#[derive(Clone, Copy, Debug)]
struct Balance {
    gamma: f64,
    lag: f64,
}

/// The tuned choices for one kind of problem.
struct Tuning {
    /// w's step over u's, and μ's over λ's.
    ratios: (f64, f64),
    balance: Balance,
}

impl Tuning {
    /// For a scalar step in u. `stiffness` is a over the curvature in u, up to 1: a strongly convex
    /// w needs a shorter step, which leaves room for a longer one in μ.
    /// Fitted on Set12 with light and heavy weights, by the sweeps to 1e-4 and to 1e-6.
    fn scalar(stiffness: f64, is_convex: bool) -> Self {
        let between = |loose: f64, stiff: f64| loose + (stiff - loose) * stiffness;
        let slope_ratio = knob("SR", between(0.7, 0.4));
        let (gamma, lag) = match is_convex {
            true => (between(0.25, 0.4), 3.0),
            false => (0.02, 0.5),
        };
        Self {
            ratios: (slope_ratio, knob("DR", between(1.2, 1.6)) / slope_ratio),
            balance: Balance {
                gamma: knob("GAMMA", gamma),
                lag: knob("LAG", lag),
            },
        }
    }
}

impl Schedule {
    /// ALG2 as printed: τ = σ = 1/‖B‖ at first.
    pub fn printed(model: &Model, path: Path, gamma: f64) -> Self {
        let bound = 4.0 + model.layout.domain.gradient_norm_squared();
        Self {
            tau: bound.sqrt().recip() / model.curvature(),
            gamma,
            slope_ratio: 1.0,
            dual_ratio: 1.0,
            bound,
            relaxation: 1.0,
            curvatures: Self::curvatures(model, path),
            rule: Rule::Fixed,
        }
    }

    /// The tuned steps, as they are after `age` sweeps from a cold start.
    pub fn tuned(model: &Model, path: Path, age: f64) -> Self {
        let (scale, norm) = (
            model.curvature(),
            model.layout.domain.gradient_norm_squared(),
        );
        let (ratios, rule) = match path {
            Path::Metric(kind) if kind != MetricKind::Scalar => {
                let (q, delta) = match kind {
                    MetricKind::Multigrid => (4.0, 0.5),
                    _ => (16.0, 0.3),
                };
                let (q, delta) = (knob("Q", q), knob("DELTA", delta));
                let slope_ratio = norm * (1.0 + delta) / (1.0 + delta.recip() + norm * q);
                ((slope_ratio, q), Rule::Stepwise { longest: 0.0 })
            }
            _ => {
                let is_convex = model.is_least_squares() && model.sees_every_pixel();
                let tuning = Tuning::scalar((model.tikhonov / scale).min(1.0), is_convex);
                let Balance { gamma, lag } = tuning.balance;
                (
                    tuning.ratios,
                    if knob("STEP", 0.0) > 0.0 {
                        Rule::Stepwise { longest: 0.0 }
                    } else {
                        Rule::Accelerated(Balance {
                            gamma: scale * gamma,
                            lag,
                        })
                    },
                )
            }
        };
        // The largest eigenvalue of [[G, √(Gs)], [√(Gs), s + Gsq]], for G = ‖∇‖² and the ratios s and q.
        let (slope_ratio, dual_ratio) = ratios;
        let trace = norm + slope_ratio * (1.0 + norm * dual_ratio);
        let determinant = norm * norm * slope_ratio * dual_ratio;
        let bound = 0.5 * (trace + (trace * trace - 4.0 * determinant).sqrt());
        let (tau, gamma, rule) = match rule {
            Rule::Accelerated(Balance { gamma, .. }) => {
                (1.0 / (gamma * (age + knob("AGE", FIRST_AGE))), gamma, rule)
            }
            _ => {
                let curvature = model.operator.norm_squared;
                let relative = model.alpha1.mean_radius() / (model.contrast() * curvature);
                let sigma =
                    curvature * (knob("S0", 1.0) * relative).clamp(1e-4, knob("S0MAX", 1e2));
                let longest = (bound * sigma).recip();
                (
                    longest / (age / 30.0).max(1.0),
                    0.0,
                    Rule::Stepwise { longest },
                )
            }
        };
        Self {
            tau,
            gamma,
            slope_ratio,
            dual_ratio,
            bound,
            relaxation: knob("RHO", RELAXATION),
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

    pub fn cycled(&mut self, number: usize, count: usize) -> Steps {
        let phase = ((number - 1) * knob("CYC", 1.0) as usize % count) as f64 / count as f64;
        let factor = knob("AMP", 1.0).powf(knob("MID", 0.5) - phase);
        self.tau *= factor;
        let steps = self.next(number == count && knob("SETTLE", 1.0) > 0.0);
        self.tau /= factor;
        steps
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
        let Balance { gamma, lag } = match self.rule {
            Rule::Fixed => return,
            Rule::Accelerated(balance) => balance,
            Rule::Stepwise { longest } => {
                let lead = residuals.complementarity() / residuals.stationarity();
                if lead > knob("UP", 3.0) {
                    self.tau /= knob("GROW", 1.3);
                } else if lead < knob("DOWN", 0.3) {
                    self.tau = (self.tau * knob("GROW", 1.3)).min(longest);
                }
                return;
            }
        };
        let (gamma, lag) = if before_newton {
            (BEFORE_NEWTON.gamma * gamma, BEFORE_NEWTON.lag * lag)
        } else {
            (gamma, lag)
        };
        let behind = residuals.stationarity() / (lag * residuals.complementarity());
        self.gamma = if behind > 1.0 { 0.0 } else { gamma };
        if behind > 2.0 {
            self.tau = (1.1 * self.tau).min(1.0 / (gamma * knob("AGE", FIRST_AGE)));
        }
    }

    /// The residual, relative to the image's spread, that each unit of rounding in x leaves.
    pub fn rounding_gain(&self) -> f64 {
        let [of_u, of_w] = self.curvatures;
        0.5 * (10.0 + of_u + of_w + 1.0 / (self.tau * self.slope_ratio))
    }
}
