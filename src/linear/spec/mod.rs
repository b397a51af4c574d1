//! The name and options of a linear solver.

mod grammar;

use std::fmt;
use std::sync::Arc;

use super::direct::{Direct, Factorizer};
use super::krylov::{BiCgStab, Cg, Gmres, Method, Refinement};
use super::precond::{self, IluOptions, IlutOptions, Preconditioner, SchwarzOptions};
use crate::{Error, Result, memory};

/// How the Newton systems are solved: `direct`, or `PRECONDITIONER-KRYLOV[:key=value,...]`.
///
/// The Krylov methods are `bicgstab`, `cg` and `gmres`. The preconditioners are `none`, `jacobi`,
/// `blockjacobi`, `ssor`, `ilu`, `ilut`, `schwarz` and `dissection`. `docs/linear-solvers.md`
/// lists their options; so does the error for an unknown one.
///
/// ```
/// use tgvsolve::LinearSolver;
///
/// let solver: LinearSolver = "ilu-gmres:level=2,shift=0.03".parse()?;
/// assert_eq!(solver.to_string(), "ilu-gmres:level=2,shift=0.03");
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Krylov {
    Refinement,
    BiCgStab,
    Cg,
    Gmres { restart: usize },
}

#[derive(Clone)]
pub(super) enum Kind {
    None,
    BlockJacobi(Option<usize>),
    Ssor { omega: f64 },
    Ilu(IluOptions),
    Ilut(IlutOptions),
    Schwarz(SchwarzOptions),
    Direct(Factorizer),
    Custom(Arc<dyn Fn() -> Box<dyn Preconditioner> + Send + Sync>),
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
        grammar::parse(
            spec,
            Some(Kind::Custom(Arc::new(move || Box::new(build())))),
        )
    }

    pub(crate) fn is_direct(&self) -> bool {
        self.krylov == Krylov::Refinement
    }

    /// Whether it is an ILU whose level the user left open.
    pub(crate) fn chooses_its_fill(&self) -> bool {
        matches!(self.kind, Kind::Ilu(IluOptions { level: None, .. }))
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

    pub(super) fn method(&self, size: usize, memory_limit: u64) -> Result<Box<dyn Method>> {
        Ok(match self.krylov {
            Krylov::Refinement => Box::new(Refinement::new(size)),
            Krylov::BiCgStab => Box::new(BiCgStab::new(size)),
            Krylov::Cg => Box::new(Cg::new(size)),
            Krylov::Gmres { restart } => {
                memory::require(
                    12.0 * size as f64 * restart.min(size) as f64,
                    memory_limit,
                    "use a shorter restart",
                )?;
                Box::new(Gmres::new(size, restart))
            }
        })
    }

    pub(super) fn preconditioner(&self, memory_limit: u64) -> Box<dyn Preconditioner> {
        match &self.kind {
            Kind::None => Box::new(precond::Identity),
            Kind::BlockJacobi(block) => Box::new(precond::BlockJacobi::new(*block, memory_limit)),
            Kind::Ssor { omega } => Box::new(precond::Ssor::new(*omega)),
            Kind::Ilu(options) => Box::new(precond::Ilu::new(*options, memory_limit)),
            Kind::Ilut(options) => Box::new(precond::Ilut::new(*options, memory_limit)),
            Kind::Schwarz(options) => Box::new(precond::Schwarz::new(*options, memory_limit)),
            Kind::Direct(factorizer) => Box::new(Direct::new(*factorizer, memory_limit)),
            Kind::Custom(build) => build(),
        }
    }
}

impl std::str::FromStr for LinearSolver {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        grammar::parse(spec, None)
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
