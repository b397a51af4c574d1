//! A restoration at work on one image.

use std::ops::ControlFlow;
use std::time::Instant;

use super::builder::Restoration;
use super::chosen::Chosen;
use super::data::Data;
use super::degradation::Degradation;
use super::restored::{Outcome, Restored, Solve};
use crate::{Image, NewtonSystem, Progress, Report, Result, Session, State};

type ProgressHook<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a>;
type SystemHook<'a> = Box<dyn FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a>;

impl Restoration {
    /// Restores each page of `image`.
    ///
    /// # Errors
    ///
    /// If an option does not suit the image, or the work would not fit in memory. Stopping short of
    /// the tolerance is no error: see [`Restored::status`].
    pub fn run(&self, image: &Image) -> Result<Restored> {
        self.on(image).run()
    }

    /// A run that can take callbacks, a starting state or a model that was chosen before.
    pub fn on<'a>(&'a self, image: &'a Image) -> Run<'a> {
        Run {
            restoration: self,
            image,
            chosen: None,
            start: None,
            keeps_state: false,
            progress: None,
            system: None,
        }
    }

    /// Finds the faults of `image` for which [`run`](Self::run) would refuse it.
    ///
    /// # Errors
    ///
    /// The first such fault.
    pub fn check(&self, image: &Image) -> Result<()> {
        image
            .pages()
            .try_for_each(|page| self.degradation.problem(&self.data(&page)?).map(drop))
    }

    pub(super) fn data<'a>(&self, page: &'a Image) -> Result<Data<'a>> {
        let mut data = Data::of(page);
        if matches!(self.degradation, Degradation::Holes) {
            data.missing = Some(self.holes.find(&data)?);
        }
        Ok(data)
    }
}

/// A [`Restoration`] of one image, with callbacks or a starting state.
#[must_use]
pub struct Run<'a> {
    restoration: &'a Restoration,
    image: &'a Image,
    chosen: Option<&'a Chosen>,
    start: Option<&'a State>,
    keeps_state: bool,
    progress: Option<ProgressHook<'a>>,
    system: Option<SystemHook<'a>>,
}

impl<'a> Run<'a> {
    /// Takes this model in place of choosing one.
    pub fn with(mut self, chosen: &'a Chosen) -> Self {
        self.chosen = Some(chosen);
        self
    }

    /// Starts each page from an earlier solution of its size, which may have had other weights.
    pub fn start_from(mut self, state: &'a State) -> Self {
        self.start = Some(state);
        self
    }

    /// Returns the full solution as [`Outcome::state`]. It is eight times as large as the image.
    pub fn keep_state(mut self) -> Self {
        self.keeps_state = true;
        self
    }

    /// As [`Session::on_progress`].
    pub fn on_progress(
        mut self,
        callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.progress = Some(Box::new(callback));
        self
    }

    /// As [`Session::on_system`].
    pub fn on_system(
        mut self,
        callback: impl FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a,
    ) -> Self {
        self.system = Some(Box::new(callback));
        self
    }

    /// Restores the image.
    ///
    /// # Errors
    ///
    /// Those of [`Restoration::run`], and those that a callback returns.
    pub fn run(mut self) -> Result<Restored> {
        let started = Instant::now();
        let pages: Vec<Image> = self.image.pages().collect();
        let chosen = match self.chosen {
            Some(chosen) => vec![chosen.clone(); pages.len()],
            None => self.restoration.choose(&pages)?,
        };
        let mut restored = (Vec::new(), Vec::new());
        for (page, chosen) in pages.iter().zip(chosen) {
            restored.extend([self.restore(page, chosen, started)?]);
        }
        Ok(Restored {
            image: self.image.with_parts(restored.0)?,
            pages: restored.1,
        })
    }

    fn restore(
        &mut self,
        page: &Image,
        chosen: Chosen,
        started: Instant,
    ) -> Result<(Image, Outcome)> {
        let restoration = self.restoration;
        let data = restoration.data(page)?;
        let problem = restoration.degradation.problem(&data)?;
        let missing = data.missing.map(|missing| {
            missing.iter().filter(|&&missing| missing).count() as f64 / missing.len() as f64
        });
        let weights = restoration.options.or(&chosen.options).weights()?;
        let mut settings = restoration.settings.clone();
        if let Some(limit) = &mut settings.time_limit {
            *limit = limit.saturating_sub(started.elapsed());
        }
        let mut session = Session::new(&problem, &weights, &settings);
        if let Some(start) = self.start {
            session = session.start_from(start);
        }
        if let Some(hook) = &mut self.progress {
            session = session.on_progress(hook);
        }
        if let Some(hook) = &mut self.system {
            session = session.on_system(hook);
        }
        let solution = session.solve()?;
        drop(problem);
        let idle = "no pixel is missing; mark some with --mask, --missing or NaN";
        let solve = |(number, report): (usize, &Report)| {
            let channel = (solution.reports().len() > 1).then_some(number);
            Solve {
                channel,
                part: channel.map(|channel| format!("channel {channel}")),
                report: report.clone(),
            }
        };
        let outcome = Outcome {
            chosen,
            solves: (1..).zip(solution.reports()).map(solve).collect(),
            missing,
            warnings: Vec::from_iter((missing == Some(0.0)).then(|| idle.to_owned())),
            state: self.keeps_state.then(|| solution.state().clone()),
        };
        Ok((page.with_samples(solution.into_image())?, outcome))
    }
}
