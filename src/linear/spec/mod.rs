//! The name and options of a linear solver.

mod grammar;
mod kind;

use std::fmt;
use std::sync::Arc;

use grammar::Spec;
pub(super) use kind::{Kind, Krylov};

use super::precond::{Ilu2Options, IluOptions};
use super::{Matrix, Preconditioner};
use crate::{Error, Result};

/// The calls of a caller's own function for one system.
const MOST_CALLS: usize = 10;

/// How the Newton systems are solved: `direct`, or `PRECONDITIONER-KRYLOV[:key=value,...]`.
///
/// The Krylov methods are `bicgstab`, `cg` and `gmres`. The preconditioners are `none`, `jacobi`,
/// `blockjacobi`, `ssor`, `ilu2`, `iluk`, `ilut`, `schwarz` and `dissection`.
/// `docs/linear-solvers.md` lists their options; so does the error for an unknown one.
///
/// `ilu` stands for `ilu2` on a Newton system of this crate, in a solve as in the lab. It stands for
/// `iluk` on any other matrix, or when one of the options of `iluk` is given.
///
/// ```
/// use tgvsolve::LinearSolver;
///
/// let solver: LinearSolver = "iluk-gmres:level=2,shift=0.03".parse()?;
/// assert_eq!(solver.to_string(), "iluk-gmres:level=2,shift=0.03");
/// assert!("ilut-cg".parse::<LinearSolver>().is_err()); // ILUT is not symmetric
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone)]
pub struct LinearSolver {
    name: String,
    pub(super) kind: Kind,
    pub(super) krylov: Krylov,
    max_iterations: usize,
}

impl LinearSolver {
    /// Your own preconditioner under a Krylov method. `spec` is `NAME-KRYLOV[:key=value,...]` with
    /// a name of your choice, and `build` makes one preconditioner for each solve.
    ///
    /// ```
    /// use tgvsolve::linear::{LinearSolver, Matrix, Preconditioner};
    ///
    /// #[derive(Default)]
    /// struct Diagonal(Vec<f64>);
    ///
    /// impl Preconditioner for Diagonal {
    ///     fn refresh(&mut self, matrix: &Matrix) -> tgvsolve::Result<()> {
    ///         self.0 = (0..matrix.size()).map(|k| matrix.get(k, k)).collect();
    ///         Ok(())
    ///     }
    ///     fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
    ///         (0..out.len()).for_each(|k| out[k] = residual[k] / self.0[k]);
    ///     }
    /// }
    ///
    /// let solver = LinearSolver::custom("diagonal-gmres:restart=50", Diagonal::default)?;
    /// let settings = tgvsolve::Settings::default().linear_solver(solver);
    /// # Ok::<(), tgvsolve::Error>(())
    /// ```
    pub fn custom<P: Preconditioner + 'static>(
        spec: &str,
        build: impl Fn() -> P + Send + Sync + 'static,
    ) -> Result<Self> {
        let kind = Kind::Custom(Arc::new(move || Box::new(build())));
        Self::parse(spec, Some(kind))
    }

    /// Your own solver for whole systems: `solve(matrix, rhs, tolerance, x)` writes to `x` a solution
    /// whose residual is at most `tolerance` times that of zero. If it misses, it is called again on
    /// what is left, for as long as that shrinks. Reports name it `function`.
    pub fn function(
        solve: impl Fn(&Matrix, &[f64], f64, &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: "function".into(),
            kind: Kind::Function(Arc::new(solve)),
            krylov: Krylov::Refinement,
            max_iterations: MOST_CALLS,
        }
    }

    /// `custom` stands for whatever preconditioner the spec names.
    fn parse(spec: &str, custom: Option<Kind>) -> Result<Self> {
        let name = spec.trim().to_owned();
        let Spec {
            kind,
            krylov,
            max_iterations,
        } = grammar::parse(&name, custom)
            .map_err(|reason| Error::InvalidSetting(format!("linear solver {name:?}: {reason}")))?;
        Ok(Self {
            name,
            kind,
            krylov,
            max_iterations,
        })
    }

    /// The solver that this name stands for on a Newton system.
    pub(crate) fn for_newton_systems(mut self) -> Self {
        if matches!(self.kind, Kind::Ilu(None)) {
            self.kind = Kind::Ilu2(Ilu2Options::default());
        }
        self
    }

    /// The name of its preconditioner, or `direct`.
    pub(crate) fn preconditioner(&self) -> &str {
        self.kind.name().unwrap_or(preconditioner_in(&self.name))
    }

    /// Whether the caller wrote it, or its preconditioner.
    pub(crate) fn is_callers(&self) -> bool {
        self.kind.name().is_none()
    }

    pub(crate) fn is_direct(&self) -> bool {
        self.krylov == Krylov::Refinement
    }

    pub(crate) fn is_ilu2(&self) -> bool {
        matches!(self.kind, Kind::Ilu2(_))
    }

    /// Whether it is an ILU whose level the user left open.
    pub(crate) fn chooses_its_fill(&self) -> bool {
        matches!(
            self.kind,
            Kind::Ilu(None | Some(IluOptions { level: None, .. }))
        )
    }

    pub(super) fn needs_symmetry(&self) -> bool {
        self.krylov == Krylov::Cg
    }

    /// Refuses conjugate gradients on a matrix that is not symmetric.
    pub(crate) fn check_symmetry(&self, symmetric: bool) -> Result<()> {
        if self.needs_symmetry() && !symmetric {
            return Err(Error::InvalidSetting(format!(
                "{self}: cg needs a symmetric matrix, and this one is nonsymmetric; use bicgstab or gmres"
            )));
        }
        Ok(())
    }

    pub(super) fn max_iterations(&self) -> usize {
        self.max_iterations
    }
}

fn preconditioner_in(spec: &str) -> &str {
    let head = spec.split(':').next().unwrap_or_default();
    head.rsplit_once('-').map_or(head, |parts| parts.0)
}

/// A spec for a table or a summary. Where it is `ilu`, the `preconditioner` that ran follows it.
pub fn label(spec: &str, preconditioner: Option<&str>) -> String {
    match preconditioner.and_then(|ran| ran.split(':').next()) {
        Some(ran) if preconditioner_in(spec) == "ilu" && ran != "ilu" => format!("{spec} ({ran})"),
        _ => spec.to_owned(),
    }
}

impl std::str::FromStr for LinearSolver {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        Self::parse(spec, None)
    }
}

impl fmt::Display for LinearSolver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.name)
    }
}

impl fmt::Debug for LinearSolver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("LinearSolver")
            .field(&self.name)
            .finish()
    }
}
