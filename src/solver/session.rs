//! From a problem to its solution: one solve for each independent model.

use std::ops::ControlFlow;

use ndarray::{ArrayView, Dimension};

use super::monitor::{Hooks, Monitor, NewtonSystem, Progress};
use super::plan::Plan;
use super::strategy::Strategy;
use super::{Settings, Solution};
use crate::{Problem, Result, State, Weights};

/// Denoises a `(height, width)` or `(height, width, channels)` image.
///
/// ```
/// use ndarray::array;
/// use tgvsolve::{Settings, Weights};
///
/// let noisy = array![[0.1, 0.3, 0.1], [0.2, 0.1, 0.2]];
/// let settings = Settings::default().tolerance(1e-8).linear_solver("direct".parse()?);
/// let solution = tgvsolve::denoise(noisy.view(), Weights::new(0.05, 0.1), &settings)?;
/// assert!(solution.converged());
/// assert!(solution.image()[(0, 1)] < 0.3);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn denoise<D: Dimension>(
    image: ArrayView<'_, f64, D>,
    weights: Weights,
    settings: &Settings,
) -> Result<Solution<D>> {
    Problem::denoise(image)?.solve(&weights, settings)
}

impl<D: Dimension> Problem<D> {
    /// Finds the minimiser. A [`Session`] adds a starting state and callbacks.
    pub fn solve(&self, weights: &Weights, settings: &Settings) -> Result<Solution<D>> {
        Session::new(self, weights, settings).solve()
    }
}

/// A solve with a starting state or callbacks.
///
/// ```
/// use std::ops::ControlFlow;
/// use tgvsolve::{Problem, Session, Settings, Status, Weights};
///
/// let image = ndarray::Array2::from_shape_fn((16, 16), |(y, x)| ((x * y) % 7) as f64);
/// let (problem, weights) = (Problem::denoise(image.view())?, Weights::new(0.5, 1.0));
/// let settings = Settings::default().tolerance(1e-7);
///
/// let rough = Session::new(&problem, &weights, &settings)
///     .on_progress(|progress| match progress.latest.residual < 1e-2 {
///         true => ControlFlow::Break(()),
///         false => ControlFlow::Continue(()),
///     })
///     .solve()?;
/// assert_eq!(rough.status(), Status::Interrupted);
///
/// let resumed = Session::new(&problem, &weights, &settings).start_from(rough.state()).solve()?;
/// assert!(resumed.converged());
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[must_use]
pub struct Session<'a, D> {
    problem: &'a Problem<D>,
    weights: &'a Weights,
    settings: &'a Settings,
    start: Option<&'a State>,
    hooks: Hooks<'a>,
}

impl<'a, D: Dimension> Session<'a, D> {
    /// Nothing runs until [`solve`](Self::solve).
    pub fn new(problem: &'a Problem<D>, weights: &'a Weights, settings: &'a Settings) -> Self {
        Self {
            problem,
            weights,
            settings,
            start: None,
            hooks: Hooks::default(),
        }
    }

    /// Starts from an earlier solution of the same size, which may have had other weights.
    pub fn start_from(self, state: &'a State) -> Self {
        Self {
            start: Some(state),
            ..self
        }
    }

    /// Calls `callback` between iterations. `Break` ends the solve with
    /// [`Status::Interrupted`](crate::Status::Interrupted) and the best iterate.
    pub fn on_progress(
        mut self,
        callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.hooks.progress = Some(Box::new(callback));
        self
    }

    /// Calls `callback` with each Newton system; its error ends the solve. Unless the settings name
    /// a method, this selects [`Method::Alm`](crate::Method::Alm).
    pub fn on_system(
        mut self,
        callback: impl FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a,
    ) -> Self {
        self.hooks.system = Some(Box::new(callback));
        self
    }

    /// Finds the minimiser.
    ///
    /// # Errors
    ///
    /// If a weight, a setting or the starting state does not suit the problem, or the solve would
    /// not fit in memory. Stopping short of the tolerance is no error: see [`Solution::status`].
    pub fn solve(self) -> Result<Solution<D>> {
        self.settings.install(|| self.solve_each())
    }

    /// Finds at once the errors with which [`solve`](Self::solve) would refuse to start.
    pub fn check(&self) -> Result<()> {
        self.settings.validate()?;
        self.strategies(&self.plan()).map(drop)
    }

    fn plan(&self) -> Plan {
        Plan::new(self.settings, self.hooks.system.is_some())
    }

    /// One for each independent solve.
    fn strategies<'p>(&self, plan: &'p Plan) -> Result<Vec<Strategy<'p>>> {
        let observation = &self.problem.observation;
        let models = self.weights.models(observation)?;
        if let Some(state) = self.start {
            state.check_fits(&observation.layout())?;
        }
        let others = models.len() - 1;
        let strategy = |model| {
            let default = observation.task.default_tolerance(&model);
            Strategy::new(
                model,
                observation,
                plan,
                self.settings.tolerance.unwrap_or(default),
                others,
            )
        };
        models.into_iter().map(strategy).collect()
    }

    fn solve_each(mut self) -> Result<Solution<D>> {
        let (observation, plan) = (&self.problem.observation, self.plan());
        let strategies = self.strategies(&plan)?;
        self.hooks.deadline = self.settings.deadline();

        let (count, mut states, mut reports) = (strategies.len(), Vec::new(), Vec::new());
        for (index, strategy) in strategies.into_iter().enumerate() {
            let (layout, unit) = (strategy.layout, strategy.model.unit);
            let mut monitor = Monitor::new(&mut self.hooks, index, count, strategy.tolerance);
            let channels = index * layout.channels..(index + 1) * layout.channels;
            let start = (self.start).map(|state| state.of_channels(channels, unit.recip()));
            let (variables, report) = strategy.solve(observation, start, &mut monitor)?;
            states.push(State::new(
                variables,
                layout,
                observation.has_channel_axis,
                unit,
            ));
            reports.push(report);
        }
        let state = states.into_iter().reduce(State::join_channels);
        let state = state.expect("a problem has a channel");
        Ok(Solution::new(state, observation.frame(), reports))
    }
}
