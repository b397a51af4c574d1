//! The check of a guess: does what a trial removes look like the noise that was assumed?
//!
//! The trial's second solve shows what the same weights remove from a field of the assumed noise. What
//! they remove from the data should be at least as large everywhere, and repeat no more. Otherwise the
//! estimate has taken structure for noise.

use std::ops::RangeInclusive;

use ndarray::{Array4, ArrayView3, ArrayView4, Axis, Zip, indices, s};

use super::patches::PATCH;
use crate::quality::samples::median;

/// The share of a patch that counts as its calmer places.
const CALM: f64 = 0.25;
/// A patch with fewer places that carry noise tells nothing.
const FEWEST_PLACES: usize = 100;
/// Noise from cameras and JPEG is hardly correlated over these distances, and a line of print is.
const LAGS: RangeInclusive<usize> = 4..=9;

/// What a trial took from the data and from the assumed noise, as (z, y, x, channel).
pub struct Removed {
    pub from_data: Array4<f64>,
    pub from_noise: Array4<f64>,
    pub is_noisy: Array4<bool>,
}

impl Removed {
    /// The size of what was taken from the data over that of what was taken from the noise, in the
    /// calmer places of the median patch. It is about 1 or more if the guess holds.
    pub fn size(&self) -> f64 {
        let is_noisy = &self.is_noisy;
        let (depth, height, width, channels) = is_noisy.dim();
        let shape = (depth, PATCH.min(height), PATCH.min(width), channels);
        let patches = [&self.from_data, &self.from_noise].map(|own| own.exact_chunks(shape));
        let [from_data, from_noise] = patches.map(|own| {
            let pairs = own.into_iter().zip(is_noisy.exact_chunks(shape));
            pairs.map(|(patch, is_noisy)| calm_gradient(patch, is_noisy))
        });
        let ratios = (from_data.zip(from_noise)).filter_map(|(data, noise)| Some(data? / noise?));
        let mut ratios: Vec<_> = ratios.filter(|ratio| ratio.is_finite()).collect();
        if ratios.is_empty() {
            1.0
        } else {
            median(&mut ratios)
        }
    }

    /// By how much more what was taken from the data repeats along rows or columns, as a correlation.
    pub fn pattern(&self) -> f64 {
        largest_correlation(middle(self.from_data.view()))
            - largest_correlation(middle(self.from_noise.view()))
    }
}

fn middle<T>(slices: ArrayView4<'_, T>) -> ArrayView3<'_, T> {
    let index = slices.len_of(Axis(0)) / 2;
    slices.index_axis_move(Axis(0), index)
}

/// The size that the calmer gradients of a patch stay below.
fn calm_gradient(patch: ArrayView4<'_, f64>, is_noisy: ArrayView4<'_, bool>) -> Option<f64> {
    let (f, is_noisy) = (middle(patch), middle(is_noisy));
    let (height, width, channels) = f.dim();
    let places = indices((height - 1, width - 1, channels)).into_iter();
    let mut energies: Vec<_> = places
        .filter(|&place| is_noisy[place])
        .map(|(y, x, c)| {
            (f[(y + 1, x + 1, c)] - f[(y, x, c)]).powi(2)
                + (f[(y + 1, x, c)] - f[(y, x + 1, c)]).powi(2)
        })
        .collect();
    let rank = (CALM * energies.len() as f64) as usize;
    (energies.len() >= FEWEST_PLACES).then(|| {
        energies
            .select_nth_unstable_by(rank, f64::total_cmp)
            .1
            .sqrt()
    })
}

/// The largest size of the correlation of a field (y, x, channel) with itself, some pixels further
/// down or across. It is 0 if the field is 0 or too small to tell.
pub fn largest_correlation(field: ArrayView3<'_, f64>) -> f64 {
    let (rows, columns, _) = field.dim();
    if rows.min(columns) <= 2 * LAGS.end() {
        return 0.0;
    }
    let covariance = |down: usize, across: usize| {
        let early = field.slice(s![..rows - down, ..columns - across, ..]);
        let products = Zip::from(early).and(field.slice(s![down.., across.., ..]));
        products.fold(0.0, |sum, a, b| sum + a * b) / early.len() as f64
    };
    let covariances = LAGS.flat_map(|lag| [covariance(lag, 0), covariance(0, lag)]);
    covariances.fold(0.0, |largest, own| own.abs().max(largest))
        / covariance(0, 0).max(f64::MIN_POSITIVE)
}
