//! Complete factorizations, behind the same trait as the preconditioners.
//!
//! On a grid, a multifrontal factorization over a nested dissection runs the subtrees in parallel
//! on faer's dense kernels; faer's sparse factorizations thread only inside a front, where two
//! threads lose to one. They remain for every other pattern, and as the check.

mod dense;
mod dissection;
mod multifrontal;
mod real;
mod sources;
mod sparse_cholesky;
mod sparse_lu;
mod trapezoid;
mod tree;

use multifrontal::Multifrontal;
use sparse_cholesky::SparseCholesky;
use sparse_lu::SparseLu;
use tree::Tree;

use super::{Matrix, Preconditioner, Statistics};
use crate::{Error, Result};

/// Which code factors the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factorizer {
    /// The multifrontal one where the grid gives good separators, else faer's with minimum degree.
    Auto,
    /// The multifrontal one in single precision with 16-bit factors: only a preconditioner.
    Compact,
    /// faer's, in the order of the dissection where there is a grid.
    Faer,
    /// faer's, in its own minimum-degree order.
    FaerAmd,
}

pub struct Direct {
    factorizer: Factorizer,
    memory_limit: u64,
    factors: Box<dyn Preconditioner>,
    /// Whether `factors` exchanges rows, so that nothing could do better.
    pivots: bool,
    note: Option<&'static str>,
}

impl Direct {
    pub fn new(factorizer: Factorizer, memory_limit: u64) -> Self {
        let factors = Box::new(super::precond::Identity);
        Self {
            factorizer,
            memory_limit,
            factors,
            pivots: false,
            note: None,
        }
    }

    fn analyse_by_faer(
        &self,
        matrix: &Matrix,
        order: Option<Vec<u32>>,
    ) -> Result<Box<dyn Preconditioner>> {
        Ok(if matrix.is_symmetric() {
            Box::new(SparseCholesky::new(matrix, order, self.memory_limit)?)
        } else {
            Box::new(SparseLu::new(matrix)?)
        })
    }

    /// The factors, and whether they are faer's.
    fn analyse(&self, matrix: &Matrix) -> Result<(Box<dyn Preconditioner>, bool)> {
        let limit = self.memory_limit;
        let order = match (self.factorizer, matrix.grid()) {
            (Factorizer::Compact, _) => {
                return Ok((
                    Box::new(Multifrontal::<f32>::new(matrix, Tree::new(matrix), limit)?),
                    false,
                ));
            }
            (Factorizer::Auto, Some(_)) if dissection::suits(matrix) => {
                return Ok((
                    Box::new(Multifrontal::<f64>::new(matrix, Tree::new(matrix), limit)?),
                    false,
                ));
            }
            (Factorizer::Faer, Some(_)) if matrix.is_symmetric() => Some(Tree::new(matrix).order),
            _ => None,
        };
        Ok((self.analyse_by_faer(matrix, order)?, true))
    }
}

impl Preconditioner for Direct {
    fn set_up(&mut self, matrix: &Matrix) -> Result<()> {
        // The old factors go first, so that both never hold memory at once.
        self.factors = Box::new(super::precond::Identity);
        let (factors, by_faer) = self.analyse(matrix)?;
        (self.factors, self.pivots) = (factors, by_faer && !matrix.is_symmetric());
        Ok(())
    }

    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        match self.factors.refresh(matrix) {
            Err(Error::Factorization(_))
                if !self.pivots && self.factorizer != Factorizer::Compact =>
            {
                self.note =
                    Some("the matrix is not positive definite: factored by LU with row exchanges");
                (self.factors, self.pivots) = (Box::new(SparseLu::new(matrix)?), true);
                self.factors.refresh(matrix)
            }
            result => result,
        }
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.factors.apply(residual, out);
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            note: self.note,
            ..self.factors.statistics()
        }
    }

    fn strengthen(&mut self) -> Option<String> {
        // Double precision takes about four times the memory of the 16-bit factors.
        let fits = 4 * self.statistics().bytes as u64 <= self.memory_limit;
        (self.factorizer == Factorizer::Compact && fits).then(|| {
            self.factorizer = Factorizer::Auto;
            "more precision: the dissection's factors in double precision".to_owned()
        })
    }
}
