//! Complete factorizations, behind the same trait as the preconditioners.
//!
//! On a grid, a multifrontal factorization over a nested dissection runs the subtrees in parallel
//! on faer's dense kernels; faer's sparse factorizations thread only inside a front, where two
//! threads lose to one. They remain for every other pattern, and as the check.

mod dense;
mod dissection;
mod layout;
mod multifrontal;
mod product;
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

use super::inverse::Inverse;
use super::limits::{Attempt, Halt, Limits};
use super::{Matrix, Statistics};
use crate::Error;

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
    /// What to do if the factors would not fit.
    advice: &'static str,
    factors: Option<CompleteFactors>,
    note: Option<&'static str>,
}

enum CompleteFactors {
    Double(Multifrontal<f64>),
    Single(Multifrontal<f32>),
    Cholesky(SparseCholesky),
    Lu(SparseLu),
}

impl Direct {
    pub fn new(factorizer: Factorizer, advice: &'static str) -> Self {
        Self {
            factorizer,
            advice,
            factors: None,
            note: None,
        }
    }

    fn allocate(&self, matrix: &Matrix, limits: Limits<'_>) -> Attempt<CompleteFactors> {
        let (advice, on_grid) = (self.advice, matrix.grid().is_some());
        Ok(match self.factorizer {
            Factorizer::Compact => {
                CompleteFactors::Single(Multifrontal::new(matrix, limits, advice)?)
            }
            Factorizer::Auto if on_grid && dissection::suits(matrix) => {
                CompleteFactors::Double(Multifrontal::new(matrix, limits, advice)?)
            }
            _ if !matrix.is_symmetric() => {
                CompleteFactors::Lu(SparseLu::new(matrix, limits, advice)?)
            }
            factorizer => {
                let dissected = on_grid && factorizer == Factorizer::Faer;
                let tree = dissected.then(|| Tree::new(matrix, limits)).transpose()?;
                let order = tree.map(|tree| tree.order);
                CompleteFactors::Cholesky(SparseCholesky::new(matrix, order, limits, advice)?)
            }
        })
    }
}

impl Inverse for Direct {
    fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        // The old factors go first, so that both never hold memory at once.
        self.factors = None;
        self.factors = Some(self.allocate(matrix, limits)?);
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let end = match self.factors.as_mut().ok_or(Halt::Pivot)? {
            CompleteFactors::Single(factors) => return factors.factor(matrix, limits),
            CompleteFactors::Lu(factors) => return factors.factor(matrix, limits),
            CompleteFactors::Double(factors) => factors.factor(matrix, limits),
            CompleteFactors::Cholesky(factors) => factors.factor(matrix, limits),
        };
        if !matches!(end, Err(Halt::Error(Error::Factorization(_)))) {
            return end;
        }
        self.note = Some("the matrix is not positive definite: factored by LU with row exchanges");
        self.factors = None;
        self.factors = Some(CompleteFactors::Lu(SparseLu::new(
            matrix,
            limits,
            self.advice,
        )?));
        self.factor(matrix, limits)
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        match &mut self.factors {
            Some(CompleteFactors::Double(factors)) => factors.solve(residual, out),
            Some(CompleteFactors::Single(factors)) => factors.solve(residual, out),
            Some(CompleteFactors::Cholesky(factors)) => factors.solve(residual, out),
            Some(CompleteFactors::Lu(factors)) => factors.solve(residual, out),
            None => {}
        }
    }

    fn statistics(&self) -> Statistics {
        let statistics = match &self.factors {
            Some(CompleteFactors::Double(factors)) => factors.statistics(),
            Some(CompleteFactors::Single(factors)) => factors.statistics(),
            Some(CompleteFactors::Cholesky(factors)) => factors.statistics(),
            Some(CompleteFactors::Lu(factors)) => factors.statistics(),
            None => Statistics::default(),
        };
        Statistics {
            note: self.note,
            ..statistics
        }
    }

    fn strengthen(&mut self, limits: Limits<'_>) -> Option<String> {
        // Double precision takes about four times the memory of the 16-bit factors.
        let fits = limits.memory.fits(4.0 * self.statistics().bytes as f64);
        (self.factorizer == Factorizer::Compact && fits).then(|| {
            self.factorizer = Factorizer::Auto;
            "more precision: the dissection's factors in double precision".to_owned()
        })
    }
}
