//! What all solves of a run share: one clock, one set of callbacks, and the starting state.

use std::ops::ControlFlow;
use std::time::Instant;

use ndarray::IxDyn;

use crate::{NewtonSystem, Progress, Result, Session, Settings, Solution, State};

pub type ProgressHook<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a>;
pub type SystemHook<'a> = Box<dyn FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a>;

#[derive(Default)]
pub struct Control<'a> {
    pub progress: Option<ProgressHook<'a>>,
    pub system: Option<SystemHook<'a>>,
    pub deadline: Option<Instant>,
    pub start: Option<&'a State>,
    pub keeps_state: bool,
    /// Once the callback has asked to stop, every later solve stops too.
    is_stopped: bool,
}

impl Control<'_> {
    pub fn has_state(&self) -> bool {
        self.keeps_state || self.start.is_some()
    }

    /// `settings` with the time that is left.
    pub fn in_time(&self, settings: Settings) -> Settings {
        let left = (self.deadline).map(|end| end.saturating_duration_since(Instant::now()));
        left.into_iter().fold(settings, Settings::time_limit)
    }

    /// Runs a session with the callbacks. `solve` is its number among the page's `solves`.
    pub fn run<'s>(
        &'s mut self,
        mut session: Session<'s, IxDyn>,
        solve: usize,
        solves: usize,
    ) -> Result<Solution<IxDyn>> {
        if let Some(hook) = &mut self.progress {
            let is_stopped = &mut self.is_stopped;
            session = session.on_progress(move |progress| {
                let progress = Progress {
                    solve,
                    solves,
                    ..*progress
                };
                *is_stopped = *is_stopped || hook(&progress).is_break();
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
