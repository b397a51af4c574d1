//! First-order primal-dual sweeps: the paper's baseline ALG2, and the warm start.
//!
//! They are the one stencil-coded path; a test holds them equal to the CSR operators.

mod ergodic;
mod image_error;
mod metric;
mod schedule;
mod simd;
mod steps;
mod sweeper;
mod trend;

use ergodic::ErgodicMean;
use image_error::ImageError;
pub use image_error::ranges;
use schedule::Schedule;
use simd::Precision;
use sweeper::Sweeper;
use trend::Trend;

use super::candidate::Candidate;
use super::handover::Handover;
use super::memory::Outline;
use super::monitor::Monitor;
use super::path::{DEPTH, Path};
use super::plan::Plan;
use super::sweep_cost::{SINGLE_RESIDUAL, work};
use super::{Method, Status};
use crate::Result;
use crate::model::{Certifier, Model, Residuals};

/// The most work between two looks at the clock and the callback, in nanoseconds.
const LONGEST_RUN: f64 = 2e8;
/// The residual is measured each time the sweeps have grown by one part in this many.
const CHECKS_PER_GROWTH: usize = 16;

/// A certificate this far above the SIMD layout's own residual shows rounding, on the plain path.
const ROUNDING_MISS: f64 = 1.05;
/// On the other paths that residual is only an estimate, and this many misses show rounding.
const MOST_MISSES: usize = 4;
/// With a metric, single precision is kept if rounding sets in within this factor of the tolerance:
/// the slower sweeps cost less than a change to double. Fitted on blurs and holes at 256² and 512².
const METRIC_REACH: f64 = 8.0;
/// The iterates are averaged after this many sweeps, once the residual falls at less than this order.
const ERGODIC_AGE: usize = 3000;
const ERGODIC_ORDER: f64 = 1.2;
/// A mean and the copies that judge it take this many times the memory of the sweeps.
const MEAN_MEMORY: f64 = 2.5;
/// Single precision holds weights and curvatures up to this far from 1, and their squares.
const SINGLE_RANGE: f64 = 1e8;

/// One run of sweeps.
pub struct Sweeps<'a> {
    model: &'a Model,
    path: Path,
    plan: &'a Plan,
    handover: &'a Handover<'a>,
    schedule: Schedule,
    trend: Trend,
    precision: Precision,
    /// How many times the sweeps fit in memory, with a second SIMD layout.
    room: f64,
    mean: Option<ErgodicMean>,
    image_error: Option<ImageError<'a>>,
    /// The age at which that precision began.
    since: usize,
    /// The last residual of the SIMD layout, and the certified one over it when they last met.
    estimate: f64,
    correction: f64,
}

/// Why the sweeps leave their SIMD layout.
enum Pause {
    /// Its own residual meets the tolerance.
    Certify,
    /// This precision has done what it can.
    Promote,
    /// The mean of its iterates is better.
    Restart,
    Handover,
    End(Status),
}

impl<'a> Sweeps<'a> {
    /// `resumed` is the residual of a start that comes from an earlier solve.
    pub fn new(
        model: &'a Model,
        path: Path,
        plan: &'a Plan,
        handover: &'a Handover<'a>,
        resumed: Option<f64>,
        tolerance: f64,
    ) -> Self {
        // From a cold start the residual falls like 1/k², and a resumed run picks up there.
        let age = resumed.map_or(0.0, |residual| {
            model.relative_to_spread(residual).recip().sqrt().min(1e5)
        });
        let radii =
            [&model.alpha1, &model.alpha0].map(|ball| ball.mean_radius() / model.contrast());
        let sizes = [model.tikhonov, model.curvature(), model.curvature().recip()];
        Self {
            model,
            path,
            plan,
            handover,
            schedule: match plan.gamma(model) {
                Some(gamma) => Schedule::printed(model, path, gamma),
                None => Schedule::tuned(model, path, age),
            },
            trend: Trend::new(age as usize, model.layout.domain.diameter()),
            precision: match radii.iter().chain(&sizes).all(|&size| size < SINGLE_RANGE) {
                true => Precision::Single,
                false => Precision::Double,
            },
            room: plan.memory_limit as f64 / Outline::of(model, path, 0.0).peak_bytes(),
            mean: None,
            image_error: (plan.picture_range).map(|range| ImageError::new(model, range, tolerance)),
            since: 0,
            estimate: 0.0,
            correction: 1.0,
        }
    }

    /// Sweeps until the solve ends, or until Newton's method is to take over: then there is no status.
    pub fn run(
        mut self,
        mut candidate: Candidate,
        certifier: &mut Certifier<'_>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<(Candidate, Option<Status>)> {
        while self.room >= 1.0 && self.is_rounded(candidate.residuals.total, monitor.tolerance) {
            self.promote();
        }
        let mut pause = self.at_limit(monitor.sweeps);
        loop {
            let meets = candidate.meets(monitor.tolerance);
            match pause {
                _ if meets && self.plan.method != Method::Alm => {
                    return Ok((candidate, Some(Status::Converged)));
                }
                Some(Pause::End(status)) => return Ok((candidate, Some(status))),
                Some(Pause::Handover) => return Ok((candidate, None)),
                Some(Pause::Certify) if meets => return Ok((candidate, None)),
                Some(Pause::Certify | Pause::Promote) => self.promote(),
                Some(Pause::Restart) | None => {}
            }
            let sweeper = Sweeper::new(self.model, self.path, candidate.variables, self.precision)?;
            let reason;
            (candidate, reason) = self.run_in_one_precision(sweeper, certifier, monitor)?;
            pause = Some(reason);
            if !candidate.residuals.total.is_finite() {
                let start = Candidate::new(self.model.first_guess()?, certifier)?;
                return Ok((start.boxed(), Some(Status::NumericalFailure)));
            }
        }
    }

    fn run_in_one_precision(
        &mut self,
        mut sweeper: Sweeper<'_>,
        certifier: &mut Certifier<'_>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<(Candidate, Pause)> {
        let mut misses = 0;
        loop {
            let pause = self.sweep(&mut sweeper, certifier, monitor)?;
            if let Some(mean) = self
                .mean
                .as_mut()
                .filter(|_| matches!(pause, Pause::Restart))
            {
                let candidate = Candidate::new(mean.variables(), certifier)?;
                *mean =
                    ErgodicMean::new(self.model.layout, monitor.sweeps, candidate.residuals.total);
                return Ok((candidate.boxed(), pause));
            }
            let candidate = Candidate::new(sweeper, certifier)?;
            let miss = candidate.residuals.total / self.estimate;
            let is_rounding = match self.path {
                Path::Plain => miss > ROUNDING_MISS,
                _ => misses == MOST_MISSES,
            };
            let goes_on = matches!(pause, Pause::Certify) && !candidate.meets(monitor.tolerance);
            if !goes_on || is_rounding || !miss.is_finite() {
                self.correction = 1.0;
                return Ok((candidate.map(Sweeper::finish), pause));
            }
            (self.correction, misses) = (miss, misses + 1);
            sweeper = candidate.variables.into_base();
        }
    }

    fn sweep(
        &mut self,
        sweeper: &mut Sweeper<'_>,
        certifier: &mut Certifier<'_>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<Pause> {
        let longest =
            (LONGEST_RUN / work(self.model, self.path, monitor.tolerance)).max(1.0) as usize;
        let limit = self.plan.max_sweeps.min(self.handover.limit());
        sweeper.refresh(certifier)?;
        loop {
            let count = (monitor.sweeps / CHECKS_PER_GROWTH).clamp(1, longest);
            let count = count.next_multiple_of(DEPTH).min(limit - monitor.sweeps);
            let mut residuals =
                sweeper.advance(&mut self.schedule, count, self.mean.as_mut(), certifier)?;
            self.estimate = residuals.total;
            residuals.total *= self.correction;
            monitor.sweeps += count;
            monitor.record(residuals.total);
            self.trend.record(monitor.sweeps, residuals.total);
            if let Some(error) = &mut self.image_error
                && let Some(tolerance) = error.tolerance(sweeper, self.trend.age(), residuals.total)
            {
                monitor.tolerance = tolerance;
            }
            let before_newton =
                self.handover
                    .is_expected(self.trend.age(), residuals.total, monitor.tolerance);
            self.schedule.balance(&residuals, before_newton);
            let stop = monitor
                .poll()
                .map(Pause::End)
                .or(self.at_limit(monitor.sweeps));
            if let Some(pause) = stop.or_else(|| self.judge(&residuals, monitor.tolerance)) {
                return Ok(pause);
            }
            if self.prefers_mean(monitor.sweeps, residuals.total, certifier)? {
                return Ok(Pause::Restart);
            }
        }
    }

    /// Begins a mean where the sweeps are slow, and tells whether to go on from it.
    fn prefers_mean(
        &mut self,
        sweeps: usize,
        residual: f64,
        certifier: &mut Certifier<'_>,
    ) -> Result<bool> {
        let begins = match &self.mean {
            None => {
                self.schedule.is_balancing()
                    && self.room >= MEAN_MEMORY
                    && sweeps > ERGODIC_AGE
                    && self.trend.order() < ERGODIC_ORDER
            }
            Some(mean) => {
                let own = Candidate::new(mean.variables(), certifier)?.residuals.total;
                if mean.is_ripe(sweeps, own) && own < residual {
                    return Ok(true);
                }
                mean.is_ripe(sweeps, own)
            }
        };
        if begins {
            self.mean = Some(ErgodicMean::new(self.model.layout, sweeps, residual));
        }
        Ok(false)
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
        let trend = &self.trend;
        let can_promote = self.room >= 1.0 && self.precision != Precision::Double;
        Some(if !residuals.total.is_finite() {
            Pause::End(Status::NumericalFailure)
        } else if trend.has_stalled() && !can_promote {
            match self.handover.is_possible() {
                true => Pause::Handover,
                false => Pause::End(Status::Stalled),
            }
        } else if self
            .handover
            .is_due(trend.age(), residuals, trend.order(), tolerance)
        {
            Pause::Handover
        } else if residuals.total <= tolerance {
            Pause::Certify
        } else if can_promote
            && (self.is_rounded(residuals.total, tolerance) || self.seems_rounded(residuals.total))
        {
            Pause::Promote
        } else {
            return None;
        })
    }

    fn promote(&mut self) {
        self.since = self.trend.age();
        self.precision = match self.precision {
            _ if self.room < 1.0 => self.precision,
            Precision::Single if self.path == Path::Plain => Precision::DefectCorrection,
            _ => Precision::Double,
        };
    }

    /// Whether rounding is expected to slow the sweeps from this residual on.
    fn is_rounded(&self, residual: f64, tolerance: f64) -> bool {
        let residual = match self.path {
            Path::Metric(_) => residual.max(METRIC_REACH * tolerance),
            _ => residual,
        };
        let Model { alpha1, alpha0, .. } = self.model;
        let floor = match self.precision {
            Precision::Single => self.schedule.rounding_gain(),
            // Only the rounding of y is left.
            Precision::DefectCorrection => {
                0.1 + 4.0 * (alpha1.mean_radius() + alpha0.mean_radius()) / self.model.contrast()
            }
            Precision::Double => return false,
        };
        self.model.relative_to_spread(residual) < floor * f64::from(f32::EPSILON)
    }

    /// Slow progress is the first sign of rounding, but it has other causes at a large residual.
    fn seems_rounded(&self, residual: f64) -> bool {
        let least_order = match self.precision {
            Precision::Single if self.model.relative_to_spread(residual) < SINGLE_RESIDUAL => 1.2,
            Precision::Single | Precision::DefectCorrection => 0.3,
            Precision::Double => return false,
        };
        self.trend.age() > 500.max(2 * self.since) && self.trend.order() < least_order
    }
}
