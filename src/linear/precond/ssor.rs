//! Symmetric successive over-relaxation: `M = (D/ω + L) (D/ω)⁻¹ (D/ω + U)`, up to a constant.

use super::triangular::Factors;
use super::{Matrix, Preconditioner, Statistics};
use crate::{Error, Result};

pub struct Ssor {
    omega: f64,
    factors: Factors<f64, 1>,
}

impl Ssor {
    pub fn new(omega: f64) -> Self {
        Self {
            omega,
            factors: Factors::default(),
        }
    }
}

impl Preconditioner for Ssor {
    fn set_up(&mut self, matrix: &Matrix) -> Result<()> {
        self.factors = Factors::serial((0..matrix.size() as u32).collect());
        Ok(())
    }

    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        let part = &mut self.factors.last;
        part.clear();
        for row in 0..matrix.size() {
            let inverse = self.omega / matrix.get(row, row);
            if !inverse.is_finite() {
                return Err(Error::Factorization(format!(
                    "the diagonal is zero in row {row} (counted from 0)"
                )));
            }
            for (column, value) in matrix.row(row) {
                if column < row {
                    part.lower
                        .push(column, [[value * part.inverse_pivots[column][0][0]]]);
                } else if column > row {
                    part.upper.push(column, [[value]]);
                }
            }
            part.finish_row([[inverse]]);
        }
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.factors.solve(residual, out);
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn statistics(&self) -> Statistics {
        self.factors.statistics()
    }
}
