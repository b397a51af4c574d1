//! One solve: the start, the sweeps, Newton's method if it is to finish, and the verdict.

use std::mem::take;

use super::candidate::Candidate;
use super::choice::SolverChoice;
use super::handover::Handover;
use super::monitor::Monitor;
use super::plan::Plan;
use super::sweeps::{self, Sweeps};
use super::{Method, Report, Status, WarmStart, alm};
use crate::model::{Certifier, Iterate, Model};
use crate::{Result, memory};

pub struct Strategy<'a> {
    model: Model<'a>,
    plan: &'a Plan,
    /// How Newton's method would run; `None` if the sweeps must finish.
    choice: Option<SolverChoice>,
}

impl<'a> Strategy<'a> {
    /// Refuses a solve that would not fit beside an iterate of `other_samples`.
    pub fn new(
        model: Model<'a>,
        plan: &'a Plan,
        tolerance: f64,
        other_samples: usize,
    ) -> Result<Self> {
        let held = 72.0 * other_samples as f64;
        let advice = if model.channels.len() > 1 {
            "use separate channels, or restore crops of the image"
        } else {
            "restore crops of the image"
        };
        memory::require(
            held + sweeps::bytes(&model, tolerance),
            plan.memory_limit,
            advice,
        )?;
        let choice = match plan.method {
            Method::Alg2 => None,
            Method::Alm => Some(SolverChoice::choose(&model, plan, held)?),
            Method::Auto => SolverChoice::choose(&model, plan, held).ok(),
        };
        Ok(Self {
            model,
            plan,
            choice,
        })
    }

    pub fn solve(
        &self,
        start: Option<Iterate>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<(Iterate, Report)> {
        let Self { model, plan, .. } = *self;
        let certifier = &mut Certifier::new(model);
        let handover = Handover::new(model, plan, self.choice.as_ref(), monitor.tolerance);
        let resumed = start.is_some();
        let cold = !resumed && self.choice.is_some() && plan.warm_start == WarmStart::Sweeps(0);
        let mut best = Candidate::new(self.first_iterate(start, cold), certifier);
        monitor.record(best.residuals.total);

        let mut end = monitor
            .poll()
            .or(best.meets(monitor.tolerance).then_some(Status::Converged));
        if end.is_none() {
            let sweeps = Sweeps::new(
                model,
                plan,
                &handover,
                resumed.then_some(best.residuals.total),
            );
            (best, end) = sweeps.run(best, certifier, monitor);
        }
        let choice = self.choice.as_ref().filter(|_| end.is_none());
        if let Some(choice) = choice {
            monitor.remedies.extend(choice.remedy.clone());
            let sigmas = match plan.sigma_start.or(cold.then(|| handover.cold_sigma())) {
                Some(sigma) => [sigma; 2],
                None => handover.first_sigmas(&best.residuals),
            };
            end = Some(alm::run(
                certifier, &mut best, sigmas, choice, plan, monitor,
            )?);
        }

        let converged = best.meets(monitor.tolerance).then_some(Status::Converged);
        let report = Report {
            status: converged.or(end).unwrap_or(Status::Stalled),
            alpha1: model.alpha1.mean(),
            alpha0: model.alpha0.mean(),
            tikhonov: model.tikhonov,
            nu: model.nu,
            tolerance: monitor.tolerance,
            residual: best.residuals.total,
            gap: certifier.gap(&best.iterate),
            objective: certifier.objective(&best.iterate),
            seconds: monitor.seconds(),
            method: choice.map_or(Method::Alg2, |_| Method::Alm),
            linear_solver: choice.map(|choice| choice.solver.to_string()),
            sweeps: monitor.sweeps,
            newton_steps: monitor.newton_steps,
            outer: take(&mut monitor.outer),
            remedies: take(&mut monitor.remedies),
            history: take(&mut monitor.history),
        };
        Ok((best.iterate, report))
    }

    fn first_iterate(&self, start: Option<Iterate>, cold: bool) -> Iterate {
        let model = self.model;
        match start {
            _ if model.data_norm() == 0.0 => Iterate::zeros(model.samples()),
            Some(mut start) => {
                model.groups().project(&mut start.y);
                start
            }
            // Where a constant explains the data, the first guess is the minimiser.
            None if cold && model.data_spread() > 0.0 => model.cold_start(),
            None => model.first_guess(),
        }
    }
}
