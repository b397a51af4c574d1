//! The user's own sparse matrix.

use std::borrow::Cow;

use super::mapping::{Action, Footprint, Mapping};
use crate::model::domain::Domain;
use crate::parallel::norm;
use crate::sparse::{self, Csr};
use crate::{Error, Result};

/// The columns from which the size of KᵀK is extrapolated.
const SAMPLED_COLUMNS: usize = 128;
/// Nanoseconds for a product with K and one with Kᵀ: for each pixel, and for each entry. Fitted on
/// blurs and parallel-beam projections of 128² pixels.
const WORK: (f64, f64) = (3.0, 1.6);

#[derive(Debug)]
pub struct SparseMatrix {
    forward: Csr,
    adjoint: Csr,
    domain: Domain,
}

impl SparseMatrix {
    pub fn new(matrix: sprs::CsMatView<'_, f64>, domain: Domain, data: Domain) -> Result<Self> {
        if matrix.shape() != (data.pixels(), domain.pixels()) {
            return Err(Error::InvalidInput(format!(
                "the operator has {} rows and {} columns, but its size must be {} (the data's values in a channel) by {} (the pixels of a {domain} image)",
                matrix.rows(),
                matrix.cols(),
                data.pixels(),
                domain.pixels(),
            )));
        }
        let forward = sparse::from_user(matrix, "operator")?;
        Ok(Self {
            adjoint: sparse::transpose(&forward),
            forward,
            domain,
        })
    }
}

impl Mapping for SparseMatrix {
    fn action(&self) -> Box<dyn Action<f64> + '_> {
        Box::new(self)
    }

    fn matrix(&self) -> Option<Cow<'_, Csr>> {
        Some(Cow::Borrowed(&self.forward))
    }

    fn footprint(&self) -> Footprint {
        let pixels = self.domain.pixels();
        let count = SAMPLED_COLUMNS.min(pixels);
        let mut seen_from = vec![usize::MAX; pixels];
        let (mut entries, mut reach) = (0, 1);
        for sample in 0..count {
            // Steps of the golden ratio do not fall in step with the image's rows.
            let pixel = ((sample as f64 * 0.618_033_988_749_895).fract() * pixels as f64) as usize;
            let here = self.domain.position(pixel);
            for (other, _) in sparse::entries(&self.adjoint, pixel)
                .flat_map(|(row, _)| sparse::entries(&self.forward, row))
            {
                if std::mem::replace(&mut seen_from[other], sample) != sample {
                    entries += 1;
                    let distances = self.domain.position(other).into_iter().zip(here);
                    reach = distances.fold(reach, |reach, (a, b)| reach.max(a.abs_diff(b)));
                }
            }
        }
        let taps = self.forward.nnz() as f64 / pixels as f64;
        Footprint {
            has_matrix: true,
            is_block_diagonal: false,
            entries: entries as f64 / count as f64,
            reach: reach as f64,
            taps,
            column_norm: norm(self.forward.data()) / (pixels as f64).sqrt(),
            work: WORK.0 + WORK.1 * taps,
            scratch: 2.0,
        }
    }
}

impl Action<f64> for &SparseMatrix {
    fn apply(&mut self, image: &[f64], out: &mut [f64]) -> Result<()> {
        sparse::multiply(&self.forward, image, out);
        Ok(())
    }

    fn adjoint(&mut self, data: &[f64], out: &mut [f64]) -> Result<()> {
        sparse::multiply(&self.adjoint, data, out);
        Ok(())
    }
}
