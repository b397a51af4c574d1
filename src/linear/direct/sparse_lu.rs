//! faer's sparse LU with row exchanges, analysed once.
//!
//! The CSR arrays of S are the CSC arrays of Sᵀ, so this factors Sᵀ and solves with the transpose.
//! A singular matrix may give NaN without an error; the caller's residual check finds that.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::linalg::qr;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par};

use super::sparse_cholesky::ANALYSIS_WORK;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::linear::{Matrix, Statistics};
use crate::{Error, Result};

pub struct SparseLu {
    /// `None` once an interrupted factorization has taken it along.
    numeric: Option<LuWorkspace>,
    /// A bound on the entries of L and U: faer does not tell their number.
    entries: usize,
}

/// All that a factorization touches.
struct LuWorkspace {
    pattern: SymbolicSparseColMat<usize>,
    symbolic: SymbolicLu<usize>,
    factors: NumericLu<usize, f64>,
    scratch: MemBuffer,
}

fn failure(error: impl std::fmt::Debug) -> Error {
    Error::Factorization(format!(
        "the sparse LU failed ({error:?}): the matrix is singular or too large"
    ))
}

impl LuWorkspace {
    fn new(pattern: SymbolicSparseColMat<usize>) -> Result<Self> {
        let symbolic =
            factorize_symbolic_lu(pattern.as_ref(), Default::default()).map_err(failure)?;
        let scratch = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let scratch = scratch.or(symbolic.solve_transpose_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Self {
            pattern,
            symbolic,
            factors: NumericLu::new(),
            scratch: MemBuffer::try_new(scratch).map_err(failure)?,
        })
    }

    /// Whichever rows are exchanged, neither L nor U has more entries than the Cholesky factor of
    /// SᵀS (A. George and E. Ng, 1985).
    fn most_entries(&self) -> usize {
        let (pattern, order) = (self.pattern.as_ref(), Some(self.symbolic.col_perm()));
        let size = pattern.ncols();
        let [mut parents, mut postorder, mut counts, mut firsts] = [(); 4].map(|()| vec![0; size]);
        let mut scratch = MemBuffer::new(qr::column_counts_aat_scratch::<usize>(size, size));
        let stack = MemStack::new(&mut scratch);
        let tree = qr::col_etree(pattern, order, &mut parents, stack);
        qr::postorder(&mut postorder, tree, stack);
        // The pattern is its own transpose.
        qr::column_counts_ata(
            &mut counts,
            &mut firsts,
            pattern,
            order,
            tree,
            &postorder,
            stack,
        );
        2 * counts.iter().sum::<usize>()
    }

    fn factor(&mut self, values: &[f64]) -> Result<()> {
        let factored = self.symbolic.factorize_numeric_lu(
            &mut self.factors,
            SparseColMatRef::new(self.pattern.as_ref(), values),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        factored.map(drop).map_err(failure)
    }
}

impl SparseLu {
    pub fn new(matrix: &Matrix, limits: Limits<'_>, advice: &str) -> Attempt<Self> {
        let (size, csr) = (matrix.size(), matrix.csr());
        let starts = csr.proper_indptr().into_owned();
        let rows = csr.indices().iter().map(|&index| index as usize).collect();
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let work = ANALYSIS_WORK * matrix.entry_count() as f64;
        let numeric = limits.wait_for(work, || LuWorkspace::new(pattern))??;
        let entries = numeric.most_entries();
        // The copy of the matrix has a row and a value for each entry.
        limits.require(8.0 * (entries + 2 * matrix.entry_count()) as f64, advice)?;
        Ok(Self {
            numeric: Some(numeric),
            entries,
        })
    }

    pub fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let mut numeric = self.numeric.take().ok_or(Halt::Interrupted)?;
        let (values, work) = (
            matrix.csr().data().to_vec(),
            (self.entries as f64).powf(1.5),
        );
        let (end, numeric) = limits.wait_for(work, move || (numeric.factor(&values), numeric))?;
        self.numeric = Some(numeric);
        Ok(end?)
    }

    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        let Some(numeric) = &mut self.numeric else {
            return;
        };
        out.copy_from_slice(residual);
        let column = MatMut::from_column_major_slice_mut(out, residual.len(), 1);
        let stack = MemStack::new(&mut numeric.scratch);
        LuRef::new_unchecked(&numeric.symbolic, &numeric.factors)
            .solve_transpose_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    }

    pub fn statistics(&self) -> Statistics {
        Statistics::new(self.entries, 8 * self.entries)
    }
}
