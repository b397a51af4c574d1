//! The order of the findings. Each sees the data as the earlier ones leave it.

use super::angles;
use super::chosen::Chosen;
use super::diagnosis::Diagnosis;
use super::fill::undeclared_void;
use super::likely::likely;
use crate::Result;
use crate::quality::{Noise, rounded, slice_distance};
use crate::restoration::options::{Degradation, Placement, Spacing};
use crate::restoration::{prepare, split};

impl Diagnosis<'_> {
    pub fn run(mut self) -> Result<Chosen> {
        if self.resolved.plain {
            self.check()?;
        } else {
            self.kernel();
            self.marks();
            self.voids()?;
            self.check()?;
            match self.resolved.task.degradation {
                Degradation::Noise => self.noise()?,
                Degradation::Blur(_) => self.blurred_scene()?,
                _ => {}
            }
            self.spacing()?;
        }
        match self.resolved.period {
            Some(period) => self.weights_for_angles(period / std::f64::consts::TAU)?,
            None => self.weights()?,
        }
        if self.must_stop() {
            self.chosen.findings.push(match self.is_cramped {
                true => "no memory for trial solves",
                false => "no time for trial solves",
            });
        }
        Ok(self.chosen)
    }

    /// The estimates need finite samples, and a solve that cannot fit in memory should not wait.
    fn check(&mut self) -> Result<()> {
        let data = prepare::data(&self.resolved, self.pages[0])?;
        if split::hole_windows(&self.resolved, &data).is_some() {
            return Ok(());
        }
        let shape = data.page_shape;
        let likely = likely(self.resolved.clone(), shape);
        split::check_memory(&likely, shape, None)?;
        self.is_cramped =
            split::choice_bytes(&likely, shape)? > likely.task.settings.memory_limit() as f64;
        split::check_data(&self.resolved, &data)
    }

    /// What a mask and alpha mean.
    fn marks(&mut self) {
        let mask = self.resolved.task.mask.as_ref();
        if let Some(threshold) = mask.and_then(|mask| prepare::mask_threshold(mask.view())) {
            self.find(
                "impure black in the mask",
                |o| &mut o.mask_threshold,
                rounded(threshold),
            );
        }
        // These two spread the colour that lies under transparent pixels, which is often black.
        let spreads = matches!(
            self.resolved.task.degradation,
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

    /// `radius` is a radian in the units of the samples.
    fn weights_for_angles(&mut self, radius: f64) -> Result<()> {
        let radians = match self.resolved.noise {
            Some(given) => given / radius,
            None => angles::noise(&Self::data(&self.resolved, &self.pages)?),
        };
        self.resolved.noise = Some(radius * angles::on_the_circle(radians));
        self.weights()?;
        self.chosen.noise = Some(radius * radians);
        Ok(())
    }

    fn voids(&mut self) -> Result<()> {
        for page in self.pages.clone() {
            let found =
                undeclared_void(&self.resolved, page, &prepare::data(&self.resolved, page)?);
            if let Some((finding, value)) = found {
                self.find(finding, |o| &mut o.missing, value);
            }
        }
        Ok(())
    }

    /// For a volume whose file does not tell how far apart its slices are.
    fn spacing(&mut self) -> Result<()> {
        let (resolved, page) = (&self.resolved, self.pages[0]);
        let is_picture = resolved.placement != Placement::Unrelated;
        if !resolved.task.is_volume || !is_picture || page.spacing().is_some() {
            return Ok(());
        }
        let data = prepare::data(resolved, page)?;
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
