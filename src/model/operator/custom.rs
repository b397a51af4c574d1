//! The user's own operator, given as two functions.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::mapping::{Action, Footprint, Mapping};
use super::matrix::SparseMatrix;
use crate::model::domain::Domain;
use crate::parallel::{add_scaled, dot, norm};
use crate::random::standard_normal;
use crate::sparse::Csr;
use crate::{Error, Result};

/// The relative disagreement that the checks allow. An operator in single precision passes.
const AGREEMENT: f64 = 1e-4;
/// The nanoseconds for each pixel that an operator without a matrix is taken to cost.
const UNKNOWN_WORK: f64 = 20.0;

/// Your own K, for [`ProblemBuilder::invert`](crate::ProblemBuilder::invert).
///
/// It maps one channel of the image to one channel of the data, both in row-major order.
/// `examples/custom_operator.rs` is a whole program.
pub trait LinearOperator: Send + Sync {
    /// `out = K u`. `out` comes as zeros.
    ///
    /// # Errors
    ///
    /// Any error ends the solve and is returned by it. [`Error::operator`] wraps one of your own.
    fn apply(&self, u: &[f64], out: &mut [f64]) -> Result<()>;

    /// `out = Kᵀ r`. `out` comes as zeros.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    fn adjoint(&self, r: &[f64], out: &mut [f64]) -> Result<()>;

    /// K as a matrix. Newton's method needs it; without it the sweeps do the whole solve.
    fn matrix(&self) -> Option<sprs::CsMat<f64>> {
        None
    }
}

pub struct UserOperator {
    functions: Functions,
    matrix: Option<SparseMatrix>,
    column_norm: f64,
}

#[derive(Clone)]
struct Functions(Arc<dyn LinearOperator>);

impl UserOperator {
    /// Checks the adjoint, and the matrix if there is one, against `apply`.
    pub fn new(operator: Arc<dyn LinearOperator>, domain: Domain, data: Domain) -> Result<Self> {
        let matrix = (operator.matrix())
            .map(|matrix| SparseMatrix::new(matrix.view(), domain, data))
            .transpose()?;
        let (mut functions, mut draws) = (Functions(operator), standard_normal(1));
        let u: Vec<f64> = draws.by_ref().take(domain.pixels()).collect();
        let (mut forward, mut back) = (vec![0.0; data.pixels()], vec![0.0; u.len()]);
        functions.apply(&u, &mut forward)?;
        let length = norm(&forward);

        // For a random r both products are of the order of ‖Ku‖, and any fault shows at that size.
        let mut r: Vec<f64> = draws.take(forward.len()).collect();
        functions.adjoint(&r, &mut back)?;
        let (left, right) = (dot(&forward, &r), dot(&u, &back));
        if (left - right).abs() > AGREEMENT * length {
            return Err(Error::InvalidInput(format!(
                "the operator's adjoint is not its adjoint: for random u and r, ⟨Ku, r⟩ is {left:.6e} but ⟨u, Kᵀr⟩ is {right:.6e}; check its borders, its flips and its scale"
            )));
        }
        if let Some(matrix) = &matrix {
            matrix.action().apply(&u, &mut r)?;
            add_scaled(&mut r, -1.0, &forward);
            if norm(&r) > AGREEMENT * length {
                return Err(Error::InvalidInput(
                    "the operator's matrix and its apply give different results for a random image; they must be the same K".into(),
                ));
            }
        }
        Ok(Self {
            functions,
            matrix,
            column_norm: length / norm(&u),
        })
    }
}

impl fmt::Debug for UserOperator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("UserOperator")
            .finish_non_exhaustive()
    }
}

impl Mapping for UserOperator {
    fn action(&self) -> Box<dyn Action<f64> + '_> {
        Box::new(self.functions.clone())
    }

    fn matrix(&self) -> Option<Cow<'_, Csr>> {
        self.matrix.as_ref()?.matrix()
    }

    fn footprint(&self) -> Footprint {
        match &self.matrix {
            Some(matrix) => matrix.footprint(),
            None => Footprint {
                has_matrix: false,
                is_block_diagonal: false,
                column_norm: self.column_norm,
                work: UNKNOWN_WORK,
                scratch: 2.0,
                ..Footprint::DIAGONAL
            },
        }
    }
}

fn check_finite(out: &[f64], function: &str) -> Result<()> {
    match out.iter().position(|value| !value.is_finite()) {
        None => Ok(()),
        Some(index) => Err(Error::InvalidInput(format!(
            "the operator's {function} gave {} at index {index}; every value must be finite",
            out[index]
        ))),
    }
}

impl Action<f64> for Functions {
    fn apply(&mut self, image: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        self.0.apply(image, out)?;
        check_finite(out, "apply")
    }

    fn adjoint(&mut self, data: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        self.0.adjoint(data, out)?;
        check_finite(out, "adjoint")
    }
}
