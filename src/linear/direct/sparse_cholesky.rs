//! faer's sparse Cholesky, analysed and permuted once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use crate::linear::precond::Shift;
use crate::linear::{Matrix, Preconditioner, Statistics, graph};
use crate::{Error, Result, memory};

pub struct SparseCholesky {
    order: Vec<u32>,
    /// The permuted lower triangle: its pattern, values, and where each value comes from.
    pattern: SymbolicSparseColMat<usize>,
    values: Vec<f64>,
    sources: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    permuted: Vec<f64>,
    scratch: MemBuffer,
    shift: Shift,
}

impl SparseCholesky {
    /// Analyses `matrix` in this order, or in faer's minimum-degree order if there is none.
    pub fn new(matrix: &Matrix, order: Option<Vec<u32>>, memory_limit: u64) -> Result<Self> {
        let (size, csr) = (matrix.size(), matrix.csr());
        let ordering = if order.is_some() {
            SymmetricOrdering::Identity
        } else {
            SymmetricOrdering::Amd
        };
        let order = order.unwrap_or_else(|| (0..size as u32).collect());
        let position = graph::inverse(&order);
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for (column, &unknown) in order.iter().enumerate() {
            let row = csr.indptr().outer_inds_sz(unknown as usize);
            let row = row.map(|source| (position[csr.indices()[source] as usize] as usize, source));
            entries.extend(row.filter(|entry| entry.0 >= column));
            entries[starts[column]..].sort_unstable();
            starts.push(entries.len());
        }
        let (rows, sources): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        // Without an ordering of its own, faer's analysis reads the upper triangle whatever it is told.
        let symbolic = pattern
            .as_ref()
            .transpose()
            .to_col_major()
            .and_then(|upper| {
                factorize_symbolic_cholesky(
                    upper.as_ref(),
                    Side::Upper,
                    ordering,
                    Default::default(),
                )
            })
            .map_err(|error| {
                Error::Factorization(format!("the Cholesky analysis failed: {error}"))
            })?;

        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = scratch.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let bytes = 8.0 * symbolic.len_val() as f64 + scratch.size_bytes() as f64;
        memory::require(bytes, memory_limit, "use ilu-bicgstab, or sweeps alone")?;
        Ok(Self {
            order,
            pattern,
            values: vec![0.0; sources.len()],
            sources,
            factor: vec![0.0; symbolic.len_val()],
            symbolic,
            permuted: vec![0.0; size],
            scratch: MemBuffer::new(scratch),
            shift: Shift::rounding(f64::EPSILON),
        })
    }
}

impl Preconditioner for SparseCholesky {
    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        self.shift.mend(|shift| {
            let data = matrix.csr().data();
            self.values
                .iter_mut()
                .zip(&self.sources)
                .for_each(|(value, &source)| *value = data[source]);
            // Each column starts at its diagonal.
            self.pattern.col_ptr()[..matrix.size()]
                .iter()
                .for_each(|&start| self.values[start] *= 1.0 + shift);
            let factored = self.symbolic.factorize_numeric_llt(
                &mut self.factor,
                SparseColMatRef::new(self.pattern.as_ref(), &self.values),
                Side::Lower,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut self.scratch),
                Default::default(),
            );
            factored.ok().map(drop)
        })
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.permuted
            .iter_mut()
            .zip(&self.order)
            .for_each(|(value, &unknown)| *value = residual[unknown as usize]);
        let column = MatMut::from_column_major_slice_mut(&mut self.permuted, out.len(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        self.permuted
            .iter()
            .zip(&self.order)
            .for_each(|(&value, &unknown)| out[unknown as usize] = value);
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            shift: self.shift.value,
            ..Statistics::new(self.factor.len(), 8 * self.factor.len())
        }
    }
}
