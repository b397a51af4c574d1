//! Symmetric successive over-relaxation: `M = (D/ω + L) (D/ω)⁻¹ (D/ω + U)`, up to a constant.

use super::triangular::Factors;
use crate::Error;
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, Statistics};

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

impl Inverse for Ssor {
    fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let (rows, beside_diagonal) = (matrix.size(), matrix.entry_count() - matrix.size());
        let bytes = Factors::<f64, 1>::bytes(rows, beside_diagonal);
        limits.require(bytes as f64, "use jacobi")?;
        self.factors = Factors::serial((0..rows as u32).collect());
        self.factors.last.reserve(rows, [beside_diagonal / 2; 2]);
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        let part = &mut self.factors.last;
        part.clear();
        for row in 0..matrix.size() {
            let inverse = self.omega / matrix.get(row, row);
            if !inverse.is_finite() {
                return Err(Error::Factorization(format!(
                    "the diagonal is zero in row {row} (counted from 0)"
                ))
                .into());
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

    fn statistics(&self) -> Statistics {
        self.factors.statistics()
    }
}
