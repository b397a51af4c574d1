//! The samples that are no measurements: those that the image declares, NaN, infinity, and the
//! missing value.

use ndarray::{Array4, ArrayView4};

use super::data::{CHANNEL, Data, all_axes};
use crate::restoration::options::Resolved;
use crate::{Image, Result};

/// Programs print a fill value of this size with few digits, so it is matched to within a hundredth.
const HUGE: f64 = 1e30;

/// The missing value on the working scale.
#[derive(Clone, Copy)]
pub struct Marker {
    pub value: f64,
    tolerance: f64,
}

impl Marker {
    /// The value is in the units of the page's file or array. A fraction cannot be a level of plain
    /// integers, so it is on the working scale. So is a value that an inpainting finds there.
    pub fn of(resolved: &Resolved, page: &Image) -> Option<Self> {
        let (given, [black, white]) = (
            resolved.missing.filter(|own| own.is_finite())?,
            page.file_scale(),
        );
        let near = |value: f64| Self {
            value,
            tolerance: match page.levels() {
                Some(levels) => 0.499 * levels.quantum(),
                None => 0.01 * value.abs() * f64::from(value.abs() > HUGE),
            },
        };
        let is_fraction = given.abs() < 1.0 && given != 0.0 && black == 0.0;
        let is_filled = resolved.is_inpainting() && page.samples().iter().any(|&f| f == given);
        Some(match is_fraction || is_filled {
            true => near(given),
            false => near((given - black) / (white - black)),
        })
    }

    pub fn marks(self, sample: f64) -> bool {
        // A file of 32-bit floats holds the nearest value that it can.
        (sample - self.value).abs() <= self.tolerance || sample == f64::from(self.value as f32)
    }
}

/// `None` if the page has no void.
pub fn voids(resolved: &Resolved, page: &Image) -> Result<Option<Array4<bool>>> {
    let Data {
        samples, is_rgb, ..
    } = Data::of(page);
    let declared = page
        .voids()
        .map(|own| all_axes(own, resolved.task.is_volume));
    let mut voids = declared.transpose()?.map(|own| own.to_owned());
    let mut add = |more: ArrayView4<'_, bool>| {
        if more.fold(false, |any, &is_void| any | is_void) {
            *voids.get_or_insert_with(|| Array4::default(samples.raw_dim())) |= &more;
        }
    };
    // A number that has no logarithm cannot be denoised as one.
    let floor = if resolved.is_logarithmic() {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    let is_number = |sample: f64| (floor < sample) & (sample < f64::INFINITY);
    if !samples.fold(true, |all, &sample| all & is_number(sample)) {
        add(samples.mapv(|sample| !is_number(sample)).view());
    }
    if let Some(marker) = Marker::of(resolved, page) {
        let mut marked = samples.mapv(|sample| marker.marks(sample));
        // Pure red has no green, and is a measurement all the same. Only whole pixels are filled.
        if is_rgb && page.levels().is_some() || resolved.is_inpainting() {
            marked = marked
                .fold_axis(CHANNEL, true, |all, one| all & one)
                .insert_axis(CHANNEL);
        }
        add(marked.view());
    }
    Ok(voids)
}

/// Fills each channel whose measurements are all equal, or that has none, with its one value, and tells
/// which these are. That value is the answer, and no weight could be chosen to carry it across the voids.
pub fn level_flat_channels(data: &mut Data<'_>, absent: &Array4<bool>) -> Vec<bool> {
    let level = |(channel, absent): (usize, ndarray::ArrayView3<'_, bool>)| {
        let samples = data.samples.index_axis(CHANNEL, channel);
        let mut measured = samples
            .iter()
            .zip(absent)
            .filter(|own| !own.1)
            .map(|own| *own.0);
        let level = measured.next().unwrap_or(1.0);
        let is_flat = measured.all(|sample| sample == level);
        if is_flat {
            data.samples.index_axis_mut(CHANNEL, channel).fill(level);
        }
        is_flat
    };
    absent.axis_iter(CHANNEL).enumerate().map(level).collect()
}
