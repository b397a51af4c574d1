//! The record of a solve. `docs/formats.md` describes its JSON form.

use serde::{Deserialize, Serialize};

use super::Method;
use crate::DataTerm;

/// How a solve ended. Whatever it is, the best iterate comes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The recomputed residual is within the tolerance.
    Converged,
    /// The sweeps or the Newton steps ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The residual stopped falling, usually at the limit of double precision.
    Stalled,
    /// The Newton systems could not be solved, or a value overflowed.
    NumericalFailure,
    /// The progress callback stopped the solve.
    Interrupted,
}

impl std::fmt::Display for Status {
    /// The name that reports use.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// One independent solve: the whole image, or one channel if they are separate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub status: Status,
    /// How Ku was held against the data.
    #[serde(default)]
    pub data_term: DataTerm,
    /// The background of the Poisson term, else 0.
    #[serde(default)]
    pub background: f64,
    /// The least value that u was allowed.
    pub min: Option<f64>,
    /// The greatest.
    pub max: Option<f64>,
    /// α₁, or the mean of its map.
    pub alpha1: f64,
    /// α₀, or the mean of its map.
    pub alpha0: f64,
    /// The weight a of ½‖w‖².
    pub tikhonov: f64,
    /// The weight ν of ½‖∇u‖².
    pub nu: f64,
    /// The bound on the residual that was in force.
    pub tolerance: f64,
    /// The sum of the residuals of u, w and each multiplier, over ‖f‖, for the returned iterate.
    pub residual: f64,
    /// The primal-dual gap for each pixel, where K = I and there is a bound. For least squares
    /// without data weights, √(2 · gap) bounds the RMS error of u.
    pub gap: Option<f64>,
    /// The value of the minimised function.
    pub objective: f64,
    /// The wall time.
    pub seconds: f64,
    /// What ran last: [`Method::Alg2`] or [`Method::Alm`].
    pub method: Method,
    /// The solver of the Newton systems, if there were any: as it was named, or the last one chosen.
    pub linear_solver: Option<String>,
    /// What factored the last of them: `direct`, or a preconditioner's name. That of `ilu2` is
    /// followed by its thresholds, as in `ilu2:keep=0.4,drop=2,compensation=0.1`.
    pub preconditioner: Option<String>,
    /// The size of the largest factor.
    pub factor_bytes: Option<u64>,
    /// Sweeps: iterations of the first-order primal-dual method.
    #[doc(alias = "primal-dual iterations")]
    pub sweeps: usize,
    /// Newton steps, over all σ.
    pub newton_steps: usize,
    /// The steps of the augmented Lagrangian method.
    pub outer: Vec<OuterStep>,
    /// Each change of course: more fill, more shift, a smaller σ, another solver to fit in memory.
    #[doc(alias = "fallbacks")]
    pub remedies: Vec<String>,
    /// The residual over time.
    pub history: Vec<Checkpoint>,
}

impl Report {
    /// [`linear_solver`](Self::linear_solver), followed by the preconditioner that ran where that
    /// name leaves it open, as in `ilu-bicgstab (ilu2)`.
    pub fn solver_label(&self) -> Option<String> {
        let spec = self.linear_solver.as_deref()?;
        Some(crate::linear::label(spec, self.preconditioner.as_deref()))
    }
}

/// The Newton steps for one σ, and where they led: a row of the paper's table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OuterStep {
    /// The penalty.
    pub sigma: f64,
    /// Newton steps at this σ.
    pub newton_steps: usize,
    /// Their Krylov iterations in total; 0 for a direct solver.
    pub krylov_iterations: usize,
    /// The norm of the u part of `Ax − b + Bᵀy`.
    pub res_u: f64,
    /// The norm of its w part.
    pub res_w: f64,
    /// The norm of the λ part of `y − P(y + 10 Bx)`.
    pub res_lambda: f64,
    /// The norm of its μ part.
    pub res_mu: f64,
    /// The norm of its part for a data term other than least squares.
    #[serde(default)]
    pub res_data: f64,
    /// Those of its parts for the bounds.
    #[serde(default)]
    pub res_bounds: f64,
    /// The sum of them all, over ‖f‖.
    pub residual: f64,
    /// The primal-dual gap for each pixel, where there is one.
    pub gap: Option<f64>,
    /// The wall time since the solve began.
    pub seconds: f64,
}

/// A point of the convergence curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The wall time since the solve began.
    pub seconds: f64,
    /// The residual then. During the sweeps it may be computed in single precision.
    pub residual: f64,
    /// The sweeps so far.
    pub sweeps: usize,
    /// The Newton steps so far.
    pub newton_steps: usize,
}
