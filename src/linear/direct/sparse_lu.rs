//! faer's sparse LU with row exchanges, analysed once.
//!
//! The CSR arrays of S are the CSC arrays of Sᵀ, so this factors Sᵀ and solves with the transpose.
//! A singular matrix may give NaN without an error; the caller's residual check finds that.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par};

use crate::linear::{Matrix, Preconditioner};
use crate::{Error, Result};

pub struct SparseLu {
    pattern: SymbolicSparseColMat<usize>,
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
    scratch: MemBuffer,
}

fn failure(error: impl std::fmt::Debug) -> Error {
    Error::Factorization(format!(
        "the sparse LU failed ({error:?}): the matrix is singular or too large"
    ))
}

impl SparseLu {
    pub fn new(matrix: &Matrix) -> Result<Self> {
        let (size, csr) = (matrix.size(), matrix.csr());
        let rows = csr.indices().iter().map(|&index| index as usize).collect();
        let pattern = SymbolicSparseColMat::new_checked(
            size,
            size,
            csr.proper_indptr().into_owned(),
            None,
            rows,
        );
        let symbolic =
            factorize_symbolic_lu(pattern.as_ref(), Default::default()).map_err(failure)?;
        let scratch = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let scratch = scratch.or(symbolic.solve_transpose_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Self {
            pattern,
            symbolic,
            numeric: NumericLu::new(),
            scratch: MemBuffer::try_new(scratch).map_err(failure)?,
        })
    }
}

impl Preconditioner for SparseLu {
    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        let transpose = SparseColMatRef::new(self.pattern.as_ref(), matrix.csr().data());
        let stack = MemStack::new(&mut self.scratch);
        let factored = self.symbolic.factorize_numeric_lu(
            &mut self.numeric,
            transpose,
            Par::Seq,
            stack,
            Default::default(),
        );
        factored.map(drop).map_err(failure)
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
        let column = MatMut::from_column_major_slice_mut(out, residual.len(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_transpose_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
    }
}
