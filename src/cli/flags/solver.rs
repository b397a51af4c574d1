//! The flags that become the library's [`Settings`].

use crate::{
    InnerStop, KrylovTolerance, LinearSolver, MatrixForm, Method, Preset, Settings, WarmStart,
};

use super::values::{self, one_of};

const METHODS: &[(&str, Method)] = &[
    ("auto", Method::Auto),
    ("alm", Method::Alm),
    ("alg2", Method::Alg2),
];
const PRESETS: &[(&str, Preset)] = &[("paper", Preset::Paper)];
const MATRIX_FORMS: &[(&str, MatrixForm)] = &[
    ("symmetric", MatrixForm::Symmetric),
    ("nonsymmetric", MatrixForm::Nonsymmetric),
];
const INNER_STOPS: &[(&str, InnerStop)] = &[
    ("balanced", InnerStop::Balanced),
    ("paper", InnerStop::Paper),
];

#[derive(clap::Args)]
#[group(id = "solver")]
#[command(next_help_heading = "Solver (these change the accuracy and the time, not the model)")]
pub struct Flags {
    /// Stop once the relative residual is below this [default: 1e-4 for denoise, less otherwise]
    #[arg(long, value_name = "T", value_parser = values::positive, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// alm: first-order sweeps, then Newton's method. alg2: sweeps alone. auto: the faster that
    /// fits in memory [default: auto, or alm if a flag that only Newton's method uses is given]
    #[arg(long, value_parser = one_of(METHODS))]
    method: Option<Method>,
    /// The solver of the Newton systems: direct, or PRECONDITIONER-KRYLOV[:key=value,...], such as
    /// ilu-bicgstab or ilu-gmres:level=2,shift=0.03 [default: the fastest that fits in memory]
    #[arg(long, value_name = "SPEC", value_parser = str::parse::<LinearSolver>)]
    linear_solver: Option<LinearSolver>,
    /// Sweeps before the first Newton step; 0 is a cold start [default: auto]
    #[arg(long, value_name = "auto|N", value_parser = values::warm_start, allow_hyphen_values = true)]
    warm_start: Option<WarmStart>,
    /// The settings of Sun's paper. A flag that is given by itself wins
    #[arg(long, value_parser = one_of(PRESETS))]
    preset: Option<Preset>,
    /// The Newton matrix: the paper's nonsymmetric one, or its symmetric part [default: symmetric]
    #[arg(long, value_name = "FORM", value_parser = one_of(MATRIX_FORMS))]
    matrix_form: Option<MatrixForm>,
    /// When the Newton steps for one penalty end [default: balanced]
    #[arg(long, value_name = "RULE", value_parser = one_of(INNER_STOPS))]
    inner_stop: Option<InnerStop>,
    /// The δ of --inner-stop paper, which it selects [default: 0.1]
    #[arg(long, value_name = "D", value_parser = values::positive, allow_hyphen_values = true)]
    delta: Option<f64>,
    /// The first penalty σ [default: 4 from a cold start, else set by the residual]
    #[arg(long, value_name = "S", value_parser = values::positive, allow_hyphen_values = true)]
    sigma_start: Option<f64>,
    /// The factor from one σ to the next [default: 4]
    #[arg(long, value_name = "C", value_parser = values::positive, allow_hyphen_values = true)]
    sigma_growth: Option<f64>,
    /// The relative accuracy of each linear solve [default: auto]
    #[arg(long, value_name = "auto|paper|T")]
    #[arg(value_parser = values::krylov_tolerance, allow_hyphen_values = true)]
    krylov_tol: Option<KrylovTolerance>,
    /// Sweep by Chambolle and Pock's ALG2 as printed, with this acceleration γ [default: tuned steps]
    #[arg(long, value_name = "G", value_parser = values::non_negative, allow_hyphen_values = true)]
    gamma: Option<f64>,
    /// The most sweeps in one solve [default: 5000000]
    #[arg(long, value_name = "N", value_parser = values::limit, allow_hyphen_values = true)]
    max_sweeps: Option<usize>,
    /// The most Newton steps in one solve [default: 1000]
    #[arg(long, value_name = "N", value_parser = values::limit, allow_hyphen_values = true)]
    max_newton_steps: Option<usize>,
}

impl Flags {
    /// Only the flags that are given are set: the library tells the method from them.
    pub fn settings(&self) -> Settings {
        let settings = Settings::default();
        forward!(self => settings:
            tol as tolerance, method, linear_solver, warm_start, preset, matrix_form, inner_stop,
            delta, sigma_start, sigma_growth, krylov_tol as krylov_tolerance, gamma, max_sweeps,
            max_newton_steps,
        )
    }
}
