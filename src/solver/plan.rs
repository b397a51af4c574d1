//! Settings, checked and with every default filled in.

use std::ops::RangeInclusive;

use super::settings::{
    InnerStop, KrylovTolerance, MatrixForm, Method, Preset, Settings, WarmStart,
};
use crate::model::Model;
use crate::{Error, LinearSolver, Result, memory};

const MOST_THREADS: usize = 1024;

#[derive(Clone, Debug)]
pub struct Plan {
    pub method: Method,
    /// As in [`Settings`]. A caller who picks a method gets a fixed tolerance, so that methods compare.
    pub picture_range: Option<f64>,
    pub linear_solver: Option<LinearSolver>,
    /// Whether the caller's code sees the Newton systems, whose unknowns then keep the image's order.
    pub shows_systems: bool,
    pub warm_start: WarmStart,
    pub symmetric: bool,
    /// The δ of the paper's inner stop, where that is in use.
    pub delta: Option<f64>,
    pub sigma_start: Option<f64>,
    pub sigma_growth: Option<f64>,
    pub krylov_tolerance: KrylovTolerance,
    gamma: Option<f64>,
    paper: bool,
    pub max_sweeps: usize,
    pub max_newton_steps: usize,
    pub memory_limit: u64,
}

impl Settings {
    /// Finds a value out of range, or two that contradict each other, before any solve.
    pub fn validate(&self) -> Result<()> {
        within(
            "the tolerance",
            self.tolerance,
            f64::MIN_POSITIVE..=f64::MAX,
            "a positive number",
        )?;
        within(
            "delta",
            self.delta,
            f64::MIN_POSITIVE..=f64::MAX,
            "a positive number",
        )?;
        within(
            "the first sigma",
            self.sigma_start,
            1e-40..=1e40,
            "from 1e-40 to 1e40",
        )?;
        within(
            "the growth of sigma",
            self.sigma_growth,
            1.0..=1e6,
            "from 1 to 1e6",
        )?;
        within("gamma", self.gamma, 0.0..=1e6, "from 0 to 1e6")?;
        within(
            "the number of threads",
            self.threads,
            1..=MOST_THREADS,
            "from 1 to 1024",
        )?;
        if let Some(KrylovTolerance::Fixed(value)) = self.krylov_tolerance {
            within(
                "the Krylov tolerance",
                Some(value),
                f64::MIN_POSITIVE..=0.9,
                "above 0 and at most 0.9",
            )?;
        }
        if self.delta.is_some() && self.inner_stop == Some(InnerStop::Balanced) {
            return Err(Error::InvalidSetting(
                "delta belongs to the paper's inner stop; leave out one of the two".into(),
            ));
        }
        self.linear_solver
            .iter()
            .try_for_each(|solver| solver.check_symmetry(self.is_symmetric()))
    }

    fn is_paper(&self) -> bool {
        self.preset == Some(Preset::Paper)
    }

    fn is_symmetric(&self) -> bool {
        self.matrix_form
            .map_or(!self.is_paper(), |form| form == MatrixForm::Symmetric)
    }

    fn asks_for_newton(&self) -> bool {
        let numbers = [self.delta, self.sigma_start, self.sigma_growth];
        numbers.iter().any(Option::is_some)
            || self.preset.is_some()
            || self.linear_solver.is_some()
            || self.warm_start.is_some()
            || self.matrix_form.is_some()
            || self.inner_stop.is_some()
            || self.krylov_tolerance.is_some()
    }

    /// Runs `work` on the threads that these settings ask for.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
        self.validate()?;
        match self.threads {
            Some(count) => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
                pool.map_err(|error| {
                    Error::InvalidSetting(format!("cannot start {count} threads: {error}"))
                })?
                .install(work)
            }
            // From inside the pool, a parallel loop starts without waking the caller's thread.
            None => rayon::scope(|_| work()),
        }
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        self.max_memory
            .or_else(memory::available_memory)
            .unwrap_or(u64::MAX)
    }
}

impl Plan {
    /// `watched` says that someone waits for the Newton systems.
    pub fn new(settings: &Settings, watched: bool) -> Self {
        let paper = settings.is_paper();
        let implied = if watched || settings.asks_for_newton() {
            Method::Alm
        } else {
            Method::Auto
        };
        let paper_stop = settings
            .inner_stop
            .map_or(paper || settings.delta.is_some(), |stop| {
                stop == InnerStop::Paper
            });
        Self {
            method: settings.method.unwrap_or(implied),
            picture_range: settings.picture_range.filter(|_| {
                settings.method.unwrap_or(implied) == Method::Auto
                    && !paper
                    && settings.gamma.is_none()
            }),
            linear_solver: settings.linear_solver.clone(),
            shows_systems: watched || settings.linear_solver.iter().any(LinearSolver::is_callers),
            warm_start: settings.warm_start.unwrap_or(if paper {
                WarmStart::Sweeps(0)
            } else {
                WarmStart::Auto
            }),
            symmetric: settings.is_symmetric(),
            delta: paper_stop.then(|| settings.delta.unwrap_or(0.1)),
            sigma_start: settings.sigma_start.or(paper.then_some(4.0)),
            sigma_growth: settings.sigma_growth,
            krylov_tolerance: settings.krylov_tolerance.unwrap_or(if paper {
                KrylovTolerance::Paper
            } else {
                KrylovTolerance::Auto
            }),
            gamma: settings.gamma,
            paper,
            max_sweeps: settings.max_sweeps.unwrap_or(5_000_000),
            max_newton_steps: settings.max_newton_steps.unwrap_or(1000),
            memory_limit: settings.memory_limit(),
        }
    }

    /// Whether σ may jump. A setting that describes a ladder rules that out, and so does the paper's
    /// inner stop, which rounding puts out of reach at such a σ.
    pub fn may_jump(&self) -> bool {
        self.sigma_start
            .or(self.sigma_growth)
            .or(self.delta)
            .is_none()
    }

    /// The γ of ALG2 as printed, where that is asked for. It may not exceed the model's convexity.
    pub fn gamma(&self, model: &Model) -> Option<f64> {
        let convexity = || model.tikhonov.min(model.convexity());
        self.gamma.or(self.paper.then(|| 0.7 * convexity()))
    }
}

fn within<T: PartialOrd + std::fmt::Debug>(
    name: &str,
    value: Option<T>,
    range: RangeInclusive<T>,
    wanted: &str,
) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => Err(Error::InvalidSetting(format!(
            "{name} is {value:?}; it must be {wanted}"
        ))),
        _ => Ok(()),
    }
}
