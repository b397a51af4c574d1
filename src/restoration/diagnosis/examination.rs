//! What a diagnosis looks at, and what it has found so far.

use ndarray::concatenate;

use crate::restoration::builder::Restoration;
use crate::restoration::chosen::Chosen;
use crate::restoration::data::{DEPTH, Data};
use crate::restoration::options::Options;
use crate::{Error, Image, Result};

/// Of a stack, this many pages are looked at, but no more than hold this many samples.
const MOST_PAGES: usize = 16;
const MOST_SAMPLES: usize = 1 << 22;

pub struct Diagnosis<'a> {
    /// What was given, with what is chosen so far.
    pub(super) model: Restoration,
    pub(super) chosen: Chosen,
    /// They have one shape.
    pub(super) pages: Vec<&'a Image>,
    pub(super) has_few_photons: bool,
    pub(super) is_dark: bool,
}

impl<'a> Diagnosis<'a> {
    /// Denoising looks at pages from all over the family. All else needs a problem, and takes the
    /// page with the most contrast.
    pub(super) fn new(given: &Restoration, family: &[&'a Image]) -> Result<Self> {
        let most = (MOST_SAMPLES / family[0].samples().len()).clamp(1, MOST_PAGES);
        let count = family.len().min(most);
        let spread = (0..count).map(|k| family[(2 * k + 1) * family.len() / (2 * count)]);
        let mut diagnosis = Self {
            model: given.clone(),
            chosen: Chosen::default(),
            pages: spread.collect(),
            has_few_photons: false,
            is_dark: false,
        };
        if given.is_volume || !given.degradation.is_noise() {
            diagnosis.keep_one_page()?;
        }
        Ok(diagnosis)
    }

    pub(super) fn keep_one_page(&mut self) -> Result<()> {
        let mut best = (f64::MIN, self.pages[0]);
        for &page in self.pages.iter().filter(|_| self.pages.len() > 1) {
            let contrast = self.model.data(page)?.for_estimates().contrast();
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
    pub(super) fn choose<T: Clone>(
        &mut self,
        field: fn(&mut Options) -> &mut Option<T>,
        value: T,
    ) -> bool {
        let is_open = field(&mut self.model.options).is_none();
        if is_open {
            *field(&mut self.model.options) = Some(value.clone());
            *field(&mut self.chosen.options) = Some(value);
        }
        is_open
    }

    /// As [`choose`](Self::choose), with the reason that the summary gives.
    pub(super) fn find<T: Clone>(
        &mut self,
        finding: &'static str,
        field: fn(&mut Options) -> &mut Option<T>,
        value: T,
    ) {
        if self.choose(field, value) {
            self.chosen.findings.push(finding);
        }
    }

    /// The data under the model so far, with the pages of a stack as slices.
    pub(super) fn data<'m>(model: &'m Restoration, pages: &[&'m Image]) -> Result<Data<'m>> {
        let mut all: Vec<_> = pages
            .iter()
            .map(|page| model.data(page))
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
