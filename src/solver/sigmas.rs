//! The penalty σ of each outer step.
//!
//! A *ladder* σ, 4σ, 16σ, … takes 5 to 11 Newton steps a rung. From a good start, the primal-dual
//! Newton step hardly feels the size of σ, so one outer step at the σ that meets the tolerance takes
//! about half as many in all. That is the *jump*.

use super::Status;
use super::monitor::Monitor;
use super::plan::Plan;
use crate::model::Model;

/// The least σ that is chosen, and the largest at which a ladder starts, over ‖K‖².
const COLD_SIGMA: f64 = 4.0;
const HIGHEST_FIRST_RUNG: f64 = 1e7;
/// Beyond this multiple of ‖A‖, rounding σ·BᵀB leaves too little of A in the Newton matrix.
const LARGEST_SIGMA: f64 = 1e12;
/// The same for a factorization in single precision.
const LARGEST_SINGLE_SIGMA: f64 = 1e7;
/// The factor from one σ to the next: on a ladder, and after a jump that fell short.
const LADDER_GROWTH: f64 = 4.0;
const JUMP_GROWTH: f64 = 10.0;
/// An outer step leaves the residual c · α / (σ · rms f), with c mostly from 0.4 to 5. A σ that is
/// too large costs fewer steps than one that is too small, so c is taken to be this.
const JUMP_MARGIN: f64 = 10.0;
/// A start with a larger residual, relative to the spread of f, is too poor for a jump.
const FARTHEST_JUMP: f64 = 1e-3;
/// The outer steps at one σ without a better residual that count as a stall.
const PATIENCE: usize = 6;
/// The failed Newton loops that are answered with a smaller σ.
const RETREATS: usize = 4;

/// The sequence of σ.
pub struct Sigmas {
    pub sigma: f64,
    /// The least value after this one.
    next: f64,
    growth: f64,
    ceiling: f64,
    /// Where a jump is planned, its σ and that of the ladder that replaces it if it fails.
    jump: Option<Jump>,
    retreats: usize,
    /// The last residual that counted as progress, and the hopeless outer steps since.
    mark: f64,
    idle: usize,
}

#[derive(Clone, Copy)]
struct Jump {
    sigma: f64,
    rung: f64,
}

impl Sigmas {
    /// A ladder from `sigma`.
    pub fn ladder(model: &Model, plan: &Plan, sigma: f64) -> Self {
        let growth = plan.sigma_growth.unwrap_or(LADDER_GROWTH);
        Self {
            sigma,
            next: sigma,
            growth,
            ceiling: match growth > 1.0 {
                true => sigma.max(LARGEST_SIGMA * model.operator.norm_squared),
                false => sigma,
            },
            jump: None,
            retreats: 0,
            mark: f64::INFINITY,
            idle: 0,
        }
    }

    /// The ladder of a cold start.
    pub fn cold(model: &Model, plan: &Plan) -> Self {
        Self::ladder(model, plan, COLD_SIGMA * model.operator.norm_squared)
    }

    /// For a start of whose residual a refinement would leave `lasting`: that refinement if it
    /// meets the tolerance, and otherwise or afterwards the jump, or else a ladder.
    pub fn warm(model: &Model, plan: &Plan, lasting: f64, tolerance: f64) -> Self {
        let [reached, wanted] = [lasting, tolerance].map(|own| model.relative_to_spread(own));
        // Fitted on photographs of 128² and 256² pixels, with light and heavy weights.
        let [refinement, rung] =
            [1.5 / reached.sqrt(), (0.08 / wanted).min(0.3 / reached)].map(|sigma| {
                model.operator.norm_squared * f64::max(sigma.min(HIGHEST_FIRST_RUNG), COLD_SIGMA)
            });
        let mut sigmas = Self::ladder(
            model,
            plan,
            if lasting <= tolerance {
                refinement
            } else {
                rung
            },
        );
        sigmas.next = rung;
        if plan.may_jump() && reached <= FARTHEST_JUMP {
            let sigma = jump_sigma(model, tolerance).max(rung).min(sigmas.ceiling);
            (sigmas.next, sigmas.growth) = (sigma, JUMP_GROWTH);
            sigmas.jump = Some(Jump { sigma, rung });
            if lasting > tolerance {
                sigmas.sigma = sigma;
            }
        }
        sigmas
    }

    /// Whether the present σ is that of the jump, or follows it.
    pub fn has_jumped(&self) -> bool {
        self.jump.is_some_and(|jump| self.sigma >= jump.sigma)
    }

    /// Whether a jump has led to a σ that single precision cannot factor.
    pub fn needs_double(&self, model: &Model) -> bool {
        self.has_jumped() && self.sigma > LARGEST_SINGLE_SIGMA * model.operator.norm_squared
    }

    pub fn advance(&mut self, residual: f64, settled: bool) -> Option<Status> {
        if residual < 0.99 * self.mark {
            (self.mark, self.idle) = (residual, 0);
        } else if settled || self.sigma >= self.ceiling {
            self.idle += 1;
        }
        self.sigma = (self.sigma * self.growth)
            .max(std::mem::take(&mut self.next))
            .min(self.ceiling);
        (self.idle >= PATIENCE).then_some(Status::Stalled)
    }

    pub fn retreat(&mut self, monitor: &mut Monitor<'_, '_>) -> Option<Status> {
        let failed = self.sigma;
        if let Some(jump) = self.jump.take() {
            self.sigma = jump.rung.min(failed / 16.0);
            (self.next, self.growth) = (0.0, LADDER_GROWTH);
        } else if self.retreats == RETREATS {
            return Some(Status::NumericalFailure);
        } else {
            (self.sigma, self.retreats) = (failed / 16.0, self.retreats + 1);
        }
        // A first failure may only mean that the iterate was not ready for this σ.
        if self.retreats > 1 {
            self.ceiling = failed / 4.0;
        }
        monitor.remedy(format!(
            "a smaller sigma: {:.3e}, because the Newton steps failed at {failed:.3e}",
            self.sigma
        ));
        None
    }
}

/// The σ at which one outer step meets the tolerance.
fn jump_sigma(model: &Model, tolerance: f64) -> f64 {
    let first = model.alpha1.mean_radius();
    // Eᵀμ balances λ, so μ cannot use a radius beyond α₁ times the image's diameter.
    let second = (model.alpha0.mean_radius()).min(first * model.layout.domain.diameter() as f64);
    let size = model.data_norm() / (model.samples() as f64).sqrt();
    JUMP_MARGIN * first.max(second) / (size * tolerance)
}
