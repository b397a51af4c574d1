//! The solves of one page in turn, under one clock and one set of callbacks.

use std::ops::ControlFlow;
use std::time::Instant;

use ndarray::IxDyn;

use crate::{NewtonSystem, Problem, Progress, Result, Session, Settings, Solution, State, Weights};

pub type ProgressHook<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a>;
pub type SystemHook<'a> = Box<dyn FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a>;

pub struct Solves<'a> {
    pub progress: Option<ProgressHook<'a>>,
    pub system: Option<SystemHook<'a>>,
    /// The time limit counts from here.
    pub started: Instant,
    /// Once the callback has asked to stop, every later solve stops too.
    is_stopped: bool,
}

impl Solves<'_> {
    pub fn new() -> Self {
        Self {
            progress: None,
            system: None,
            started: Instant::now(),
            is_stopped: false,
        }
    }

    /// `solve` is this one's number among the page's `solves`.
    pub fn run(
        &mut self,
        (problem, weights): (Problem<IxDyn>, Weights),
        mut settings: Settings,
        start: Option<&State>,
        (solve, solves): (usize, usize),
    ) -> Result<Solution<IxDyn>> {
        if let Some(limit) = &mut settings.time_limit {
            *limit = limit.saturating_sub(self.started.elapsed());
        }
        let mut session = Session::new(&problem, &weights, &settings);
        if let Some(start) = start {
            session = session.start_from(start);
        }
        if let Some(hook) = &mut self.progress {
            let is_stopped = &mut self.is_stopped;
            session = session.on_progress(move |progress| {
                *is_stopped = *is_stopped
                    || hook(&Progress {
                        solve,
                        solves,
                        ..*progress
                    })
                    .is_break();
                match is_stopped {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
        }
        if let Some(hook) = &mut self.system {
            session = session.on_system(move |system| hook(&NewtonSystem { solve, ..*system }));
        }
        session.solve()
    }
}
