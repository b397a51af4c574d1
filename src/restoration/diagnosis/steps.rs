//! The order of the findings. Each sees the data as the earlier ones leave it.

use super::examination::Diagnosis;
use crate::quality::{Noise, rounded, slice_distance};
use crate::restoration::builder::Restoration;
use crate::restoration::chosen::Chosen;
use crate::restoration::data::Data;
use crate::restoration::degradation::Degradation;
use crate::restoration::options::Spacing;
use crate::{Image, Result};

impl Diagnosis<'_> {
    /// The model for a family of pages with one shape and the same noise.
    pub fn of(given: &Restoration, family: &[&Image]) -> Result<Chosen> {
        let mut diagnosis = Diagnosis::new(given, family)?;
        if given.guidance.is_plain {
            diagnosis.check()?;
        } else {
            diagnosis.kernel();
            diagnosis.marks();
            diagnosis.check()?;
            match given.degradation {
                Degradation::Noise => diagnosis.noise()?,
                Degradation::Blur(_) => diagnosis.blurred_scene()?,
                _ => {}
            }
            diagnosis.spacing()?;
        }
        diagnosis.weights()?;
        Ok(diagnosis.chosen)
    }

    /// The estimates need finite samples, and a solve that cannot fit in memory should not wait.
    fn check(&self) -> Result<()> {
        let model = &self.model;
        let data = model.data(self.pages[0])?;
        if model.scratches(&data).is_some() {
            return Ok(());
        }
        model.check_memory(Data::of(self.pages[0]).shape(), None)?;
        model.check_data(&data)
    }

    /// What a mask and alpha mean.
    fn marks(&mut self) {
        if let Some(threshold) = self.model.holes.threshold() {
            self.find(
                "impure black in the mask",
                |o| &mut o.mask_threshold,
                rounded(threshold),
            );
        }
        // These two spread the colour that lies under transparent pixels, which is often black.
        let spreads = matches!(
            self.model.degradation,
            Degradation::Blur(_) | Degradation::Averaging(_)
        );
        let page = self.pages[0];
        let is_cut_out = page.alpha().is_some_and(|alpha| {
            alpha.iter().any(|&opacity| opacity == 0.0)
                && alpha.iter().any(|&opacity| opacity > 0.0)
        });
        if spreads && is_cut_out && !page.is_premultiplied() {
            self.find("transparent pixels", |o| &mut o.ignore_transparent, true);
        }
    }

    /// For a volume whose file does not tell how far apart its slices are.
    fn spacing(&mut self) -> Result<()> {
        let (model, page) = (&self.model, self.pages[0]);
        if !model.is_volume || !model.degradation.is_local() || page.spacing().is_some() {
            return Ok(());
        }
        let data = model.data(page)?;
        let samples = data.for_estimates();
        let distance = slice_distance(&samples, Noise::measure(&samples, false).level);
        if distance != 1.0 {
            self.find(
                "slices unlike rows",
                |o| &mut o.spacing,
                Spacing(vec![distance, 1.0, 1.0]),
            );
        }
        Ok(())
    }
}
