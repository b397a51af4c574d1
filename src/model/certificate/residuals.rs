//! How far each optimality condition is from holding.

use std::ops::Index;

use crate::model::variables::Variable;

/// The step c in `y − P(y + c·Bx)`. The paper leaves it open; 10 reproduces its tables.
pub const RESIDUAL_CONSTANT: f64 = 10.0;

/// One number for each variable.
pub type Squares = [f64; Variable::ALL.len()];

/// For u and w, the norm of their part of `Ax − b + Bᵀy`. For each multiplier, that of its part of
/// `y − P(y + 10 Bx)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Residuals {
    norms: Squares,
    /// Their sum over ‖f‖: the paper's 𝔘, which the tolerance bounds.
    pub total: f64,
}

impl Residuals {
    pub fn from_squares(squares: Squares, data_norm: f64) -> Self {
        let norms = squares.map(f64::sqrt);
        let sum: f64 = norms.iter().sum();
        // For f = 0 the minimiser is 0, and its residual counts as 0.
        let total = if sum == 0.0 { 0.0 } else { sum / data_norm };
        Self { norms, total }
    }

    pub fn stationarity(&self) -> f64 {
        self[Variable::U] + self[Variable::W]
    }

    pub fn complementarity(&self) -> f64 {
        let multipliers = Variable::ALL.into_iter().filter(|v| v.is_multiplier());
        multipliers.map(|variable| self[variable]).sum()
    }
}

impl Index<Variable> for Residuals {
    type Output = f64;

    fn index(&self, variable: Variable) -> &f64 {
        &self.norms[variable as usize]
    }
}
