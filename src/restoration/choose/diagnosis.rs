//! What a diagnosis looks at, and what it has found so far.

use std::time::Instant;

use ndarray::concatenate;

use super::chosen::Chosen;
use crate::restoration::options::{Options, Resolved};
use crate::restoration::prepare::{self, DEPTH, Data};
use crate::restoration::split::examined_pages;
use crate::{Error, Image, Restoration, Result};

/// Repaired impulses count as measured while they are under this share of the samples.
const FEW_IMPULSES: f64 = 0.05;

/// What a blurred picture shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Scene {
    Ordinary,
    /// Bright spots in the dark.
    Dark,
    /// Bright spots on an even background that is far above its noise.
    Sky,
}

pub struct Diagnosis<'a> {
    given: &'a Restoration,
    pub chosen: Chosen,
    /// What was given, with what is chosen so far.
    pub resolved: Resolved,
    /// They have one shape.
    pub pages: Vec<&'a Image>,
    pub has_few_photons: bool,
    pub scene: Scene,
    /// Whether the trial solves would not fit in memory.
    pub is_cramped: bool,
    deadline: Option<Instant>,
}

impl<'a> Diagnosis<'a> {
    /// Denoising looks at pages from all over the noise class. All else needs a problem, and takes the
    /// page with the most contrast.
    pub fn new(
        given: &'a Restoration,
        class: &[&'a Image],
        deadline: Option<Instant>,
    ) -> Result<Self> {
        let count = examined_pages(class.len(), class[0].samples().len());
        let spread = (0..count).map(|k| class[(2 * k + 1) * class.len() / (2 * count)]);
        let mut diagnosis = Self {
            given,
            chosen: Chosen::default(),
            resolved: given.as_given(),
            pages: spread.collect(),
            has_few_photons: false,
            scene: Scene::Ordinary,
            is_cramped: false,
            deadline,
        };
        if given.task.is_volume || !diagnosis.resolved.is_denoising() {
            diagnosis.keep_one_page()?;
        }
        Ok(diagnosis)
    }

    /// Whether the time is up, the user has asked to stop, or memory is short. Trial solves
    /// then give way to a formula.
    pub fn must_stop(&self) -> bool {
        self.is_cramped
            || self.deadline.is_some_and(|end| Instant::now() >= end)
            || (self.given.task.interrupt.as_ref()).is_some_and(|is_asked| is_asked())
    }

    pub fn keep_one_page(&mut self) -> Result<()> {
        let mut best = (f64::MIN, self.pages[0]);
        for &page in self.pages.iter().filter(|_| self.pages.len() > 1) {
            let contrast = prepare::data(&self.resolved, page)?
                .for_estimates()
                .contrast();
            best = if contrast > best.0 {
                (contrast, page)
            } else {
                best
            };
        }
        self.pages = vec![best.1];
        Ok(())
    }

    /// Sets the option that `field` picks, unless it is given. Returns whether it did.
    pub fn choose<T>(&mut self, field: fn(&mut Options) -> &mut Option<T>, value: T) -> bool {
        let is_open = field(&mut self.resolved.stated).is_none();
        if is_open {
            *field(&mut self.chosen.options) = Some(value);
            self.resolved = self.given.resolve(&self.chosen);
        }
        is_open
    }

    /// As [`choose`](Self::choose), with the reason that the summary gives.
    pub fn find<T>(
        &mut self,
        finding: &'static str,
        field: fn(&mut Options) -> &mut Option<T>,
        value: T,
    ) {
        if self.choose(field, value) {
            self.chosen.findings.push(finding);
        }
    }

    /// The data of a page. Its impulses have their neighbours' value, and a few of them stay in, since
    /// otherwise hardly a patch for the trials would be whole.
    fn page<'m>(resolved: &'m Resolved, page: &'m Image) -> Result<Data<'m>> {
        let mut data = prepare::data(resolved, page)?;
        if resolved.impulses.is_finite() {
            let mut unrepaired = resolved.clone();
            unrepaired.impulses = f64::INFINITY;
            let before = prepare::data(&unrepaired, page)?;
            let pairs = data.samples.iter().zip(&before.samples);
            let repaired = pairs.filter(|(a, b)| a.to_bits() != b.to_bits()).count();
            if (repaired as f64) < FEW_IMPULSES * data.samples.len() as f64 {
                data.weights = before.weights.map(|weights| weights.into_owned().into());
            }
        }
        Ok(data)
    }

    /// The data under the model so far, with the pages of a stack as slices.
    pub fn data<'m>(resolved: &'m Resolved, pages: &[&'m Image]) -> Result<Data<'m>> {
        let mut all: Vec<_> = pages
            .iter()
            .map(|page| Self::page(resolved, page))
            .collect::<Result<_>>()?;
        if all.len() > 1 {
            let misfit = |error| Error::InvalidInput(format!("the pages differ: {error}"));
            let stacked = |arrays: Vec<_>| concatenate(DEPTH, &arrays).map_err(misfit);
            let samples = stacked(all.iter().map(|data| data.samples.view()).collect())?;
            if all.iter().any(|data| data.weights.is_some()) {
                let (shape, one) = (
                    all[0].samples.raw_dim(),
                    ndarray::Array4::ones([1; 4]).into(),
                );
                let weights = all.iter().map(|data| data.weights.as_ref().unwrap_or(&one));
                let weights = stacked(weights.filter_map(|own| own.broadcast(shape)).collect())?;
                all[0].weights = Some(weights.into());
            }
            all[0].samples = samples.into();
        }
        Ok(all.swap_remove(0))
    }
}
