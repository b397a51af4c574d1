//! When the sweeps give way to Newton's method, with which linear solver and at which σ.
//!
//! Every choice rests on counted work, never on the clock, so that runs repeat.

use super::plan::Plan;
use super::{Method, WarmStart, knob, sweeps};
use crate::model::Model;
use crate::{LinearSolver, Result, memory};

/// The solvers that `auto` considers, fastest first.
const SYMMETRIC_CHOICES: [&str; 3] = ["direct", "dissection-cg", "ilu-bicgstab"];
const NONSYMMETRIC_CHOICES: [&str; 3] = ["direct", "dissection-bicgstab", "ilu-bicgstab"];
/// The iterate, the best iterate and the vectors of a Newton step.
const NEWTON_BYTES_PER_SAMPLE: f64 = 420.0;

/// How Newton's method would run on a model.
pub struct Newton {
    pub solver: LinearSolver,
    /// Why the solver is not the fastest one.
    pub remedy: Option<String>,
    /// The work of one step, in nanoseconds of one reference core.
    step_work: f64,
}

impl Newton {
    /// The plan's solver, or else the fastest, if it fits in memory beside `held` bytes.
    pub fn choose(model: &Model<'_>, plan: &Plan, held: f64) -> Result<Self> {
        let (size, program_bytes) = model.system_size(plan.symmetric);
        let common = held
            + program_bytes
            + NEWTON_BYTES_PER_SAMPLE * model.samples() as f64
            + 12.0 * size.entries;
        let bytes = |solver: &LinearSolver| common + solver.bytes(&size);
        let choices = if plan.symmetric {
            SYMMETRIC_CHOICES
        } else {
            NONSYMMETRIC_CHOICES
        };
        let choices: Vec<LinearSolver> = choices
            .iter()
            .map(|spec| spec.parse())
            .collect::<Result<_>>()?;
        let fitting = choices
            .iter()
            .find(|solver| bytes(solver) <= plan.memory_limit as f64);
        let solver = plan
            .linear_solver
            .as_ref()
            .or(fitting)
            .unwrap_or(&choices[choices.len() - 1]);
        let advice = match fitting {
            Some(other) => format!("use the linear solver {other}, or the method alg2"),
            None => "use the method alg2 or auto, whose sweeps form no matrix".to_owned(),
        };
        memory::require(bytes(solver), plan.memory_limit, &advice)?;
        let second_best = plan.linear_solver.is_none() && !std::ptr::eq(solver, &choices[0]);
        Ok(Self {
            solver: solver.clone(),
            remedy: second_best.then(|| {
                format!(
                    "less memory: {solver}, because {} would not fit",
                    choices[0]
                )
            }),
            step_work: solver.work(&size) + 12.0 * size.entries,
        })
    }

    /// The σ at which the method, run from a cold start, would have reached this residual.
    pub fn first_sigma(&self, model: &Model<'_>, residual: Option<f64>) -> f64 {
        let relative = residual.map_or(0.0, |residual| {
            knob("S0", 0.1) / model.relative_to_spread(residual)
        });
        relative.clamp(4.0, knob("SMAX", 1e7)) * model.operator.norm_squared()
    }
}

/// The rule that ends the sweeps before they reach the tolerance.
pub struct Handover {
    rule: Rule,
    tolerance: f64,
}

enum Rule {
    Never,
    After(usize),
    /// One Newton step costs this many sweeps.
    ByCost {
        step_cost: f64,
        must: bool,
    },
}

impl Handover {
    pub fn new(model: &Model<'_>, plan: &Plan, newton: Option<&Newton>, tolerance: f64) -> Self {
        let rule = match (newton, plan.warm_start) {
            (None, _) => Rule::Never,
            (_, WarmStart::Sweeps(count)) => Rule::After(count),
            (Some(newton), WarmStart::Auto) => Rule::ByCost {
                step_cost: newton.step_work / sweeps::work(model),
                must: plan.method == Method::Alm,
            },
        };
        Self { rule, tolerance }
    }

    /// Whether Newton's method can take over from sweeps that make no progress.
    pub fn is_possible(&self) -> bool {
        !matches!(self.rule, Rule::Never)
    }

    /// The most sweeps before the hand-over.
    pub fn limit(&self) -> usize {
        if let Rule::After(count) = self.rule {
            count
        } else {
            usize::MAX
        }
    }

    /// `order` is the p of a residual that falls like sweeps⁻ᵖ.
    pub fn is_due(&self, sweeps: usize, residual: f64, order: f64) -> bool {
        let Rule::ByCost { step_cost, must } = self.rule else {
            return sweeps >= self.limit();
        };
        let excess = residual / self.tolerance;
        if must && excess <= knob("NEAR", 2.0) {
            return true;
        }
        let newton = |excess: f64| {
            step_cost * (knob("N0", 4.0) + knob("N1", 10.0) * excess.log10().max(0.0))
        };
        let sweeps_for = |factor: f64| sweeps as f64 * (factor.powf(order.recip()) - 1.0);
        // Sweeps get dearer with each digit and Newton steps do not: go on while the next digit is
        // cheaper by sweeps, or all the remaining ones are.
        let digit = excess.min(10.0);
        sweeps_for(digit) > newton(excess) - newton(excess / digit)
            && (must || sweeps_for(excess) > newton(excess))
    }
}
