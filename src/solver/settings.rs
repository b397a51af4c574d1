//! What a user may choose about a solve.

use std::time::{Duration, Instant};

use crate::LinearSolver;

/// Which algorithm finishes the solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// As [`Alm`](Self::Alm), but the sweeps finish where they are predicted to be faster, or
    /// where Newton's method would not fit in memory.
    Auto,
    /// A warm start by sweeps, then the augmented Lagrangian method with semismooth Newton steps.
    Alm,
    /// First-order primal-dual sweeps alone.
    Alg2,
}

/// The sweeps before the first Newton step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarmStart {
    /// As many as are cheaper than the Newton steps that they save.
    Auto,
    /// This many, or fewer if they reach the tolerance. 0 is the paper's cold start.
    #[doc(alias = "primal-dual iterations")]
    Sweeps(usize),
}

/// A named set of defaults. A setting that is given by itself wins over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Sun's: a cold start, the nonsymmetric matrix, σ = 4, 16, …, his inner stop with δ = 0.1,
    /// his Krylov tolerance, and ALG2 with γ = 0.7.
    Paper,
}

/// The matrix of a Newton step. Both forms are equal at the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixForm {
    /// The symmetric part of the paper's matrix, which is positive definite.
    Symmetric,
    /// The paper's matrix.
    Nonsymmetric,
}

/// When the Newton steps for one σ end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InnerStop {
    /// Once res(u) + res(w) is at most half of res(λ) + res(μ).
    Balanced,
    /// Once the residual of the Newton system is at most δ/σ.
    Paper,
}

/// How accurately each Newton system is solved, relative to its right-hand side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum KrylovTolerance {
    /// To a fraction of the residual that the solve has reached.
    Auto,
    /// To 0.1 · min(r^1.5, r), where r is the Newton residual over its first value at this σ.
    Paper,
    /// Always to this value.
    Fixed(f64),
}

/// How to solve, and when to stop. The values are checked when a solve starts.
///
/// Without [`method`](Self::method), a setting that only Newton's method uses selects
/// [`Method::Alm`]; otherwise the method is [`Method::Auto`].
///
/// ```
/// use tgvsolve::Settings;
///
/// let settings = Settings::default().tolerance(1e-8).linear_solver("direct".parse()?);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Settings {
    pub(crate) tolerance: Option<f64>,
    /// If set, the sweeps move the tolerance to where the picture is done. That is judged against the
    /// range of u, or against this one if it is larger.
    pub(crate) picture_range: Option<f64>,
    pub(super) method: Option<Method>,
    pub(super) preset: Option<Preset>,
    pub(super) linear_solver: Option<LinearSolver>,
    pub(super) warm_start: Option<WarmStart>,
    pub(super) matrix_form: Option<MatrixForm>,
    pub(super) inner_stop: Option<InnerStop>,
    pub(super) delta: Option<f64>,
    pub(super) sigma_start: Option<f64>,
    pub(super) sigma_growth: Option<f64>,
    pub(super) krylov_tolerance: Option<KrylovTolerance>,
    pub(super) gamma: Option<f64>,
    pub(super) max_sweeps: Option<usize>,
    pub(super) max_newton_steps: Option<usize>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) threads: Option<usize>,
    pub(crate) max_memory: Option<u64>,
}

impl Settings {
    /// When the time limit is reached, if it starts now.
    pub(crate) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_limit?)
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {
        impl Settings {
            $($(#[$doc])*
            pub fn $name(self, $name: $type) -> Self {
                Self { $name: Some($name), ..self }
            })*
        }
    };
}

setters! {
    /// The bound on the residual, which is relative to ‖f‖. The default is 1e-4 for denoising,
    /// and less where f has a large offset; `docs/restoration.md` has the other problems' defaults.
    tolerance: f64,
    /// Which algorithm finishes the solve.
    method: Method,
    /// A named set of defaults.
    preset: Preset,
    /// The solver of the Newton systems. The default is the fastest that fits in memory.
    linear_solver: LinearSolver,
    /// The sweeps before the first Newton step.
    warm_start: WarmStart,
    /// The matrix of a Newton step. The default is [`MatrixForm::Symmetric`].
    matrix_form: MatrixForm,
    /// When the Newton steps for one σ end. The default is [`InnerStop::Balanced`].
    inner_stop: InnerStop,
    /// The δ of [`InnerStop::Paper`], which it selects. The default is 0.1.
    delta: f64,
    /// The first penalty σ. The default is 4 from a cold start. After sweeps, it is the σ at which
    /// one outer step meets the tolerance.
    sigma_start: f64,
    /// The factor from one σ to the next, at least 1. The default is 4. If it is given, σ climbs
    /// by this factor after sweeps too, from a value that follows their residual.
    sigma_growth: f64,
    /// How accurately each Newton system is solved.
    krylov_tolerance: KrylovTolerance,
    /// Makes the sweeps Chambolle and Pock's ALG2 as printed, with this acceleration γ.
    /// The default is an over-relaxed form with tuned steps.
    gamma: f64,
    /// The most sweeps in one solve. The default is five million.
    #[doc(alias = "max_iterations")]
    max_sweeps: usize,
    /// The most Newton steps in one solve. The default is 1000.
    max_newton_steps: usize,
    /// The time after which the best iterate so far is returned.
    time_limit: Duration,
    /// Runs in a pool of this many threads. The default is the current rayon pool.
    /// A run gives the same result each time on the same number of threads.
    threads: usize,
    /// The bytes that a solve may take. The default is what the machine or its cgroup has free.
    max_memory: u64,
}
