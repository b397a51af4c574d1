//! Algorithm 1 of the paper: the augmented Lagrangian method.

use super::Status;
use super::candidate::Candidate;
use super::choice::SolverChoice;
use super::monitor::Monitor;
use super::newton::{Best, InnerEnd, Newton};
use super::plan::Plan;
use super::sigmas::Sigmas;
use crate::Result;
use crate::model::{Certifier, Feasible, Iterate};

/// Improves `start` until it meets the tolerance or something else ends the solve.
pub fn run(
    certifier: &mut Certifier<'_>,
    start: Candidate,
    sigmas: Sigmas,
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
    let status = improve(certifier, &mut best, sigmas, choice, plan, monitor)?;
    let best = Candidate {
        variables: Feasible::new(model, best.iterate),
        residuals: best.residuals,
    };
    Ok((best.boxed(), status))
}

fn improve(
    certifier: &mut Certifier<'_>,
    best: &mut Best,
    mut sigmas: Sigmas,
    choice: &SolverChoice,
    plan: &Plan,
    monitor: &mut Monitor<'_, '_>,
) -> Result<Status> {
    let program = certifier.model.assemble()?;
    let mut iterate = best.iterate.clone();
    let mut multipliers = iterate.y.clone();

    let mut newton = Newton::new(&program, certifier, best, choice, plan)?;
    loop {
        // Solve F(x) = 0 for fixed λ, μ and σ.
        let end = newton.solve(&mut iterate, &multipliers, &sigmas, monitor)?;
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
