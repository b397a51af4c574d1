//! What is amiss with a kernel, and what a blurred picture holds that the plain model cannot explain.

use super::diagnosis::Diagnosis;
use crate::quality::{Growth, Noise, Photons, Samples, rounded};
use crate::restoration::options::KernelOrigin;
use crate::restoration::prepare::{self, Kernel};
use crate::{Border, DataTerm, Result};

/// A free border may enlarge the grid by this factor; beyond it, too much would be unknown.
const LARGEST_EXTENSION: f64 = 2.0;
/// Highlights are small: a larger share of clipped samples is paper or sky.
const MOST_CLIPPED: f64 = 0.1;
const FEWEST_CLIPPED: usize = 4;
/// A scene is dark with bright spots if its mean is below this share of its greatest sample.
const DARK: f64 = 0.15;

impl Diagnosis<'_> {
    pub(super) fn kernel(&mut self) {
        if Kernel::of(&self.resolved).is_some_and(|kernel| kernel.wraps_around()) {
            self.find(
                "the kernel's peak in its corner",
                |o| &mut o.kernel_origin,
                KernelOrigin::Corner,
            );
        }
        let is_open = self.resolved.stated.kernel_floor.is_none();
        if let Some(floor) = Kernel::of(&self.resolved)
            .filter(|_| is_open)
            .and_then(|kernel| kernel.floor())
        {
            self.find(
                "a background under the kernel",
                |o| &mut o.kernel_floor,
                rounded(floor),
            );
            // It is a picture of a bead, which lies anywhere in its frame.
            self.choose(|o| &mut o.kernel_origin, KernelOrigin::Peak);
        }
    }

    pub(super) fn blurred_scene(&mut self) -> Result<()> {
        let given = self.resolved.clone();
        let (Some(kernel), data) = (Kernel::of(&given), prepare::data(&given, self.pages[0])?)
        else {
            return Ok(());
        };
        let (samples, taps) = (data.for_estimates(), kernel.trimmed());
        let lengths = data
            .shape()
            .into_iter()
            .take(3)
            .rev()
            .zip(taps.shape().iter().rev());
        let extension = lengths.map(|(length, taps)| (length + taps - 1) as f64 / length as f64);
        if taps.len() > 1 && extension.product::<f64>() <= LARGEST_EXTENSION {
            self.find(
                "light from outside the frame",
                |o| &mut o.border,
                Border::Free,
            );
        }
        let (least, greatest) = samples.range();
        if has_clipped_highlights(&samples, kernel.steepest_step()) {
            self.find("clipped highlights", |o| &mut o.saturation, greatest);
        }
        let is_light = least >= 0.0 && taps.iter().all(|&tap| tap >= 0.0);
        if !is_light || given.max <= 0.0 {
            return Ok(());
        }
        let grows = |(_, channel): (_, Samples<'_>)| Growth::measure(&channel).is_some();
        let keeps_units = given.stated.alpha0.is_some() || given.noise.is_some();
        let is_counted = !keeps_units
            && samples.channels() > 0
            && (Photons::measure(&samples).is_some() || samples.each_channel().all(grows));
        if is_counted {
            self.find(
                "noise grows with brightness",
                |o| &mut o.data_term,
                DataTerm::Poisson,
            );
        }
        if samples.mean() < DARK * greatest {
            self.find("a dark scene", |o| &mut o.min, 0.0);
            self.is_dark = self.resolved.min.is_finite();
        } else if is_counted {
            self.choose(|o| &mut o.min, 0.0);
        }
        Ok(())
    }
}

/// Whether the samples fall from their greatest value more steeply than the blur allows. Then the
/// scene was brighter there than the sensor could tell.
fn has_clipped_highlights(samples: &Samples<'_>, steepest_step: f64) -> bool {
    let (least, greatest) = samples.range();
    let noise = Noise::measure(samples, false).level;
    let allowed = steepest_step * (greatest - least) + 4.0 * noise;
    let (mut clipped, mut steep) = (0, 0);
    for channel in 0..samples.channels() {
        samples.for_each(channel, |[z, y, x], value| {
            if value == greatest {
                let near = [
                    [y.wrapping_sub(1), x],
                    [y + 1, x],
                    [y, x.wrapping_sub(1)],
                    [y, x + 1],
                ];
                let inside = near
                    .into_iter()
                    .filter(|&[y, x]| y < samples.height && x < samples.width);
                let mut known = inside
                    .map(|[y, x]| [z, y, x])
                    .filter(|&at| samples.is_known(at));
                clipped += 1;
                steep += usize::from(known.any(|at| value - samples.at(at, channel) > allowed));
            }
        });
    }
    steep >= FEWEST_CLIPPED
        && (clipped as f64) < MOST_CLIPPED * (samples.pixels() * samples.channels()) as f64
}
