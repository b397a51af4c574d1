//! A restoration at work on one image.

use std::ops::ControlFlow;

use super::builder::Restoration;
use super::choose::{self, Chosen};
use super::restored::{Outcome, Restored};
use super::solve::{self, Control};
use super::{finish, prepare};
use crate::{Image, NewtonSystem, Progress, Result, State};

impl Restoration {
    /// Restores each page or volume of `image`.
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
            control: Control::default(),
        }
    }

    /// The model for each of some [pages](Image::pages) or [volumes](Image::volumes), which
    /// [`Run::with`] takes. Those of one shape and the same noise get the same.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run).
    pub fn choose(&self, pages: &[Image]) -> Result<Vec<Chosen>> {
        self.validate()?;
        choose::for_pages(self, pages)
    }

    pub(super) fn pages(&self, image: &Image) -> Vec<Image> {
        match self.task.is_volume {
            true => image.volumes().collect(),
            false => image.pages().collect(),
        }
    }
}

/// A [`Restoration`] of one image, with callbacks or a starting state.
#[must_use]
pub struct Run<'a> {
    restoration: &'a Restoration,
    image: &'a Image,
    chosen: Option<&'a Chosen>,
    control: Control<'a>,
}

impl<'a> Run<'a> {
    /// Takes this model in place of choosing one.
    pub fn with(mut self, chosen: &'a Chosen) -> Self {
        self.chosen = Some(chosen);
        self
    }

    /// Starts each page from an earlier solution of its size, which may have had other weights.
    pub fn start_from(mut self, state: &'a State) -> Self {
        self.control.start = Some(state);
        self
    }

    /// Returns the full solution as [`Outcome::state`]. It is eight times as large as the image.
    pub fn keep_state(mut self) -> Self {
        self.control.keeps_state = true;
        self
    }

    /// As [`Session::on_progress`](crate::Session::on_progress).
    pub fn on_progress(
        mut self,
        callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.control.progress = Some(Box::new(callback));
        self
    }

    /// As [`Session::on_system`](crate::Session::on_system).
    pub fn on_system(
        mut self,
        callback: impl FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a,
    ) -> Self {
        self.control.system = Some(Box::new(callback));
        self
    }

    /// Restores the image.
    ///
    /// # Errors
    ///
    /// Those of [`Restoration::run`], and those that a callback returns.
    pub fn run(mut self) -> Result<Restored> {
        let (restoration, given) = (self.restoration, self.restoration.as_given());
        given.validate()?;
        given.refuse(&[(
            given.tile.is_some() && self.control.has_state(),
            "tiles have no state of the whole page; leave out `tile`, or `save_state` and `init`",
        )])?;
        self.control.deadline = given.task.settings.deadline();
        // It may hold a map of its own.
        drop(given);
        let pages = restoration.pages(self.image);
        let chosen = match self.chosen {
            Some(chosen) => vec![chosen.clone(); pages.len()],
            None => choose::for_pages(restoration, &pages)?,
        };
        let mut restored = (Vec::new(), Vec::new());
        for (page, chosen) in pages.iter().zip(chosen) {
            restored.extend([self.restore(page, chosen)?]);
        }
        Ok(Restored {
            image: self.image.with_parts(restored.0)?,
            pages: restored.1,
        })
    }

    /// One page or volume, from what was chosen for it to its result.
    fn restore(&mut self, page: &Image, chosen: Chosen) -> Result<(Image, Outcome)> {
        let resolved = self.restoration.resolve(&chosen);
        let data = prepare::data(&resolved, page)?;
        let (result, outcome) = solve::page(&resolved, &data, &mut self.control)?;
        finish::page(
            &self.restoration.as_given(),
            &resolved,
            page,
            &data,
            result,
            Outcome { chosen, ..outcome },
        )
    }
}
