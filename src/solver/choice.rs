//! Which linear solver Newton's method would use, and what a step would cost.

use super::plan::Plan;
use crate::linear::{Memory, SystemSize};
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
/// The copies of A and B that the caller's code gets, and W, take about as much as the program.
const SPLITTING_FACTOR: f64 = 2.0;
/// A value and a column.
const ENTRY_BYTES: f64 = 12.0;
/// The nanoseconds of a step outside the linear solver, for each entry of the matrix. Fitted on
/// grey denoising of 256² to 1024² pixels.
const STEP_WORK: f64 = 25.0;
/// The factorization of `ilu2` has two sides, so more threads than these gain it nothing.
const ILU2_THREADS: f64 = 2.0;

/// How Newton's method would run on a model.
pub struct SolverChoice {
    pub solver: LinearSolver,
    /// Why the solver is not the fastest one.
    pub remedy: Option<String>,
    pub fallback: Option<Fallback>,
    /// The iterations of one solve beyond which a stronger preconditioner is faster.
    pub patience: usize,
    /// The work of one step, in nanoseconds of one reference core.
    pub step_work: f64,
    /// What is left for the linear solver.
    pub memory: Memory,
}

/// The complete factorization that takes over where `ilu2`, whose cost depends on the picture,
/// turns out to be slower.
#[derive(Clone)]
pub struct Fallback {
    pub solver: LinearSolver,
    /// The work of `ilu2` on one system that takes as long.
    pub work: f64,
    pub patience: usize,
}

impl SolverChoice {
    /// The plan's solver, or else the fastest, if it fits in memory beside `held` bytes.
    /// `needs_double` says that σ is beyond what single precision factors well.
    pub fn choose(model: &Model, plan: &Plan, held: f64, needs_double: bool) -> Result<Self> {
        model.require_matrix()?;
        let (size, program_bytes) = model.system_size(plan.symmetric);
        let domain = &model.layout.domain;
        let numbers = domain.unknowns() + domain.multipliers() + model.pointwise_terms().len();
        let common = held
            + program_bytes
                * if plan.shows_systems {
                    SPLITTING_FACTOR
                } else {
                    1.0
                }
            + NEWTON_BYTES * (numbers * model.samples()) as f64
            + ENTRY_BYTES * size.entries;
        let memory = Memory::new(plan.memory_limit).beside(common);
        let fits = |solver: &&LinearSolver| memory.fits(solver.bytes(&size));

        let ranking = fastest_first(&size, needs_double)?;
        let mut fitting = ranking.iter().filter(fits);
        let named = (plan.linear_solver.clone()).map(LinearSolver::for_newton_systems);
        let (first, second) = (fitting.next(), fitting.next());
        let leanest = ranking.iter().find(|solver| solver.is_ilu2());
        let solver = (named.as_ref().or(first).or(leanest)).unwrap_or(&ranking[0]);
        let advice = match first {
            Some(other) => format!("use the linear solver {other}, or the method alg2"),
            None => "use the method alg2 or auto, whose sweeps form no matrix".to_owned(),
        };
        memory::require(common + solver.bytes(&size), plan.memory_limit, &advice)?;

        let is_free = named.is_none();
        let direct_fits = ranking.iter().filter(fits).any(LinearSolver::is_direct);
        let patience = |solver: &LinearSolver| match is_free && direct_fits && !solver.is_ilu2() {
            true => DISSECTION_PATIENCE,
            false if solver.chooses_its_fill() => ILU_PATIENCE,
            false => usize::MAX,
        };
        let fallback = second.filter(|_| is_free && solver.is_ilu2());
        let fastest = &ranking[0];
        Ok(Self {
            solver: solver.clone(),
            remedy: (is_free && !std::ptr::eq(solver, fastest))
                .then(|| format!("less memory: {solver}, because {fastest} would not fit")),
            fallback: fallback.map(|other| Fallback {
                solver: other.clone(),
                work: other.work(&size) / slowness(solver),
                patience: patience(other),
            }),
            patience: patience(solver),
            step_work: solver.work(&size) * slowness(solver) + STEP_WORK * size.entries,
            memory,
        })
    }
}

/// The factor on a solver's work for the threads that it leaves idle.
fn slowness(solver: &LinearSolver) -> f64 {
    match solver.is_ilu2() {
        true => (rayon::current_num_threads() as f64 / ILU2_THREADS).max(1.0),
        false => 1.0,
    }
}

fn fastest_first(size: &SystemSize, needs_double: bool) -> Result<[LinearSolver; 3]> {
    let krylov = if size.symmetric { "cg" } else { "bicgstab" };
    let incomplete: LinearSolver = format!("ilu2-{krylov}").parse()?;
    let single: LinearSolver = format!("dissection-{krylov}").parse()?;
    let double: LinearSolver = "direct".parse()?;
    let incomplete_work = incomplete.work(size) * slowness(&incomplete);
    // Only `direct` has an order for an operator that couples distant pixels.
    Ok(if size.unknowns < SMALL_SYSTEM || !size.is_local() {
        [double, single, incomplete]
    } else if needs_double {
        match incomplete_work < double.work(size) {
            true => [incomplete, double, single],
            false => [double, incomplete, single],
        }
    } else if incomplete_work < single.work(size) {
        [incomplete, single, double]
    } else {
        [single, double, incomplete]
    })
}
