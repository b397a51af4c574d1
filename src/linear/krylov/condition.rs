//! The condition number of `M⁻¹S`, estimated from the Lanczos matrix that CG builds implicitly.

use std::ops::ControlFlow;

use super::cg::Cg;
use super::iteration::{KrylovRun, Observer};
use super::outcome::LinearStatus;
use crate::linear::Matrix;
use crate::linear::inverse::Inverse;
use crate::parallel::norm;
use crate::random::standard_normal;

const LANCZOS_STEPS: usize = 1000;
/// A random vector has a share of about 1/√n in every eigenvector, so CG cannot reach this
/// residual before it has found both ends of the spectrum.
const SETTLED_RESIDUAL: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// A lower bound that approaches λmax / λmin.
    pub ratio: f64,
    /// False if the steps ran out or were stopped: k steps cannot show much more than k².
    pub settled: bool,
}

/// `None` unless the matrix and the preconditioner are symmetric and appear definite.
pub fn condition_number(
    matrix: &Matrix,
    preconditioner: &mut dyn Inverse,
    observer: Observer<'_>,
) -> Option<Condition> {
    if !matrix.is_symmetric() || !preconditioner.is_symmetric() {
        return None;
    }
    let mut residual: Vec<f64> = standard_normal(1).take(matrix.size()).collect();
    let mut run = KrylovRun {
        matrix,
        preconditioner,
        observer,
        tolerance: SETTLED_RESIDUAL,
        max_iterations: LANCZOS_STEPS,
        rhs_norm: norm(&residual),
        iterations: 0,
    };
    let mut lanczos = Tridiagonal::default();
    let mut x = vec![0.0; matrix.size()];
    // T[k,k] = 1/αₖ + βₖ/αₖ₋₁ and T[k,k−1] = √βₖ/αₖ₋₁, where β₀ = 0.
    let mut alpha_before = 1.0;
    let record = |alpha: f64, beta: f64| {
        let row = (
            1.0 / alpha + beta / alpha_before,
            beta.sqrt() / alpha_before,
        );
        lanczos.rows.push(row);
        alpha_before = alpha;
    };
    let end = Cg::new(matrix.size()).iterate(&mut run, &mut x, &mut residual, record);
    if end == ControlFlow::Break(LinearStatus::Breakdown) {
        return None;
    }
    let ratio = lanczos.eigenvalue(lanczos.rows.len().checked_sub(1)?) / lanczos.eigenvalue(0);
    // Beyond 1/ε the smallest eigenvalue is rounding error, and the matrix may as well be singular.
    (ratio < 1.0 / f64::EPSILON).then(|| Condition {
        ratio,
        settled: run.is_small(norm(&residual)),
    })
}

/// A symmetric positive definite tridiagonal matrix.
#[derive(Default)]
struct Tridiagonal {
    /// The diagonal entry and the one to its left.
    rows: Vec<(f64, f64)>,
}

impl Tridiagonal {
    /// The eigenvalue at `index` in ascending order, by bisection.
    fn eigenvalue(&self, index: usize) -> f64 {
        let largest = self.rows.iter().fold(0.0, |most, row| row.0.max(most));
        // Gershgorin: no entry of a definite matrix exceeds the largest on its diagonal.
        let (mut low, mut high) = (0.0, 3.0 * largest);
        for _ in 0..100 {
            let middle = 0.5 * (low + high);
            if self.count_below(middle) > index {
                high = middle;
            } else {
                low = middle;
            }
        }
        high
    }

    /// By Sylvester's law of inertia, the negative pivots of `T − bound · I`.
    fn count_below(&self, bound: f64) -> usize {
        let pivots = self.rows.iter().scan(1.0, |pivot, &(diagonal, left)| {
            *pivot = diagonal - bound - left * (left / *pivot);
            Some(*pivot)
        });
        pivots.filter(|&pivot| pivot < 0.0).count()
    }
}
