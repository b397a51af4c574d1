//! The weights and the solve of one page.

use std::ops::ControlFlow;
use std::time::Instant;

use ndarray::{Array3, ArrayView3, ArrayViewD, Axis};
use tgvsolve::io::Picture;
use tgvsolve::{Session, Settings, State};

use super::batch::Share;
use super::jobs::Job;
use super::progress::Bar;
use super::table::Table;
use super::{Run, interrupt};
use crate::exit::Failure;
use crate::flags::Chosen;
use crate::paths;
use crate::records::PageRecord;

/// Solves the pages of one file in turn.
pub struct PageSolver<'a> {
    run: &'a Run<'a>,
    job: &'a Job,
    share: Share,
    deadline: Option<Instant>,
    /// The weights of the page before.
    chosen: Option<Chosen>,
}

impl<'a> PageSolver<'a> {
    pub fn new(run: &'a Run<'a>, job: &'a Job, share: Share, started: Instant) -> Self {
        let deadline = run
            .flags
            .limits
            .time_limit
            .and_then(|limit| started.checked_add(limit));
        Self {
            run,
            job,
            share,
            deadline,
            chosen: None,
        }
    }

    pub fn solve(
        &mut self,
        picture: &Picture,
        index: usize,
        data: ArrayView3<'_, f64>,
    ) -> Result<(Array3<f64>, PageRecord), Failure> {
        let Run {
            task,
            flags,
            smoothing,
            ..
        } = self.run;
        let name = name(self.job, index, picture.page_count());
        let state_file = |path: &Option<_>| {
            path.as_deref()
                .map(|path| paths::for_page(path, index, picture.page_count()))
        };
        let mut bar = Bar::new(&name, flags.quiet);
        let problem = task.problem(without_single_channel(data))?;
        let start = state_file(&flags.records.init)
            .map(State::read)
            .transpose()?;
        let page = (index, picture.page_count());
        let mut recorder = flags
            .dump
            .recorder(&self.job.input, page, &name, flags.quiet)?;
        // After a stop, the remaining pages get only their first guess, which needs no good weights.
        if self.chosen.is_none() || !self.must_stop() {
            self.chosen = smoothing.choose(&problem, picture, &self.settings())?;
        }

        let (weights, settings) = (smoothing.weights(self.chosen)?, self.settings());
        let mut table = flags.verbose.then(|| Table::new(&name, self.share.alone));
        let mut session = Session::new(&problem, &weights, &settings).on_progress(|progress| {
            bar.show(progress);
            table.iter_mut().for_each(|table| table.show(progress));
            match interrupt::requested() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        if let Some(start) = &start {
            session = session.start_from(start);
        }
        if let Some(recorder) = &mut recorder {
            session = session.on_system(|system| recorder.record(system));
        }
        let solution = session.solve()?;
        if let Some(table) = table {
            table.finish(solution.reports());
        }
        if let Some(recorder) = recorder {
            recorder.finish();
        }
        if let Some(path) = state_file(&flags.records.save_state) {
            solution.state().write(path)?;
        }

        let record = PageRecord {
            solves: solution.reports().to_vec(),
            chosen: self.chosen,
            scores: None,
        };
        let (height, width) = problem.size();
        let image = solution
            .into_image()
            .into_shape_with_order((height, width, data.dim().2));
        Ok((
            image.map_err(|error| Failure::Content(error.to_string()))?,
            record,
        ))
    }

    fn must_stop(&self) -> bool {
        interrupt::requested()
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The run's settings, with what is left of the file's memory and time.
    fn settings(&self) -> Settings {
        let settings = self.run.settings.clone().max_memory(self.share.memory);
        match self.deadline {
            Some(deadline) => {
                settings.time_limit(deadline.saturating_duration_since(Instant::now()))
            }
            None => settings,
        }
    }
}

/// The input's name, and in a stack the page's number.
pub fn name(job: &Job, index: usize, pages: usize) -> String {
    match pages {
        1 => job.input.display().to_string(),
        _ => format!("{}, page {} of {pages}", job.input.display(), index + 1),
    }
}

/// A grey page as (H, W), which is the shape that its saved state is to have.
pub fn without_single_channel(page: ArrayView3<'_, f64>) -> ArrayViewD<'_, f64> {
    match page.dim().2 {
        1 => page.remove_axis(Axis(2)).into_dyn(),
        _ => page.into_dyn(),
    }
}
