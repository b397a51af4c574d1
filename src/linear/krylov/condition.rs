//! The condition number of `M⁻¹S`, estimated from the Lanczos matrix that CG builds implicitly.

use std::ops::ControlFlow;

use super::{Cg, LinearStatus, Run};
use crate::linear::{Matrix, Preconditioner};
use crate::parallel::norm;
use crate::random::standard_normal;

const LANCZOS_STEPS: usize = 200;

/// A lower bound that approaches λmax / λmin of `M⁻¹S`, or `None` unless both are symmetric and
/// appear definite.
pub fn condition_number(matrix: &Matrix, preconditioner: &mut dyn Preconditioner) -> Option<f64> {
    if !matrix.is_symmetric() || !preconditioner.is_symmetric() {
        return None;
    }
    let mut residual: Vec<f64> = standard_normal(1).take(matrix.size()).collect();
    let mut run = Run {
        matrix,
        preconditioner,
        observer: &mut |_| ControlFlow::Continue(()),
        tolerance: 1e-10,
        max_iterations: LANCZOS_STEPS,
        rhs_norm: norm(&residual),
        iterations: 0,
    };
    let mut steps = Vec::new();
    let mut x = vec![0.0; matrix.size()];
    let record = |alpha, beta| steps.push((alpha, beta));
    let end = Cg::new(matrix.size()).iterate(&mut run, &mut x, &mut residual, record);
    if end == ControlFlow::Break(LinearStatus::Breakdown) {
        return None;
    }

    // T[k,k] = 1/αₖ + βₖ/αₖ₋₁ and T[k,k−1] = √βₖ/αₖ₋₁.
    let mut lanczos = faer::Mat::<f64>::zeros(steps.len(), steps.len());
    for (k, &(alpha, beta)) in steps.iter().enumerate() {
        lanczos[(k, k)] = 1.0 / alpha;
        if k > 0 {
            lanczos[(k, k)] += beta / steps[k - 1].0;
            lanczos[(k, k - 1)] = beta.sqrt() / steps[k - 1].0;
        }
    }
    let ascending = lanczos.self_adjoint_eigenvalues(faer::Side::Lower).ok()?;
    Some(ascending.last()? / ascending.first()?).filter(|ratio| ratio.is_finite() && *ratio > 0.0)
}
