//! One solve: the start, the sweeps, Newton's method if it is to finish, and the verdict.

use std::mem::take;
use std::sync::Arc;

use super::candidate::Candidate;
use super::choice::SolverChoice;
use super::handover::Handover;
use super::memory::Outline;
use super::monitor::Monitor;
use super::path::Path;
use super::plan::Plan;
use super::sigmas::Sigmas;
use super::sweeps::Sweeps;
use super::{Method, Report, Status, WarmStart, alm};
use crate::model::{Certifier, Layout, Model, Observation, PlaneSet, Variable, Variables};
use crate::{Result, State, memory};

pub struct Strategy<'a> {
    pub model: Model,
    /// The axis that has changed places with x in `model`.
    swapped: Option<usize>,
    /// The layout of the start and of the result.
    pub layout: Layout,
    path: Path,
    plan: &'a Plan,
    pub tolerance: f64,
    /// How Newton's method would run; `None` if the sweeps must finish.
    choice: Option<SolverChoice>,
    /// The bytes that the results of other solves take.
    held: f64,
}

impl<'a> Strategy<'a> {
    /// Refuses a solve that would not fit beside the results of as many `others`.
    pub fn new(
        model: Model,
        observation: &Observation,
        plan: &'a Plan,
        tolerance: f64,
        others: usize,
    ) -> Result<Self> {
        let layout = model.layout;
        let axis = layout.domain.faster_axis().filter(|_| !plan.shows_systems);
        let (model, swapped) = match axis.and_then(|axis| model.swapped(observation, axis)) {
            Some(swapped) => (swapped, axis),
            None => (model, None),
        };
        let path = Path::of(&model, plan.gamma(&model).is_some());
        let mut outline = Outline::of(&model, path, tolerance);
        outline.is_swapped = swapped.is_some();
        // Single precision is nearly always enough for a picture, and the sweeps stay in it if they must.
        outline.is_tight &= plan.picture_range.is_none();
        let held = others as f64 * outline.kept_bytes();
        let advice = if model.channels.len() > 1 {
            "use separate channels, or restore crops of the image"
        } else {
            "restore crops of the image"
        };
        memory::require(held + outline.peak_bytes(), plan.memory_limit, advice)?;
        let choice = match plan.method {
            Method::Alg2 => None,
            Method::Alm => Some(SolverChoice::choose(&model, plan, held, false)?),
            Method::Auto => SolverChoice::choose(&model, plan, held, false).ok(),
        };
        Ok(Self {
            model,
            swapped,
            layout,
            path,
            plan,
            tolerance,
            choice,
            held,
        })
    }

    /// `start` is in the model's units.
    pub fn solve(
        &self,
        observation: &Observation,
        start: Option<State>,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<(Arc<dyn Variables>, Report)> {
        let (model, plan) = (&self.model, self.plan);
        let (certifier, path) = (&mut Certifier::new(model), self.path);
        let handover = Handover::new(model, path, plan, self.choice.as_ref(), self.tolerance);
        let resumed = start.is_some();
        let cold = !resumed && self.choice.is_some() && plan.warm_start == WarmStart::Sweeps(0);
        let mut best = Candidate::new(self.first_variables(start, cold)?, certifier)?;
        monitor.record(best.residuals.total);

        let mut end = monitor
            .poll()
            .or(best.meets(self.tolerance).then_some(Status::Converged));
        if end.is_none() {
            let residual = resumed.then_some(best.residuals.total);
            (best, end) = Sweeps::new(model, path, plan, &handover, residual, self.tolerance)
                .run(best, certifier, monitor)?;
        }
        let choice = self.choice.as_ref().filter(|_| end.is_none());
        if let Some(choice) = choice {
            let sigmas = match plan.sigma_start {
                Some(sigma) => Sigmas::ladder(model, plan, sigma),
                None if cold => Sigmas::cold(model, plan),
                None => handover.sigmas(&best.residuals, monitor.tolerance),
            };
            let stiff = (sigmas.needs_double(model))
                .then(|| SolverChoice::choose(model, plan, self.held, true))
                .transpose()?;
            let choice = stiff.as_ref().unwrap_or(choice);
            monitor.remedies.extend(choice.remedy.clone());
            let (improved, status) = alm::run(certifier, best, sigmas, choice, plan, monitor)?;
            (best, end) = (improved, Some(status));
        } else if resumed && monitor.sweeps == 0 {
            // A chain of resumed solves must not become a chain of views.
            best =
                best.map(|start| Box::new(PlaneSet::copy(&start, &model.layout, &Variable::ALL)));
        }

        let converged = best.meets(monitor.tolerance).then_some(Status::Converged);
        let value = certifier.value(&best.variables)?;
        let finite = |bound: f64| bound.is_finite().then_some(bound);
        let report = Report {
            status: converged.or(end).unwrap_or(Status::Stalled),
            data_term: observation.data_term,
            background: observation.background,
            min: finite(model.bounds.0),
            max: finite(model.bounds.1),
            alpha1: model.stated.alpha1,
            alpha0: model.stated.alpha0,
            tikhonov: model.stated.tikhonov,
            nu: model.stated.nu,
            tolerance: monitor.tolerance,
            residual: best.residuals.total,
            gap: value.gap,
            objective: value.objective,
            seconds: monitor.seconds(),
            method: choice.map_or(Method::Alg2, |_| Method::Alm),
            linear_solver: (monitor.linear_solver.take())
                .or(choice.map(|choice| choice.solver.to_string())),
            preconditioner: monitor.preconditioner.take(),
            factor_bytes: monitor.factor_bytes,
            sweeps: monitor.sweeps,
            newton_steps: monitor.newton_steps,
            outer: take(&mut monitor.outer),
            remedies: take(&mut monitor.remedies),
            history: take(&mut monitor.history),
        };
        Ok(match self.swapped {
            Some(axis) => (Arc::new(model.layout.swap(&best.variables, axis)), report),
            None => (Arc::new(best.variables), report),
        })
    }

    fn first_variables(&self, start: Option<State>, cold: bool) -> Result<Box<dyn Variables>> {
        let model = &self.model;
        Ok(match start {
            _ if model.data_norm() == 0.0 => Box::new(PlaneSet::default()),
            Some(start) => match self.swapped {
                Some(axis) => Box::new(self.layout.swap(&start, axis)),
                None => Box::new(start),
            },
            // Where a constant explains the data, the first guess is the minimiser.
            None if cold && model.data_spread() > 0.0 => Box::new(model.cold_start()?),
            None => Box::new(model.first_guess()?),
        })
    }
}
