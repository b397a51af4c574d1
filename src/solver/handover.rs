//! When the sweeps give way to Newton's method, and at which σ.
//!
//! Every choice rests on counted work, never on the clock, so that runs repeat.
//!
//! Newton's method has two ways to finish. At a σ not far above the sweeps' own dual step, one or
//! two steps remove res(u) + res(w) and leave res(λ) + res(μ) as they are: a *refinement*. Lowering
//! those too is the *full phase*, which takes the jump or the ladder of [`Sigmas`].

use super::choice::SolverChoice;
use super::path::Path;
use super::plan::Plan;
use super::sigmas::Sigmas;
use super::{Method, WarmStart, sweep_cost};
use crate::model::{Model, Residuals};

/// Assembly and the symbolic analysis, in Newton steps.
const SET_UP_STEPS: f64 = 1.5;
/// A refinement takes one step from just above the tolerance, and this many more from its full reach.
const REFINEMENT_STEPS: f64 = 4.0;
/// What the full phase takes on a ladder, and by a jump on 128² pixels. Fitted on photographs with
/// light and heavy weights, holes, L1 and Poisson.
const LADDER: FullPhase = FullPhase {
    steps: 12.0,
    per_digit: 12.0,
    trial_shares: [TRIAL_SHARE; 2],
};
const JUMP: FullPhase = FullPhase {
    steps: 14.0,
    per_digit: 2.0,
    trial_shares: [0.7, 0.13],
};
/// A jump's steps grow like this power of the pixels.
const JUMP_ORDER: f64 = 0.15;
/// A refinement may raise res(λ) + res(μ) a little, so they must lie this far within the tolerance.
const REFINEMENT_MARGIN: f64 = 0.75;
/// So near the tolerance, the next check might find that the sweeps have finished.
const LEAST_REACH: f64 = 1.3;
/// The sweeps get this share of Newton's cost to show their order of convergence.
const TRIAL_SHARE: f64 = 0.25;
/// From this many times the tolerance, sweeps hardly ever finish sooner than a jump.
const FAR: f64 = 3000.0;

/// Lowering res(λ) + res(μ) by d digits takes about `steps + per_digit · d` Newton steps.
struct FullPhase {
    steps: f64,
    per_digit: f64,
    /// What stands for [`TRIAL_SHARE`] within [`FAR`] times the tolerance, and beyond.
    trial_shares: [f64; 2],
}

pub struct Handover<'a> {
    model: &'a Model,
    plan: &'a Plan,
    rule: HandoverRule,
    full: FullPhase,
}

enum HandoverRule {
    Never,
    After(usize),
    /// One Newton step costs `step_cost` sweeps. With `must`, the sweeps may not finish.
    ByCost {
        step_cost: f64,
        must: bool,
    },
}

impl<'a> Handover<'a> {
    pub fn new(
        model: &'a Model,
        path: Path,
        plan: &'a Plan,
        choice: Option<&SolverChoice>,
        tolerance: f64,
    ) -> Self {
        let rule = match (choice, plan.warm_start) {
            (None, _) => HandoverRule::Never,
            (_, WarmStart::Sweeps(count)) => HandoverRule::After(count),
            (Some(choice), WarmStart::Auto) => HandoverRule::ByCost {
                step_cost: choice.step_work / sweep_cost::work(model, path, tolerance),
                must: plan.method == Method::Alm,
            },
        };
        let size = (model.pixels() as f64 / 16384.0).max(1.0).powf(JUMP_ORDER);
        let jump = FullPhase {
            steps: size * JUMP.steps,
            ..JUMP
        };
        Self {
            model,
            plan,
            rule,
            full: if plan.may_jump() { jump } else { LADDER },
        }
    }

    /// Whether Newton's method can take over from sweeps that make no progress.
    pub fn is_possible(&self) -> bool {
        !matches!(self.rule, HandoverRule::Never)
    }

    /// The most sweeps before the hand-over.
    pub fn limit(&self) -> usize {
        match self.rule {
            HandoverRule::After(count) => count,
            _ => usize::MAX,
        }
    }

    /// How many times the tolerance the residual may be, for a refinement to finish.
    fn reach_of_refinement(&self, residuals: &Residuals) -> f64 {
        // A refinement lowers the residual and leaves the error in the picture as it is.
        if self.plan.picture_range.is_some() {
            return 1.0;
        }
        let lag = residuals.stationarity() / residuals.complementarity();
        (REFINEMENT_MARGIN * (1.0 + lag)).clamp(LEAST_REACH, 30.0)
    }

    /// Whether Newton's method is likely to finish. It is only worth its set-up if it saves more.
    pub fn is_expected(&self, age: usize, residual: f64, tolerance: f64) -> bool {
        let HandoverRule::ByCost { step_cost, must } = self.rule else {
            return false;
        };
        let all_sweeps = age as f64 * (residual / tolerance).sqrt();
        must || all_sweeps > 2.5 * step_cost * (SET_UP_STEPS + REFINEMENT_STEPS)
    }

    /// Whether no later hand-over is cheaper than one now, if the residual falls like age⁻ᵒʳᵈᵉʳ.
    pub fn is_due(&self, age: usize, residuals: &Residuals, order: f64, tolerance: f64) -> bool {
        let HandoverRule::ByCost { step_cost, must } = self.rule else {
            return false;
        };
        let (excess, reach) = (
            residuals.total / tolerance,
            self.reach_of_refinement(residuals),
        );
        let newton_from = |excess: f64| {
            let steps = if excess <= reach {
                1.0 + REFINEMENT_STEPS * excess / reach
            } else {
                self.full.steps + self.full.per_digit * (excess / reach).log10()
            };
            step_cost * (SET_UP_STEPS + steps)
        };
        let share = if excess <= reach {
            TRIAL_SHARE
        } else {
            self.full.trial_shares[usize::from(excess > FAR)]
        };
        if (age as f64) < share * newton_from(excess) && !(must && excess <= reach) {
            return false;
        }
        let sweeps_to = |later: f64| age as f64 * ((excess / later).powf(order.recip()) - 1.0);
        let later_handovers = [0.5 * excess, 0.1 * excess, reach, LEAST_REACH]
            .into_iter()
            .filter(|later| (LEAST_REACH..excess).contains(later));
        let costs = later_handovers.map(|later| sweeps_to(later) + newton_from(later));
        costs
            .chain((!must).then(|| sweeps_to(1.0)))
            .all(|cost| cost > newton_from(excess))
    }

    /// The penalties for a start with these residuals.
    pub fn sigmas(&self, residuals: &Residuals, tolerance: f64) -> Sigmas {
        let lasting = residuals.total / self.reach_of_refinement(residuals);
        Sigmas::warm(self.model, self.plan, lasting, tolerance)
    }
}
