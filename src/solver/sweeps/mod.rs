//! First-order primal-dual sweeps: the paper's baseline ALG2, and the warm start.
//!
//! They are the one stencil-coded path; a test holds them equal to the CSR operators.

mod band;
mod cost;
mod kernel;
mod lattice;
mod schedule;
mod sweeper;
mod transfer;
mod trend;
mod vector;

pub use cost::{bytes, work};
use lattice::{DEPTH, Precision};
use schedule::Schedule;
use sweeper::Sweeper;
use trend::Trend;

use super::candidate::Candidate;
use super::handover::Handover;
use super::monitor::Monitor;
use super::plan::Plan;
use super::{Method, Status};
use crate::model::{Certifier, Model, Residuals};

/// Single precision ordinarily reaches this residual, relative to the image's spread, undisturbed.
const SINGLE_RESIDUAL: f64 = 5e-5;
/// The most work between two looks at the clock and the callback, in nanoseconds.
const LONGEST_RUN: f64 = 2e8;
/// The residual is measured each time the sweeps have grown by one part in this many.
const CHECKS_PER_GROWTH: usize = 16;

/// One run of sweeps.
pub struct Sweeps<'a> {
    model: Model<'a>,
    plan: &'a Plan,
    handover: &'a Handover<'a>,
    schedule: Schedule,
    trend: Trend,
    precision: Precision,
    /// The age at which that precision began.
    since: usize,
}

/// Why the sweeps leave their lattice.
enum Pause {
    /// Its own residual meets the tolerance.
    Certify,
    /// This precision has done what it can.
    Promote,
    Handover,
    End(Status),
}

impl<'a> Sweeps<'a> {
    /// `resumed` is the residual of a start that comes from an earlier solve.
    pub fn new(
        model: Model<'a>,
        plan: &'a Plan,
        handover: &'a Handover<'a>,
        resumed: Option<f64>,
    ) -> Self {
        // From a cold start the residual falls like 1/k², and a resumed run picks up there.
        let age = resumed.map_or(0.0, |residual| {
            model.relative_to_spread(residual).recip().sqrt().min(1e5)
        });
        Self {
            model,
            plan,
            handover,
            schedule: match plan.gamma(&model) {
                Some(gamma) => Schedule::printed(&model, gamma),
                None => Schedule::tuned(&model, age),
            },
            trend: Trend::new(age as usize, model.height + model.width),
            precision: if model.suits_single_precision() {
                Precision::Single
            } else {
                Precision::Double
            },
            since: 0,
        }
    }

    /// Sweeps until the solve ends, or until Newton's method is to take over: then there is no status.
    pub fn run(
        mut self,
        mut candidate: Candidate,
        certifier: &mut Certifier<'_>,
        monitor: &mut Monitor<'_, '_>,
    ) -> (Candidate, Option<Status>) {
        while self.is_rounded(candidate.residuals.total) {
            self.promote();
        }
        let mut pause = self.at_limit(monitor.sweeps).unwrap_or(Pause::Certify);
        loop {
            let converged = candidate.meets(monitor.tolerance) && self.plan.method != Method::Alm;
            match pause {
                _ if converged => return (candidate, Some(Status::Converged)),
                Pause::End(status) => return (candidate, Some(status)),
                Pause::Handover => return (candidate, None),
                Pause::Certify if candidate.meets(monitor.tolerance) => return (candidate, None),
                Pause::Certify
                    if monitor.sweeps == 0 || candidate.meets(1.05 * monitor.tolerance) => {}
                Pause::Certify | Pause::Promote => self.promote(),
            }
            let mut sweeper = Sweeper::new(self.model, candidate.iterate, self.precision);
            pause = self.sweep(&mut sweeper, monitor);
            candidate = Candidate::new(sweeper.finish(), certifier);
            if !candidate.residuals.total.is_finite() {
                let start = Candidate::new(self.model.first_guess(), certifier);
                return (start, Some(Status::NumericalFailure));
            }
        }
    }

    fn sweep(&mut self, sweeper: &mut Sweeper<'_>, monitor: &mut Monitor<'_, '_>) -> Pause {
        let longest = (LONGEST_RUN / work(&self.model, monitor.tolerance)).max(1.0) as usize;
        let limit = self.plan.max_sweeps.min(self.handover.limit());
        loop {
            let count = (monitor.sweeps / CHECKS_PER_GROWTH).clamp(1, longest);
            let count = count.next_multiple_of(DEPTH).min(limit - monitor.sweeps);
            let residuals = sweeper.advance(&mut self.schedule, count);
            monitor.sweeps += count;
            monitor.record(residuals.total);
            self.trend.record(monitor.sweeps, residuals.total);
            let before_newton = self.handover.is_expected(self.trend.age(), residuals.total);
            self.schedule.balance(&residuals, before_newton);
            let stop = monitor
                .poll()
                .map(Pause::End)
                .or(self.at_limit(monitor.sweeps));
            if let Some(pause) = stop.or_else(|| self.judge(&residuals, monitor.tolerance)) {
                return pause;
            }
        }
    }

    /// A limit on the sweeps ends the solve, unless Newton's method is to finish anyway.
    fn at_limit(&self, sweeps: usize) -> Option<Pause> {
        let exhausted = sweeps >= self.plan.max_sweeps;
        if sweeps >= self.handover.limit() || exhausted && self.plan.method == Method::Alm {
            return Some(Pause::Handover);
        }
        exhausted.then_some(Pause::End(Status::IterationLimit))
    }

    fn judge(&self, residuals: &Residuals, tolerance: f64) -> Option<Pause> {
        let (single, trend) = (self.precision != Precision::Double, &self.trend);
        Some(if !residuals.total.is_finite() {
            Pause::End(Status::NumericalFailure)
        } else if trend.has_stalled() && !single {
            match self.handover.is_possible() {
                true => Pause::Handover,
                false => Pause::End(Status::Stalled),
            }
        } else if self.handover.is_due(trend.age(), residuals, trend.order()) {
            Pause::Handover
        } else if residuals.total <= tolerance {
            Pause::Certify
        } else if self.is_rounded(residuals.total) || self.seems_rounded(residuals.total) {
            Pause::Promote
        } else {
            return None;
        })
    }

    fn promote(&mut self) {
        self.since = self.trend.age();
        self.precision = match self.precision {
            Precision::Single if self.model.is_plain_denoising() => Precision::Anchored,
            _ => Precision::Double,
        };
    }

    /// Whether rounding is expected to slow the sweeps from this residual on.
    fn is_rounded(&self, residual: f64) -> bool {
        let Model { alpha1, alpha0, .. } = self.model;
        let floor = match self.precision {
            Precision::Single => self.schedule.rounding_gain(),
            // Only the rounding of y is left.
            Precision::Anchored => {
                0.1 + 4.0 * (alpha1.mean() + alpha0.mean()) / self.model.contrast()
            }
            Precision::Double => return false,
        };
        self.model.relative_to_spread(residual) < floor * f64::from(f32::EPSILON)
    }

    /// Slow progress is the first sign of rounding, but it has other causes at a large residual.
    fn seems_rounded(&self, residual: f64) -> bool {
        let least_order = match self.precision {
            Precision::Single if self.model.relative_to_spread(residual) < SINGLE_RESIDUAL => 1.2,
            Precision::Single | Precision::Anchored => 0.3,
            Precision::Double => return false,
        };
        self.trend.age() > 500.max(2 * self.since) && self.trend.order() < least_order
    }
}
