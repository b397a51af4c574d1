//! The diagonal shift that mends a factorization whose pivots fail.

use super::limits::{Attempt, Halt};
use crate::Error;

/// Factors `S + value · diag S`, with a value that rises until the pivots hold and is then carried
/// to the next matrix.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub value: f64,
    smallest: f64,
    growth: f64,
    largest: f64,
}

impl Shift {
    /// For an incomplete factorization: S is no M-matrix, so dropped entries turn pivots negative.
    pub fn incomplete(value: f64) -> Self {
        Self {
            value,
            smallest: 1e-3,
            growth: 2.0,
            largest: 1e3,
        }
    }

    /// For a complete factorization, whose pivots only rounding at `epsilon` may spoil.
    pub fn rounding(epsilon: f64) -> Self {
        Self {
            value: 0.0,
            smallest: 2.0 * epsilon,
            growth: 4.0,
            largest: 1e4 * epsilon,
        }
    }

    /// Calls `factor(shift)` until no pivot fails.
    pub fn mend(&mut self, mut factor: impl FnMut(f64) -> Attempt) -> Attempt {
        let mut value = self.value;
        loop {
            match factor(value) {
                Err(Halt::Pivot) => {}
                end => return end.inspect(|()| self.value = value),
            }
            if value >= self.largest {
                return Err(Error::Factorization(format!(
                    "a pivot vanishes or has the wrong sign even with the diagonal shifted by {value:.1e}: the matrix is singular, needs pivoting, or has values beyond the range of the factors' precision"
                )).into());
            }
            value = (value * self.growth).max(self.smallest);
        }
    }
}
