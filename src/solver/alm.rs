//! Algorithm 1 of the paper: the augmented Lagrangian method.

use super::Status;
use super::candidate::Candidate;
use super::choice::SolverChoice;
use super::monitor::Monitor;
use super::newton::{Best, InnerEnd, Newton};
use super::plan::Plan;
use crate::Result;
use crate::model::{Certifier, Feasible, Iterate};

/// Beyond this multiple of ‖A‖, rounding σ·BᵀB leaves too little of A in the Newton matrix.
const LARGEST_SIGMA: f64 = 1e12;
/// The outer steps at one σ without a better residual that count as a stall.
const PATIENCE: usize = 6;
/// The failed Newton loops that are answered with a smaller σ.
const RETREATS: usize = 4;

/// Improves `start` until it meets the tolerance or something else ends the solve.
pub fn run(
    certifier: &mut Certifier<'_>,
    start: Candidate,
    first_sigmas: [f64; 2],
    choice: &SolverChoice,
    plan: &Plan,
    monitor: &mut Monitor<'_, '_>,
) -> Result<(Candidate, Status)> {
    let model = certifier.model;
    let mut best = Best {
        iterate: Iterate::new(model, &start.variables),
        residuals: start.residuals,
    };
    drop(start);
    let status = improve(certifier, &mut best, first_sigmas, choice, plan, monitor)?;
    let best = Candidate {
        variables: Feasible::new(model, best.iterate),
        residuals: best.residuals,
    };
    Ok((best.boxed(), status))
}

fn improve(
    certifier: &mut Certifier<'_>,
    best: &mut Best,
    first_sigmas: [f64; 2],
    choice: &SolverChoice,
    plan: &Plan,
    monitor: &mut Monitor<'_, '_>,
) -> Result<Status> {
    let program = certifier.model.assemble()?;
    let mut iterate = best.iterate.clone();
    let mut multipliers = iterate.y.clone();
    let mut sigmas = Sigmas::new(first_sigmas, plan.sigma_growth, program.scale);
    let mut newton = Newton::new(&program, certifier, best, choice, plan)?;
    loop {
        // Solve F(x) = 0 for fixed λ, μ and σ.
        let end = newton.solve(&mut iterate, &multipliers, sigmas.sigma, monitor)?;
        let stop = match end {
            InnerEnd::Stop(status) => Some(status),
            InnerEnd::Solved => sigmas.advance(newton.residual(), false),
            InnerEnd::Settled => sigmas.advance(newton.residual(), true),
            InnerEnd::Failed => {
                newton.return_to_best(&mut iterate);
                sigmas.retreat(monitor)
            }
        };
        if let Some(status) = monitor.poll().filter(|_| stop.is_none()).or(stop) {
            return Ok(status);
        }
        // λ ← p, μ ← q.
        multipliers.copy_from_slice(&iterate.y);
    }
}

/// The sequence of σ.
struct Sigmas {
    sigma: f64,
    /// The least value after this one.
    next: f64,
    growth: f64,
    ceiling: f64,
    retreats: usize,
    /// The last residual that counted as progress, and the hopeless outer steps since.
    mark: f64,
    idle: usize,
}

impl Sigmas {
    fn new([sigma, next]: [f64; 2], growth: f64, scale: f64) -> Self {
        let ceiling = if growth > 1.0 {
            sigma.max(LARGEST_SIGMA * scale)
        } else {
            sigma
        };
        Self {
            sigma,
            next,
            growth,
            ceiling,
            retreats: 0,
            mark: f64::INFINITY,
            idle: 0,
        }
    }

    fn advance(&mut self, residual: f64, settled: bool) -> Option<Status> {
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

    fn retreat(&mut self, monitor: &mut Monitor<'_, '_>) -> Option<Status> {
        if self.retreats == RETREATS {
            return Some(Status::NumericalFailure);
        }
        let failed = self.sigma;
        (self.sigma, self.retreats) = (failed / 16.0, self.retreats + 1);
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
