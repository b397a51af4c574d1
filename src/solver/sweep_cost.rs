//! What the sweeps cost, known before they start.

use super::path::{MetricKind, Path};
use crate::model::Model;

/// Nanoseconds of one reference core. Fitted on planes of 64² to 1024² pixels.
struct CostModel {
    /// For each sweep and for each line.
    sweep: f64,
    line: f64,
    /// For each sample of a plane: the stencils in single and in double precision, and a prox.
    single: f64,
    double: f64,
    prox: f64,
    /// The planes between a SIMD layout and a metric, the inverse, and each multiplier beside λ and μ.
    transfer: f64,
    transform: f64,
    multigrid: f64,
    dualised: f64,
}

const COSTS: CostModel = CostModel {
    sweep: 200.0,
    line: 15.0,
    single: 4.3,
    double: 7.4,
    prox: 1.5,
    transfer: 4.0,
    transform: 12.0,
    multigrid: 6.0,
    dualised: 3.0,
};

/// Single precision ordinarily reaches this residual, relative to the image's spread, undisturbed.
pub const SINGLE_RESIDUAL: f64 = 5e-5;
/// Single precision with defect correction reaches this residual, relative to the image's spread.
const CORRECTED_RESIDUAL: f64 = 2e-7;

/// The work of one of the last sweeps before `tolerance`, in nanoseconds of one reference core.
pub fn work(model: &Model, path: Path, tolerance: f64) -> f64 {
    let (domain, relative) = (&model.layout.domain, model.relative_to_spread(tolerance));
    let single = match path {
        Path::Plain => relative > CORRECTED_RESIDUAL,
        _ => !needs_more_than_single(model, path, tolerance),
    };
    let numbers = (domain.unknowns() + domain.multipliers()) as f64;
    let stencil = if single { COSTS.single } else { COSTS.double } * numbers / 8.0;
    let image_step = match path {
        Path::Plain => 0.0,
        Path::Proximal => COSTS.prox,
        Path::Metric(kind) => {
            let inverse = match kind {
                MetricKind::Scalar => 0.0,
                MetricKind::Cosine | MetricKind::Periodic => COSTS.transform,
                MetricKind::Multigrid => COSTS.multigrid,
            };
            let dualised = COSTS.dualised * model.pointwise_terms().len() as f64;
            COSTS.transfer + inverse + dualised + model.operator.footprint.work
        }
    };
    COSTS.sweep
        + COSTS.line * domain.lines() as f64
        + model.samples() as f64 * (stencil + image_step)
}

/// Whether the sweeps are expected to move to a second SIMD layout before `tolerance`.
pub fn needs_more_than_single(model: &Model, path: Path, tolerance: f64) -> bool {
    let reached = match path {
        Path::Metric(_) => 10.0 * f64::from(f32::EPSILON),
        _ => SINGLE_RESIDUAL,
    };
    model.relative_to_spread(tolerance) < reached
}
