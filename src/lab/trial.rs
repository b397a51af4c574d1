//! Running one solver on one system, stage by stage under the clock.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Row, System};
use crate::linear::{Attempt, Backend, Halt, Interrupt, LinearStatus, Memory};
use crate::{Error, LinearSolver, Result, Settings};

/// How solvers are run and measured.
///
/// ```
/// use tgvsolve::lab::{Lab, System};
/// use tgvsolve::linear::{LinearStatus, Matrix};
///
/// let upper = sprs::CsMat::new((2, 2), vec![0, 2, 3], vec![0, 1, 1], vec![2.0, 1.0, 3.0]);
/// let system = System::new("upper", Matrix::new(upper.view())?, vec![1.0, 1.0])?;
/// let lab = Lab::default().tolerance(1e-10);
/// assert!(lab.run(&system, &"jacobi-gmres".parse()?)?.residual <= 1e-10);
/// assert_eq!(lab.run(&system, &"jacobi-cg".parse()?)?.status, LinearStatus::Refused);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Lab {
    tolerance: f64,
    repeat: usize,
    condition: bool,
    error: bool,
    time_limit: Option<Duration>,
    /// Only the threads and the memory are set.
    resources: Settings,
    stop: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            tolerance: 1e-4,
            repeat: 1,
            condition: true,
            error: true,
            time_limit: None,
            resources: Settings::default(),
            stop: Arc::new(|| false),
        }
    }
}

impl Lab {
    /// The relative residual to reach, above 0 and below 1. The default is 1e-4.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Runs set-up and solve this many times after one analysis, and keeps the least time of each.
    /// From the second run on, the shift is known and the memory touched, as within a TGV solve.
    pub fn repeat(self, repeat: usize) -> Self {
        Self { repeat, ..self }
    }

    /// Whether to estimate the condition number, as by default. That is in none of the timings.
    pub fn condition(self, condition: bool) -> Self {
        Self { condition, ..self }
    }

    /// Whether to measure the error in x, as by default. That takes one direct solve for each
    /// system, which is in none of the timings.
    pub fn error(self, error: bool) -> Self {
        Self { error, ..self }
    }

    /// Stops a row this long after its start.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Runs in a pool of this many threads. The default is the current rayon pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.resources = self.resources.threads(threads);
        self
    }

    /// The bytes that a solver may take. The default is what the machine or its cgroup has free.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.resources = self.resources.max_memory(bytes);
        self
    }

    /// Asks `stop` after each iteration and now and then in a factorization; `true` ends the row as
    /// [`LinearStatus::Stopped`].
    pub fn stop_when(mut self, stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.stop = Arc::new(stop);
        self
    }

    /// Finds a setting out of range, before any run.
    pub fn validate(&self) -> Result<()> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::InvalidSetting(format!(
                "the tolerance is {:?}; it must be above 0 and below 1",
                self.tolerance
            )));
        }
        if self.repeat == 0 {
            return Err(Error::InvalidSetting(
                "the number of runs is 0; it must be at least 1".into(),
            ));
        }
        self.resources.validate()
    }

    /// Solves `system` from x = 0. A solver that fails, or does not suit the system, gives a row
    /// that says so.
    ///
    /// # Errors
    ///
    /// Only if a setting is out of range, or the threads cannot be started.
    pub fn run(&self, system: &System, solver: &LinearSolver) -> Result<Row> {
        self.solve(system, solver).map(|(row, _)| row)
    }

    /// As [`run`](Self::run), and returns the x whose residual the row gives.
    pub fn solve(&self, system: &System, solver: &LinearSolver) -> Result<(Row, Vec<f64>)> {
        self.validate()?;
        let solver = &match system.origin().sigma {
            Some(_) => solver.clone().for_newton_systems(),
            None => solver.clone(),
        };
        self.resources.install(|| {
            let mut row = Row::refused(system, solver, self.tolerance);
            let mut x = vec![0.0; row.unknowns];
            let started = Instant::now();
            let is_late = || {
                self.time_limit
                    .is_some_and(|limit| started.elapsed() >= limit)
            };
            let must_stop = || is_late() || (self.stop)();
            match self.measure(system, solver, &mut row, &mut x, &must_stop) {
                Ok(()) => {}
                Err(Halt::Interrupted) => row.status = LinearStatus::Stopped,
                Err(Halt::Pivot | Halt::TooCostly) => row.status = LinearStatus::SetupFailed,
                Err(Halt::Error(error)) => {
                    row.status = match error {
                        Error::InvalidSetting(_) | Error::Memory { .. } => LinearStatus::Refused,
                        _ => LinearStatus::SetupFailed,
                    };
                    row.note = Some(error.to_string());
                }
            }
            if row.status == LinearStatus::Stopped && is_late() {
                row.note = Some("the time limit ended the solve".into());
            }
            Ok((row, x))
        })
    }

    fn measure(
        &self,
        system: &System,
        solver: &LinearSolver,
        row: &mut Row,
        x: &mut [f64],
        must_stop: &(dyn Fn() -> bool + Sync),
    ) -> Attempt {
        let matrix = system.matrix();
        let memory = Memory::new(self.resources.memory_limit()).beside(size_of_val(x) as f64);
        let poll = || match must_stop() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };

        let started = Instant::now();
        let mut backend = Backend::new(solver, matrix, memory)?;
        let interrupt = Interrupt::new(must_stop);
        let limits = backend.limits().until(&interrupt);
        let analysed = backend.analyse(matrix, limits);
        row.analysis_seconds = started.elapsed().as_secs_f64();
        analysed?;

        for run in 0..self.repeat {
            let least = |before: f64, now: f64| if run == 0 { now } else { before.min(now) };
            let (factored, seconds) = timed(|| backend.factor(matrix, limits));
            if run > 0 && matches!(factored, Err(Halt::Interrupted)) {
                return Ok(());
            }
            row.setup_seconds = least(row.setup_seconds, seconds);
            factored?;
            row.describe_factors(&backend);

            row.history.truncate(1);
            // Only the first run may be cut short: a later one would spoil a finished row.
            let mut observer = |residual| {
                row.history.push(residual);
                if run == 0 {
                    poll()
                } else {
                    ControlFlow::Continue(())
                }
            };
            let (outcome, seconds) =
                timed(|| backend.solve(matrix, system.rhs(), x, self.tolerance, &mut observer));
            row.solve_seconds = least(row.solve_seconds, seconds);
            (row.status, row.iterations) = (outcome.status, outcome.iterations);
            row.residual = outcome.residual;
            if poll().is_break() {
                break;
            }
        }

        if self.condition && poll().is_continue() {
            let estimate = backend.condition(matrix, &mut |_| poll());
            row.condition = estimate.map(|estimate| estimate.ratio);
            row.condition_settled = estimate.is_some_and(|estimate| estimate.settled);
        }
        drop(backend);
        if self.error && poll().is_continue() {
            row.error = system.error_of(x, memory, must_stop);
        }
        Ok(())
    }
}

impl fmt::Debug for Lab {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Lab")
            .field("tolerance", &self.tolerance)
            .field("repeat", &self.repeat)
            .field("condition", &self.condition)
            .field("error", &self.error)
            .field("time_limit", &self.time_limit)
            .finish_non_exhaustive()
    }
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}
