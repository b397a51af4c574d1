//! faer's sparse Cholesky, analysed and permuted once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use crate::Error;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::linear::shift::Shift;
use crate::linear::{Matrix, Statistics, graph};

/// The nanoseconds that faer's ordering and analysis take for each entry of the matrix.
pub const ANALYSIS_WORK: f64 = 200.0;

pub struct SparseCholesky {
    order: Vec<u32>,
    /// For each entry of the permuted lower triangle, its index among the matrix's values.
    sources: Vec<usize>,
    /// `None` once an interrupted factorization has taken it along.
    numeric: Option<CholeskyWorkspace>,
    permuted: Vec<f64>,
    shift: Shift,
}

/// All that a factorization touches.
struct CholeskyWorkspace {
    pattern: SymbolicSparseColMat<usize>,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    scratch: MemBuffer,
}

impl CholeskyWorkspace {
    fn factor(&mut self) -> Attempt {
        let factored = self.symbolic.factorize_numeric_llt(
            &mut self.factor,
            SparseColMatRef::new(self.pattern.as_ref(), &self.values),
            Side::Lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        factored.map(drop).map_err(|_| Halt::Pivot)
    }
}

/// The pattern of the lower triangle in this order, and the source of each entry.
fn lower_triangle(matrix: &Matrix, order: &[u32]) -> (SymbolicSparseColMat<usize>, Vec<usize>) {
    let (size, csr, position) = (matrix.size(), matrix.csr(), graph::inverse(order));
    let (mut starts, mut entries) = (vec![0], Vec::new());
    for (column, &unknown) in order.iter().enumerate() {
        let row = csr.indptr().outer_inds_sz(unknown as usize);
        let row = row.map(|source| (position[csr.indices()[source] as usize] as usize, source));
        entries.extend(row.filter(|entry| entry.0 >= column));
        entries[starts[column]..].sort_unstable();
        starts.push(entries.len());
    }
    let (rows, sources) = entries.into_iter().unzip();
    (
        SymbolicSparseColMat::new_checked(size, size, starts, None, rows),
        sources,
    )
}

impl SparseCholesky {
    /// Analyses `matrix` in this order, or in faer's minimum-degree order if there is none.
    pub fn new(
        matrix: &Matrix,
        order: Option<Vec<u32>>,
        limits: Limits<'_>,
        advice: &str,
    ) -> Attempt<Self> {
        let ordering = match order {
            Some(_) => SymmetricOrdering::Identity,
            None => SymmetricOrdering::Amd,
        };
        let order = order.unwrap_or_else(|| (0..matrix.size() as u32).collect());
        let (pattern, sources) = lower_triangle(matrix, &order);
        let failure =
            |error| Error::Factorization(format!("the Cholesky analysis failed: {error}"));
        // Without an ordering of its own, faer's analysis reads the upper triangle whatever it is told.
        let upper = pattern
            .as_ref()
            .transpose()
            .to_col_major()
            .map_err(failure)?;
        let analyse = move || {
            factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, ordering, Default::default())
        };
        let work = ANALYSIS_WORK * matrix.entry_count() as f64;
        let symbolic = limits.wait_for(work, analyse)?.map_err(failure)?;

        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = scratch.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        // The triangle has a row, a value and a source for each entry.
        let numbers = symbolic.len_val() as f64 + 3.0 * sources.len() as f64;
        limits.require(8.0 * numbers + scratch.size_bytes() as f64, advice)?;
        Ok(Self {
            numeric: Some(CholeskyWorkspace {
                pattern,
                values: vec![0.0; sources.len()],
                factor: vec![0.0; symbolic.len_val()],
                symbolic,
                scratch: MemBuffer::new(scratch),
            }),
            permuted: vec![0.0; order.len()],
            order,
            sources,
            shift: Shift::rounding(f64::EPSILON),
        })
    }

    pub fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        self.shift.mend(|shift| {
            let mut numeric = self.numeric.take().ok_or(Halt::Interrupted)?;
            for (value, &source) in numeric.values.iter_mut().zip(&self.sources) {
                *value = matrix.csr().data()[source];
            }
            // Each column starts at its diagonal.
            for &start in &numeric.pattern.col_ptr()[..matrix.size()] {
                numeric.values[start] *= 1.0 + shift;
            }
            // No factor of this size takes more work than a dense one.
            let work = (numeric.factor.len() as f64).powf(1.5);
            let (end, numeric) = limits.wait_for(work, move || (numeric.factor(), numeric))?;
            self.numeric = Some(numeric);
            end
        })
    }

    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        let Some(numeric) = &mut self.numeric else {
            return;
        };
        for (value, &unknown) in self.permuted.iter_mut().zip(&self.order) {
            *value = residual[unknown as usize];
        }
        let column = MatMut::from_column_major_slice_mut(&mut self.permuted, out.len(), 1);
        let stack = MemStack::new(&mut numeric.scratch);
        LltRef::new(&numeric.symbolic, &numeric.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        for (&value, &unknown) in self.permuted.iter().zip(&self.order) {
            out[unknown as usize] = value;
        }
    }

    pub fn statistics(&self) -> Statistics {
        let entries = self
            .numeric
            .as_ref()
            .map_or(0, |numeric| numeric.factor.len());
        Statistics {
            shift: self.shift.value,
            ..Statistics::new(entries, 8 * entries)
        }
    }
}
