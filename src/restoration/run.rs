//! A restoration at work on one image.

use std::ops::ControlFlow;
use std::time::Instant;

use super::builder::Restoration;
use super::chosen::Chosen;
use super::page::Page;
use super::restored::{Outcome, Restored};
use super::solves::Solves;
use crate::{Error, Image, NewtonSystem, Progress, Result, State};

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
            start: None,
            keeps_state: false,
            solves: Solves::new(),
        }
    }

    /// Finds the faults of `image` for which [`run`](Self::run) would refuse it.
    ///
    /// # Errors
    ///
    /// The first such fault.
    pub fn check(&self, image: &Image) -> Result<()> {
        self.validate()?;
        let check = |page: &Image| self.check_data(&self.data(page)?);
        self.pages(image).iter().try_for_each(check)
    }

    fn pages(&self, image: &Image) -> Vec<Image> {
        match self.is_volume {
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
    start: Option<&'a State>,
    keeps_state: bool,
    solves: Solves<'a>,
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

    /// As [`Session::on_progress`](crate::Session::on_progress).
    pub fn on_progress(
        mut self,
        callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.solves.progress = Some(Box::new(callback));
        self
    }

    /// As [`Session::on_system`](crate::Session::on_system).
    pub fn on_system(
        mut self,
        callback: impl FnMut(&NewtonSystem<'_>) -> Result<()> + Send + 'a,
    ) -> Self {
        self.solves.system = Some(Box::new(callback));
        self
    }

    /// Restores the image.
    ///
    /// # Errors
    ///
    /// Those of [`Restoration::run`], and those that a callback returns.
    pub fn run(mut self) -> Result<Restored> {
        self.solves.started = Instant::now();
        let restoration = self.restoration;
        restoration.validate()?;
        if restoration.tile.is_some() && (self.keeps_state || self.start.is_some()) {
            return Err(Error::InvalidSetting(
                "tiles have no state of the whole page; leave out --tile, or --save-state and --init"
                    .into(),
            ));
        }
        let pages = restoration.pages(self.image);
        let chosen = match self.chosen {
            Some(chosen) => vec![chosen.clone(); pages.len()],
            None => restoration.choose(&pages)?,
        };
        let mut restored = (Vec::new(), Vec::new());
        for (image, chosen) in pages.iter().zip(chosen) {
            let page = Page {
                model: restoration.completed(&chosen.options),
                solves: &mut self.solves,
                start: self.start,
                keeps_state: self.keeps_state,
                outcome: Outcome::default(),
            };
            restored.extend([page.restore(image, chosen)?]);
        }
        Ok(Restored {
            image: self.image.with_parts(restored.0)?,
            pages: restored.1,
        })
    }
}
