//! One solve: the start, the sweeps, Newton's method if it is to finish, and the verdict.

use super::handover::{Handover, Newton};
use super::monitor::Monitor;
use super::plan::Plan;
use super::{Method, Report, Status, WarmStart, alm, sweeps};
use crate::model::{Certifier, Iterate, Model};
use crate::{Result, memory};

pub struct Strategy<'a> {
    model: Model<'a>,
    plan: &'a Plan,
    /// How Newton's method would run; `None` if the sweeps must finish.
    newton: Option<Newton>,
}

/// An iterate and its recomputed residual.
pub struct Candidate {
    pub iterate: Iterate,
    pub residual: f64,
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
        let newton = match plan.method {
            Method::Alg2 => None,
            Method::Alm => Some(Newton::choose(&model, plan, held)?),
            Method::Auto => Newton::choose(&model, plan, held).ok(),
        };
        Ok(Self {
            model,
            plan,
            newton,
        })
    }

    pub fn solve(
        &self,
        start: Option<Iterate>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<(Iterate, Report)> {
        let Self { model, plan, .. } = *self;
        let mut certifier = Certifier::new(model);
        let resumed = start.is_some();
        let cold = !resumed && self.newton.is_some() && plan.warm_start == WarmStart::Sweeps(0);
        let iterate = match start {
            _ if model.data_norm() == 0.0 => Iterate::zeros(model.samples()),
            Some(mut start) => {
                model.groups().project(&mut start.y);
                start
            }
            None if cold && model.data_spread() > 0.0 => model.cold_start(),
            None => model.first_guess(),
        };
        let mut best = Candidate {
            residual: certifier.residuals(&iterate).total,
            iterate,
        };
        monitor.record(best.residual);

        let mut end = monitor
            .poll()
            .or((best.residual <= monitor.tolerance).then_some(Status::Converged));
        if end.is_none() {
            let handover = Handover::new(&model, plan, self.newton.as_ref(), monitor.tolerance);
            (best, end) = sweeps::run(&mut certifier, best, resumed, plan, &handover, monitor);
        }
        let mut linear_solver = None;
        if let (None, Some(newton)) = (end, &self.newton) {
            newton
                .remedy
                .iter()
                .for_each(|remedy| monitor.remedy(remedy.clone()));
            let sigma = plan
                .sigma_start
                .unwrap_or(newton.first_sigma(&model, (!cold).then_some(best.residual)));
            end = Some(alm::run(
                &mut certifier,
                &mut best,
                sigma,
                &newton.solver,
                plan,
                monitor,
            )?);
            linear_solver = Some(newton.solver.to_string());
        }

        let report = Report {
            status: if best.residual <= monitor.tolerance {
                Status::Converged
            } else {
                end.unwrap_or(Status::Stalled)
            },
            alpha1: model.alpha1.mean(),
            alpha0: model.alpha0.mean(),
            tikhonov: model.tikhonov,
            nu: model.nu,
            tolerance: monitor.tolerance,
            residual: best.residual,
            gap: certifier.gap(&best.iterate),
            objective: certifier.objective(&best.iterate),
            seconds: monitor.seconds(),
            method: if linear_solver.is_some() {
                Method::Alm
            } else {
                Method::Alg2
            },
            linear_solver,
            sweeps: monitor.sweeps,
            newton_steps: monitor.newton_steps,
            outer: std::mem::take(&mut monitor.outer),
            remedies: std::mem::take(&mut monitor.remedies),
            history: std::mem::take(&mut monitor.history),
        };
        Ok((best.iterate, report))
    }
}
