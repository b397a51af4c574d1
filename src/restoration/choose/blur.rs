//! What is amiss with a kernel, and what a blurred picture holds that the plain model cannot explain.

use super::diagnosis::{Diagnosis, Scene};
use super::likely::has_room_for_free_border;
use crate::quality::{Growth, Noise, Photons, Samples, rounded};
use crate::restoration::options::KernelOrigin;
use crate::restoration::prepare::{self, Kernel};
use crate::{Border, DataTerm, Result};

/// Highlights are small: a larger share of clipped samples is paper or sky.
const MOST_CLIPPED: f64 = 0.1;
const FEWEST_CLIPPED: usize = 4;
/// A scene is dark with bright spots if its mean is below this share of its brightest spot.
const DARK: f64 = 0.15;
/// A sky is bright from this many standard deviations of its noise on; below, the bound at 0 serves.
const BRIGHT_SKY: f64 = 10.0;
/// The side of the cells whose darkest gives the level of a sky.
const CELL: usize = 4;
/// A sky is even if a quarter of the cells lie within this many standard deviations of the darkest.
const EVEN: f64 = 2.5;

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
        if has_room_for_free_border(&given, data.shape()) {
            self.find(
                "light from outside the frame",
                |o| &mut o.border,
                Border::Free,
            );
        }
        let ((least, greatest), noise) = (samples.range(), Noise::measure(&samples, false).level);
        if has_clipped_highlights(&samples, noise, kernel.steepest_step()) {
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
        let (mean, brightest) = (samples.mean(), brightest_spot(&samples));
        let sky = under_sky(&samples, noise)
            .filter(|&sky| mean - sky < DARK * (brightest - sky) && sky / taps.sum() < given.max);
        if let Some(sky) = sky {
            self.find(
                "bright spots on an even sky",
                |o| &mut o.min,
                to_noise(sky / taps.sum(), noise / taps.sum()),
            );
            self.scene = Scene::Sky;
        } else if mean < DARK * brightest {
            self.find("a dark scene", |o| &mut o.min, 0.0);
            if self.resolved.min.is_finite() {
                self.scene = Scene::Dark;
            }
        } else if is_counted {
            self.choose(|o| &mut o.min, 0.0);
        }
        Ok(())
    }
}

/// The greatest level that two neighbours reach. The blur spreads a spot, but not a hot pixel.
fn brightest_spot(samples: &Samples<'_>) -> f64 {
    let mut brightest = f64::MIN;
    for channel in 0..samples.channels() {
        samples.for_each(channel, |[z, y, x], value| {
            for next in [[z, y + 1, x], [z, y, x + 1]] {
                let is_inside = next[1] < samples.height && next[2] < samples.width;
                if value > brightest
                    && is_inside
                    && samples.is_known([z, y, x])
                    && samples.is_known(next)
                {
                    brightest = brightest.max(value.min(samples.exactly_at(next, channel)));
                }
            }
        });
    }
    brightest
}

/// A level just under an even, bright sky; `None` if there is none, or if anything is darker.
fn under_sky(samples: &Samples<'_>, noise: f64) -> Option<f64> {
    let mut cells = Vec::new();
    for z in 0..samples.depth {
        for (row, column) in ndarray::indices((samples.height / CELL, samples.width / CELL)) {
            let corner = [z, row * CELL, column * CELL];
            if samples.is_whole(corner, [1, CELL, CELL]) {
                let sum = |channel| {
                    samples
                        .square::<CELL>(corner, channel)
                        .as_flattened()
                        .iter()
                        .sum::<f64>()
                };
                let least = (0..samples.channels()).map(sum).fold(f64::MAX, f64::min);
                cells.push(least / (CELL * CELL) as f64);
            }
        }
    }
    let darkest = cells.iter().copied().reduce(f64::min)?;
    let near = cells.iter().filter(|&&cell| cell <= darkest + EVEN * noise);
    (noise > 0.0 && darkest > BRIGHT_SKY * noise && 4 * near.count() >= cells.len())
        .then_some(darkest - noise)
}

/// The `level` without the digits that lie far below the `noise`.
fn to_noise(level: f64, noise: f64) -> f64 {
    let digits = (level / noise).log10().clamp(0.0, 14.0) as usize + 2;
    format!("{level:.digits$e}").parse().unwrap_or(level)
}

/// Whether the samples fall from their greatest value more steeply than the blur allows. Then the
/// scene was brighter there than the sensor could tell.
fn has_clipped_highlights(samples: &Samples<'_>, noise: f64, steepest_step: f64) -> bool {
    let (least, greatest) = samples.range();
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
                steep +=
                    usize::from(known.any(|at| value - samples.exactly_at(at, channel) > allowed));
            }
        });
    }
    steep >= FEWEST_CLIPPED
        && (clipped as f64) < MOST_CLIPPED * (samples.pixels() * samples.channels()) as f64
}
