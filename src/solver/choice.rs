//! Which linear solver Newton's method would use, and what a step would cost.

use super::plan::Plan;
use crate::model::Model;
use crate::{LinearSolver, Result, memory};

/// Below this many unknowns, single precision saves less than its Krylov iterations cost.
const SMALL_SYSTEM: f64 = 1e4;
/// With more iterations, `dissection` is well behind a factorization in double precision.
const DISSECTION_PATIENCE: usize = 10;
/// More fill takes memory, so it waits until the iterations have plainly got out of hand.
const ILU_PATIENCE: usize = 250;
/// The iterate, the best iterate and the vectors of a Newton step, for each unknown and multiplier.
const NEWTON_BYTES: f64 = 52.5;

/// How Newton's method would run on a model.
pub struct SolverChoice {
    pub solver: LinearSolver,
    /// Why the solver is not the fastest one.
    pub remedy: Option<String>,
    /// The iterations of one solve beyond which a stronger preconditioner is faster.
    pub patience: usize,
    /// The work of one step, in nanoseconds of one reference core.
    pub step_work: f64,
}

impl SolverChoice {
    /// The plan's solver, or else the fastest, if it fits in memory beside `held` bytes.
    pub fn choose(model: &Model, plan: &Plan, held: f64) -> Result<Self> {
        model.require_matrix()?;
        let (size, program_bytes) = model.system_size(plan.symmetric);
        let domain = &model.layout.domain;
        let numbers = domain.unknowns() + domain.multipliers() + model.pointwise_terms().len();
        let common = held
            + program_bytes
            + NEWTON_BYTES * (numbers * model.samples()) as f64
            + 12.0 * size.entries;
        let bytes = |solver: &LinearSolver| common + solver.bytes(&size);
        let dissection = if plan.symmetric {
            "dissection-cg"
        } else {
            "dissection-bicgstab"
        };
        // Fastest first. Only `direct` has an order for an operator that couples distant pixels.
        let mut choices: [LinearSolver; 3] = [
            dissection.parse()?,
            "direct".parse()?,
            "ilu-bicgstab".parse()?,
        ];
        let direct_fits = bytes(&choices[1]) <= plan.memory_limit as f64;
        if size.unknowns < SMALL_SYSTEM || !size.is_local() {
            choices.swap(0, 1);
        }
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
            patience: match plan.linear_solver.is_none() && direct_fits {
                true => DISSECTION_PATIENCE,
                false if solver.chooses_its_fill() => ILU_PATIENCE,
                false => usize::MAX,
            },
            step_work: solver.work(&size) + 70.0 * size.entries,
        })
    }
}
