//! The two halves of a linear solver, a Krylov method and a preconditioner, and how each is built.

use std::sync::Arc;

use crate::linear::Preconditioner;
use crate::linear::direct::{Direct, Factorizer};
use crate::linear::inverse::Inverse;
use crate::linear::krylov::{BiCgStab, Cg, Gmres, Iteration, Refinement, SolveFunction};
use crate::linear::precond::{self, Ilu2Options, IluOptions, IlutOptions, SchwarzOptions};

/// Fitted on iterations with `ilu2` at 256² pixels, on one core.
const BYTES_PER_NANOSECOND: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Krylov {
    Refinement,
    BiCgStab,
    Cg,
    Gmres { restart: usize },
}

impl Krylov {
    /// The memory of the method and of its driver, which has two vectors.
    pub fn bytes(self, unknowns: f64) -> f64 {
        let vectors = match self {
            Self::Refinement => 1.0,
            Self::Cg => 2.0,
            Self::BiCgStab => 5.0,
            // The Hessenberg matrix is at most half as large as the basis.
            Self::Gmres { restart } => {
                let restart = unknowns.min(restart as f64);
                1.0 + restart + 0.5 * restart * restart / unknowns
            }
        };
        8.0 * (vectors + 2.0) * unknowns
    }

    /// The nanoseconds of one iteration, which waits for memory. Each of its products reads the
    /// matrix once, the factors twice, and some ten vectors.
    pub fn iteration_work(self, unknowns: f64, entries: f64, factor_bytes: f64) -> f64 {
        let products = if self == Self::BiCgStab { 2.0 } else { 1.0 };
        products * (12.0 * entries + 2.0 * factor_bytes + 80.0 * unknowns) / BYTES_PER_NANOSECOND
    }

    pub fn build(self, size: usize) -> Box<dyn Iteration> {
        match self {
            Self::Refinement => Box::new(Refinement::new(size)),
            Self::BiCgStab => Box::new(BiCgStab::new(size)),
            Self::Cg => Box::new(Cg::new(size)),
            Self::Gmres { restart } => Box::new(Gmres::new(size, restart)),
        }
    }
}

#[derive(Clone)]
pub enum Kind {
    None,
    BlockJacobi(Option<usize>),
    Ssor {
        omega: f64,
    },
    /// `iluk`. `None` is a bare `ilu`, which stands for `ilu2` on a Newton system.
    Ilu(Option<IluOptions>),
    Ilu2(Ilu2Options),
    Ilut(IlutOptions),
    Schwarz(SchwarzOptions),
    Direct(Factorizer),
    Custom(Arc<dyn Fn() -> Box<dyn Preconditioner> + Send + Sync>),
    /// It takes the place of the Krylov method too.
    Function(Arc<SolveFunction>),
}

impl Kind {
    /// The name in a spec, which a caller's own preconditioner has only there.
    pub fn name(&self) -> Option<&'static str> {
        Some(match self {
            Self::None => "none",
            Self::BlockJacobi(Some(1)) => "jacobi",
            Self::BlockJacobi(_) => "blockjacobi",
            Self::Ssor { .. } => "ssor",
            Self::Ilu(_) => "iluk",
            Self::Ilu2(_) => "ilu2",
            Self::Ilut(_) => "ilut",
            Self::Schwarz(_) => "schwarz",
            Self::Direct(Factorizer::Compact) => "dissection",
            Self::Direct(_) => "direct",
            Self::Custom(_) | Self::Function(_) => return None,
        })
    }

    pub fn build(&self) -> Box<dyn Inverse> {
        match self {
            Self::None | Self::Function(_) => Box::new(precond::Unpreconditioned),
            Self::BlockJacobi(block) => Box::new(precond::BlockJacobi::new(*block)),
            Self::Ssor { omega } => Box::new(precond::Ssor::new(*omega)),
            Self::Ilu(options) => Box::new(precond::Ilu::new(options.unwrap_or_default())),
            Self::Ilu2(options) => Box::new(precond::Ilu2::new(*options)),
            Self::Ilut(options) => Box::new(precond::Ilut::new(*options)),
            Self::Schwarz(options) => Box::new(precond::Schwarz::new(*options)),
            Self::Direct(factorizer) => Box::new(Direct::new(
                *factorizer,
                "use ilu2-bicgstab, or sweeps alone",
            )),
            Self::Custom(build) => Box::new(precond::UserPreconditioner(build())),
        }
    }
}
