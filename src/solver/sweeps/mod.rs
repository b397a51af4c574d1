//! First-order primal-dual sweeps: the paper's baseline ALG2, and the warm start.
//!
//! They are the one stencil-coded path; a test holds them equal to the CSR operators.

mod band;
mod kernel;
mod lattice;
mod schedule;
mod sweeper;
mod trend;
mod vector;

use lattice::{DEPTH, Precision};
use schedule::Schedule;
use sweeper::Sweeper;
use trend::Trend;

use super::handover::Handover;
use super::monitor::Monitor;
use super::plan::Plan;
use super::strategy::Candidate;
use super::{Status, knob};
use crate::model::{Certifier, Model};

/// Single precision serves while the residual is this many times what rounding leaves.
const ROUNDING_MARGIN: f64 = 2.0;
/// The most work between two looks at the clock and the callback, in nanoseconds.
const LONGEST_RUN: f64 = 2e8;

/// The work of one sweep in double precision, in nanoseconds of one reference core.
pub fn work(model: &Model<'_>) -> f64 {
    let data_term = if model.is_plain_denoising() {
        0.0
    } else {
        6.0 + model.operator.footprint(model.width).work
    };
    200.0 + 15.0 * model.height as f64 + model.samples() as f64 * (3.0 + data_term)
}

/// The peak memory of a solve by sweeps: the data, the iterate, the image and the lattice.
pub fn bytes(model: &Model<'_>, tolerance: f64) -> f64 {
    let number = if model.relative_to_spread(tolerance) < 5e-5 {
        8.0
    } else {
        4.0
    };
    let padded = (model.width.next_multiple_of(16) * model.height) as f64;
    let lattice = number
        * padded
        * (9.0 * model.channels.len() as f64 + if model.has_weight_map() { 3.0 } else { 0.0 });
    let planes = if model.is_plain_denoising() {
        0.0
    } else {
        model.channels.len() as f64 + 5.0 + 2.0 * model.operator.footprint(model.width).scratch
    };
    lattice + 80.0 * model.samples() as f64 + 8.0 * planes * model.pixels() as f64
}

/// Sweeps from `start` until the solve ends, or Newton's method is to take over: then the status
/// is `None`.
pub fn run(
    certifier: &mut Certifier<'_>,
    start: Candidate,
    resumed: bool,
    plan: &Plan,
    handover: &Handover,
    monitor: &mut Monitor<'_, '_>,
) -> (Candidate, Option<Status>) {
    let model = certifier.model();
    let limit = plan.max_sweeps.min(handover.limit());
    let at_limit = (!handover.is_possible()
        || plan.method == super::Method::Auto && plan.max_sweeps < handover.limit())
    .then_some(Status::IterationLimit);
    if limit == 0 {
        return (start, at_limit);
    }
    // From a cold start the residual falls like 10/k², roughly; a resumed run picks up there.
    let age = if resumed {
        (knob("AGE", 1.0) / model.relative_to_spread(start.residual))
            .sqrt()
            .min(1e5)
    } else {
        0.0
    };
    let mut schedule = plan.gamma(&model).map_or_else(
        || Schedule::tuned(&model, age),
        |gamma| Schedule::printed(&model, gamma),
    );
    let longest = (LONGEST_RUN / work(&model)).max(1.0) as usize;
    let mut trend = Trend::new(age as usize, model.height + model.width);
    let (mut candidate, mut precision) = (start, Precision::Single);
    let is_rounded = |schedule: &Schedule, residual: f64| {
        model.relative_to_spread(residual)
            < knob("RM", ROUNDING_MARGIN) * schedule.rounding_floor(f32::EPSILON.into())
    };
    if is_rounded(&schedule, candidate.residual) || !model.suits_single_precision() {
        precision = Precision::Double;
    }
    loop {
        let mut sweeper = Sweeper::new(model, candidate.iterate, precision);
        let end = loop {
            let count = (monitor.sweeps / knob("EVERY", 16.0) as usize)
                .clamp(1, longest)
                .next_multiple_of(DEPTH)
                .min(limit - monitor.sweeps);
            let residuals = sweeper.advance(&mut schedule, count);
            schedule.balance(&residuals);
            monitor.sweeps += count;
            monitor.record(residuals.total);
            trend.record(monitor.sweeps, residuals.total);
            if knob("TRACE", 0.0) > 1.0 {
                eprintln!(
                    "{} {precision:?} {:.2e} {:.2e} {:.2e} {:.2e} tot {:.2e} ord {:.2} {:.3}s",
                    monitor.sweeps,
                    residuals.u,
                    residuals.w,
                    residuals.lambda,
                    residuals.mu,
                    residuals.total,
                    trend.order(),
                    monitor.seconds()
                );
            }
            let single = precision == Precision::Single;
            break match monitor.poll() {
                Some(status) => Pause::End(status),
                None if !residuals.total.is_finite() => Pause::End(Status::NumericalFailure),
                None if handover.is_due(trend.age(), residuals.total, trend.order())
                    || monitor.sweeps >= handover.limit() =>
                {
                    Pause::Handover
                }
                None if residuals.total <= monitor.tolerance => Pause::Certify,
                None if monitor.sweeps >= limit => at_limit.map_or(Pause::Handover, Pause::End),
                None if single
                    && (is_rounded(&schedule, residuals.total)
                        || trend.order() < 0.3 && monitor.sweeps > 1000) =>
                {
                    Pause::Promote
                }
                None if trend.has_stalled() => {
                    if handover.is_possible() {
                        Pause::Handover
                    } else {
                        Pause::End(Status::Stalled)
                    }
                }
                None => continue,
            };
        };
        let iterate = sweeper.finish();
        candidate = Candidate {
            residual: certifier.residuals(&iterate).total,
            iterate,
        };
        if !candidate.residual.is_finite() {
            let iterate = model.first_guess();
            return (
                Candidate {
                    residual: certifier.residuals(&iterate).total,
                    iterate,
                },
                Some(Status::NumericalFailure),
            );
        }
        match end {
            Pause::End(status) => return (candidate, Some(status)),
            Pause::Handover => return (candidate, None),
            _ if candidate.residual <= monitor.tolerance => {
                return (
                    candidate,
                    (plan.method != super::Method::Alm).then_some(Status::Converged),
                );
            }
            _ if monitor.sweeps >= limit => return (candidate, at_limit),
            Pause::Certify if trend.has_stalled() => {
                return (
                    candidate,
                    (!handover.is_possible()).then_some(Status::Stalled),
                );
            }
            Pause::Certify if candidate.residual <= 1.05 * monitor.tolerance => {}
            Pause::Certify | Pause::Promote => precision = Precision::Double,
        }
    }
}

/// Why the sweeps leave their lattice.
enum Pause {
    /// Its own residual meets the tolerance.
    Certify,
    /// Single precision has done what it can.
    Promote,
    Handover,
    End(Status),
}
