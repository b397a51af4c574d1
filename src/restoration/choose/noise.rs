//! What kind of noise there is to remove.

use super::diagnosis::Diagnosis;
use crate::quality::{Impulses, Law, Photons, Samples, is_mosaic, rounded};
use crate::restoration::options::Stabiliser;
use crate::{DataTerm, Result};

impl Diagnosis<'_> {
    pub(super) fn noise(&mut self) -> Result<()> {
        let (given, pages) = (self.resolved.clone(), self.pages.clone());
        let data = Self::data(&given, &pages)?;
        let samples = data.for_estimates();
        let has_map = given.alpha0.is_map();
        if given.stated.mosaic.is_none() && data.channels() == 1 && !has_map && is_mosaic(&samples)
        {
            self.find("a sensor's mosaic", |o| &mut o.mosaic, true);
            return self.noise();
        }
        // α₀ and the noise are given in the units of the samples, which these findings would change.
        let keeps_units = given.stated.alpha0.is_some() || given.noise.is_some();
        let has_open_term = !keeps_units && !given.has_luma() && !given.is_stabilised();
        if has_open_term && Photons::measure(&samples).is_some() {
            self.chosen.findings.push("few photons");
            self.has_few_photons = true;
            if given.is_least_squares() && given.max > 0.0 {
                self.choose(|o| &mut o.min, 0.0);
            }
            return Ok(());
        }
        if given.stated.impulses.is_none() && given.data_term != DataTerm::L1 {
            match impulses(&samples, data.levels.is_none()) {
                Some(Impulses::AtEnds(threshold)) => {
                    self.find("impulses", |o| &mut o.impulses, rounded(threshold));
                    return self.noise();
                }
                Some(Impulses::OfAnyValue) if has_open_term => {
                    self.find("impulses of any value", |o| &mut o.data_term, DataTerm::L1);
                }
                _ => {}
            }
        }
        if !keeps_units && self.resolved.is_least_squares() && !given.is_bounded() {
            let mut offsets = vec![f64::INFINITY; data.channels()];
            let mut proportional = 0;
            for (index, channel) in samples.each_channel() {
                match Law::measure(&channel) {
                    Some(Law::Counts(growth)) => {
                        offsets[index] = rounded(growth.stabilising_offset(channel.range().0));
                    }
                    Some(Law::Proportional) => proportional += 1,
                    None => {}
                }
            }
            if 2 * proportional > samples.channels() && samples.range().0 >= 0.0 {
                self.find(
                    "noise in proportion to brightness",
                    |o| &mut o.stabilise,
                    Stabiliser::Logarithm,
                );
                return Ok(());
            }
            // One sensor made all channels, so growth in a few of them is the picture's texture.
            let growing = offsets.iter().filter(|offset| offset.is_finite()).count();
            if growing > 0 && (growing == samples.channels() || !data.is_rgb) {
                self.find(
                    "noise grows with brightness",
                    |o| &mut o.stabilise,
                    Stabiliser::Root(offsets),
                );
            }
        }
        Ok(())
    }
}

/// The more general kind among those of the channels, or the highest threshold.
fn impulses(samples: &Samples<'_>, is_float: bool) -> Option<Impulses> {
    let kinds = samples
        .each_channel()
        .filter_map(|(_, channel)| Impulses::find(&channel, is_float));
    kinds.reduce(|a, b| match (a, b) {
        (Impulses::AtEnds(a), Impulses::AtEnds(b)) => Impulses::AtEnds(a.max(b)),
        _ => Impulses::OfAnyValue,
    })
}
