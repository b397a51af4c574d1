//! The one place that counts, keeps time, calls the user back and decides to stop.

use std::ops::ControlFlow;
use std::time::Instant;

use super::report::{Checkpoint, OuterStep, Status};
use crate::Result;
use crate::linear::Matrix;

/// What a progress callback sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Which independent solve is running, counted from 0.
    pub solve: usize,
    /// How many there are.
    pub solves: usize,
    /// The residual to reach.
    pub tolerance: f64,
    /// The last residual that was measured.
    pub latest: Checkpoint,
    /// The finished steps of the augmented Lagrangian method.
    pub outer: &'a [OuterStep],
}

/// The linear system of one Newton step, before it is solved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NewtonSystem<'a> {
    /// The Schur complement `A + BᵀWB`. [`Matrix::splitting`] has its parts.
    pub matrix: &'a Matrix,
    /// The right-hand side.
    pub rhs: &'a [f64],
    /// The penalty.
    pub sigma: f64,
    /// Which independent solve it belongs to, counted from 0.
    pub solve: usize,
    /// Which step of the augmented Lagrangian method, counted from 1.
    pub outer: usize,
    /// Which Newton step at this σ, counted from 1.
    pub step: usize,
}

type OnProgress<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a>;
type OnSystem<'a> = Box<dyn FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a>;

/// What all solves of one session share.
#[derive(Default)]
pub struct Hooks<'a> {
    pub progress: Option<OnProgress<'a>>,
    pub system: Option<OnSystem<'a>>,
    pub deadline: Option<Instant>,
    /// Once the callback has asked to stop, every later solve stops too.
    pub interrupted: bool,
}

pub struct Monitor<'m, 'a> {
    hooks: &'m mut Hooks<'a>,
    /// This solve's number, and how many there are.
    solve: usize,
    solves: usize,
    started: Instant,
    pub tolerance: f64,
    pub sweeps: usize,
    pub newton_steps: usize,
    pub history: Vec<Checkpoint>,
    pub outer: Vec<OuterStep>,
    pub remedies: Vec<String>,
    /// What factored the last Newton system, and the size of the largest factor.
    pub linear_solver: Option<String>,
    pub preconditioner: Option<String>,
    pub factor_bytes: Option<u64>,
}

impl<'m, 'a> Monitor<'m, 'a> {
    pub fn new(hooks: &'m mut Hooks<'a>, solve: usize, solves: usize, tolerance: f64) -> Self {
        let (history, outer, remedies) = Default::default();
        Self {
            hooks,
            solve,
            solves,
            started: Instant::now(),
            tolerance,
            sweeps: 0,
            newton_steps: 0,
            history,
            outer,
            remedies,
            linear_solver: None,
            preconditioner: None,
            factor_bytes: None,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn record(&mut self, residual: f64) {
        let point = Checkpoint {
            seconds: self.seconds(),
            residual,
            sweeps: self.sweeps,
            newton_steps: self.newton_steps,
        };
        // A long run of sweeps keeps a point for each hundredth of its length.
        if let [.., earlier, last] = self.history[..]
            && (last.newton_steps, point.newton_steps) == (0, 0)
            && last.sweeps - earlier.sweeps <= earlier.sweeps / 100
        {
            self.history.pop();
        }
        if residual.is_finite() {
            self.history.push(point);
        }
    }

    /// Calls the user back, and says whether the user or the clock ends the solve.
    pub fn poll(&mut self) -> Option<Status> {
        let latest = self.history.last().copied().unwrap_or_default();
        let progress = Progress {
            solve: self.solve,
            solves: self.solves,
            tolerance: self.tolerance,
            latest,
            outer: &self.outer,
        };
        if !self.hooks.interrupted {
            self.hooks.interrupted = self
                .hooks
                .progress
                .as_mut()
                .is_some_and(|hook| hook(&progress).is_break());
        }
        if self.hooks.interrupted {
            return Some(Status::Interrupted);
        }
        self.hooks
            .deadline
            .filter(|&deadline| Instant::now() >= deadline)
            .map(|_| Status::TimeLimit)
    }

    /// Shows a Newton system to whoever asked for them.
    pub fn offer(&mut self, matrix: &Matrix, rhs: &[f64], sigma: f64, step: usize) -> Result<()> {
        let system = NewtonSystem {
            matrix,
            rhs,
            sigma,
            solve: self.solve,
            outer: self.outer.len() + 1,
            step,
        };
        self.hooks
            .system
            .as_mut()
            .map_or(Ok(()), |hook| hook(&system))
    }

    /// Notes a change of course, unless the report has those words already.
    pub fn remedy(&mut self, text: String) {
        if !self.remedies.contains(&text) {
            self.remedies.push(text);
        }
    }
}
