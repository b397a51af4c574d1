//! What `ilu2` keeps and drops, and the unit in which it measures that.

use std::fmt;

use crate::linear::Matrix;

/// Without a mass, a node's unit is this share of its least diagonal entry. That gives a Laplacian
/// about the fill of a Newton system.
const DIAGONAL_SHARE: f64 = 0.01;

/// They apply to the matrix scaled so that its mass is 1.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// A block of the factor with a smaller norm goes to R, and is gone after the factorization.
    pub keep: f64,
    /// A block of the Schur complement with at most this norm is dropped at once.
    pub drop: f64,
    /// The share of a dropped block's norm that the two diagonal blocks beside it gain.
    pub compensation: f64,
}

impl Thresholds {
    /// Fitted on cold runs with photographs of 128² to 1024² pixels, for σ from 64 to 1e8.
    pub const DEFAULT: Self = Self {
        keep: 0.4,
        drop: 2.0,
        compensation: 0.1,
    };

    /// Those for a mass `factor` times as large.
    pub fn coarsened(self, factor: f64) -> Self {
        Self {
            keep: self.keep * factor.sqrt(),
            drop: self.drop * factor,
            ..self
        }
    }
}

impl fmt::Display for Thresholds {
    /// As the options of a spec.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            keep,
            drop,
            compensation,
        } = self;
        write!(
            formatter,
            "keep={keep},drop={drop},compensation={compensation}"
        )
    }
}

/// The factor on a node's rows and columns that makes its unit 1.
#[inline(always)]
pub fn scale<const B: usize>(matrix: &Matrix, node: usize) -> f64 {
    let unit = matrix.mass().unwrap_or_else(|| {
        let diagonal = (node * B..(node + 1) * B).map(|row| matrix.entry(row, row));
        DIAGONAL_SHARE * diagonal.fold(f64::INFINITY, f64::min)
    });
    unit.sqrt().recip()
}
