//! The solves of one page or volume, with their progress, dumps and states.

use std::ops::ControlFlow;
use std::time::Instant;

use crate::restoration::{Chosen, Outcome};
use crate::{Error, Image, Restoration, State};

use super::context::{Context, Share};
use super::dump::Recorder;
use super::interrupt;
use super::jobs::Job;
use super::progress::Bar;
use super::table::Table;
use crate::cli::exit::Failure;
use crate::cli::paths;

/// Restores the pages of one file in turn.
pub struct Pages<'a> {
    pub context: &'a Context<'a>,
    pub job: &'a Job,
    pub restoration: Restoration,
    pub count: usize,
    /// What the file's pictures take of its share of the memory.
    pub held: u64,
    pub share: Share,
    pub started: Instant,
}

impl Pages<'_> {
    pub fn choose(&self, pages: &[Image]) -> Result<Vec<Chosen>, Failure> {
        let chosen = self.within_limits().choose(pages);
        chosen.map_err(|error| self.explain(error, &pages[0]))
    }

    fn explain(&self, mut error: Error, page: &Image) -> Failure {
        if let Error::Memory { needed, limit, .. } = &mut error {
            (*needed, *limit) = (
                needed.saturating_add(self.held),
                limit.saturating_add(self.held),
            );
        }
        let [_, shape @ ..] = page.lengths();
        self.context
            .builder
            .explain(error, &self.restoration, shape)
    }

    pub fn restore(
        &self,
        index: usize,
        page: &Image,
        chosen: &Chosen,
    ) -> Result<(Image, Outcome), Failure> {
        let flags = self.context.flags;
        let name = self.job.page_name(index, self.count);
        let [start, saved] = [&flags.records.init, &flags.records.save_state]
            .map(|path| Some(paths::for_page(path.as_ref()?, index, self.count)));
        let start = start.map(State::read).transpose()?;
        let mut bar = Bar::new(&name, flags.quiet);
        let mut table = flags.verbose.then(|| Table::new(&name, self.share.alone));
        let mut recorder = Recorder::new(
            &flags.dump,
            &self.job.input,
            index,
            self.count,
            &name,
            flags.quiet,
        )?;

        let restoration = self.within_limits();
        let mut run = restoration.on(page).with(chosen).on_progress(|progress| {
            bar.show(progress);
            table.iter_mut().for_each(|table| table.show(progress));
            match interrupt::requested() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        if let Some(start) = &start {
            run = run.start_from(start);
        }
        if saved.is_some() {
            run = run.keep_state();
        }
        if let Some(recorder) = &mut recorder {
            run = run.on_system(|system| recorder.record(system));
        }
        let mut restored = run.run().map_err(|error| self.explain(error, page))?;
        let mut outcome = restored.pages.pop().unwrap_or_default();

        if let Some(table) = table {
            table.finish(&outcome.solves);
        }
        if let Some(recorder) = recorder {
            recorder.finish();
        }
        if let Some((state, path)) = outcome.state.take().zip(saved) {
            state.write(path)?;
        }
        Ok((restored.image, outcome))
    }

    /// The restoration, with what is left of the file's memory and time.
    fn within_limits(&self) -> Restoration {
        let mut settings = self
            .context
            .settings
            .clone()
            .max_memory(self.share.memory - self.held);
        // The file runs in a pool with its share of the threads.
        settings.threads = None;
        if let Some(limit) = settings.time_limit {
            settings = settings.time_limit(limit.saturating_sub(self.started.elapsed()));
        }
        self.restoration.clone().settings(settings)
    }
}
