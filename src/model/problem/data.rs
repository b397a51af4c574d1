//! The user's arrays on their way into planes: samples, data weights and masks.

use std::sync::Arc;

use ndarray::{ArrayViewD, Axis};

use crate::model::domain::Domain;
use crate::model::observation::{LARGEST_MAGNITUDE, MOST_SAMPLES};
use crate::{Error, Result, memory, parallel};

/// Setting up K takes up to this much for each pixel, beside the samples, before a solve checks its
/// own needs.
const SET_UP_BYTES: f64 = 40.0;
/// Data weights may lie this far from 1, either way.
const WEIGHT_RANGE: f64 = 1e30;

pub struct RawData<'a> {
    /// With a channel axis.
    samples: ArrayViewD<'a, f64>,
    pub domain: Domain,
    /// None, one plane for all channels, or one for each.
    weights: Vec<Arc<Vec<f64>>>,
}

fn refuse<T>(fault: String) -> Result<T> {
    Err(Error::InvalidInput(fault))
}

/// The values in row-major order.
fn flatten<T: Copy>(array: &ArrayViewD<'_, T>) -> Vec<T> {
    let mut values = Vec::with_capacity(array.len());
    array.iter().for_each(|&value| values.push(value));
    values
}

/// Each channel of an array with a channel axis.
fn planes(array: &ArrayViewD<'_, f64>) -> Vec<Vec<f64>> {
    let last = Axis(array.ndim() - 1);
    let channels = array.len_of(last);
    parallel::map(channels, |channel| match array.as_slice() {
        Some(all) => all
            .chunks_exact(channels)
            .map(|pixel| pixel[channel])
            .collect(),
        None => flatten(&array.index_axis(last, channel)),
    })
}

pub fn check_size(domain: &Domain, channels: usize) -> Result<()> {
    let samples = domain.pixels().saturating_mul(channels);
    if !(1..=MOST_SAMPLES).contains(&samples) {
        return refuse(format!(
            "the restored image would be {domain} with {channels} channel(s); its size must be from 1 to {MOST_SAMPLES} samples"
        ));
    }
    let bytes = SET_UP_BYTES * domain.pixels() as f64 + 8.0 * samples as f64;
    let limit = (bytes > 1e8).then(memory::available_memory).flatten();
    let advice = "restore a smaller image, or crops of it";
    memory::require(bytes, limit.unwrap_or(u64::MAX), advice)
}

impl<'a> RawData<'a> {
    pub fn new(array: ArrayViewD<'a, f64>, dimensions: usize) -> Result<Self> {
        let shape = array.shape().to_vec();
        let samples = match shape.len().checked_sub(dimensions) {
            Some(0) => array.insert_axis(Axis(dimensions)),
            Some(1) => array,
            _ => {
                let axes = ["height, width", "depth, height, width"][dimensions - 2];
                return refuse(format!(
                    "the image has the shape {shape:?}; give ({axes}) or ({axes}, channels)"
                ));
            }
        };
        if samples.is_empty() {
            return refuse(format!("the image is empty: its shape is {shape:?}"));
        }
        let data = Self {
            samples,
            domain: Domain::new(&shape[..dimensions]),
            weights: Vec::new(),
        };
        check_size(&data.domain, data.channels()).map(|()| data)
    }

    pub fn channels(&self) -> usize {
        self.samples.len_of(Axis(self.domain.dimensions()))
    }

    pub fn weights(&self, channel: usize) -> Option<Arc<Vec<f64>>> {
        self.weights.get(channel).or(self.weights.first()).cloned()
    }

    pub fn weigh(&mut self, weights: ArrayViewD<'_, f64>) -> Result<()> {
        let (shape, dimensions) = (weights.shape().to_vec(), self.domain.dimensions());
        let weights = match shape.len() == dimensions {
            true => weights.insert_axis(Axis(dimensions)),
            false => weights,
        };
        let shared = [self.domain.shape(), vec![1]].concat();
        if weights.shape() != shared && weights.shape() != self.samples.shape() {
            return refuse(format!(
                "the data weights have the shape {shape:?} but the data is {} with {} channel(s); they must have the same size",
                self.domain,
                self.channels()
            ));
        }
        for plane in planes(&weights) {
            let is_weight = |weight: &f64| (0.0..=WEIGHT_RANGE).contains(weight);
            if let Some(pixel) = plane.iter().position(|weight| !is_weight(weight)) {
                return refuse(format!(
                    "the data weight at {} is {:?}; each must be a number from 0 to {WEIGHT_RANGE:e}",
                    self.domain.locate(pixel),
                    plane[pixel]
                ));
            }
            if plane.iter().all(|&weight| weight < WEIGHT_RANGE.recip()) {
                return refuse(
                    "the data weights of a channel are all zero, so there is no unique answer"
                        .into(),
                );
            }
            self.weights.push(Arc::new(plane));
        }
        Ok(())
    }

    /// Gives weight 0 to the pixels that are `missing` or NaN in a channel.
    pub fn leave_out(&mut self, missing: Option<ArrayViewD<'_, bool>>) -> Result<()> {
        let mut unknown = match missing {
            None => vec![false; self.domain.pixels()],
            Some(mask) if mask.shape() == self.domain.shape() => flatten(&mask),
            Some(mask) => {
                let lengths = mask.shape().iter().rev().map(usize::to_string);
                return refuse(format!(
                    "the mask is {} but the image is {}; they must have the same size",
                    lengths.collect::<Vec<_>>().join("×"),
                    self.domain
                ));
            }
        };
        for plane in planes(&self.samples) {
            (unknown.iter_mut().zip(plane)).for_each(|(unknown, f)| *unknown |= f.is_nan());
        }
        if self.weights.is_empty() {
            self.weights.push(Arc::new(vec![1.0; unknown.len()]));
        }
        for weights in self.weights.iter_mut().map(Arc::make_mut) {
            (weights.iter_mut().zip(&unknown)).for_each(|(c, &unknown)| *c *= f64::from(!unknown));
            if weights.iter().all(|&weight| weight == 0.0) {
                return refuse("every pixel is masked as missing, so there is no unique answer; a mask is non-zero only where data is missing".into());
            }
        }
        Ok(())
    }

    /// The samples of each channel, with 0 where the weight is.
    pub fn planes(&self) -> Vec<Vec<f64>> {
        let mut planes = planes(&self.samples);
        for (channel, plane) in planes.iter_mut().enumerate() {
            if let Some(weights) = self.weights(channel) {
                parallel::combine(plane, &weights, |f, c| if c > 0.0 { f } else { 0.0 });
            }
        }
        planes
    }

    /// How many observed samples fail a test, and where the first is.
    fn failures(&self, planes: &[Vec<f64>], test: impl Fn(f64) -> bool) -> Option<(usize, String)> {
        let (mut count, mut first) = (0, usize::MAX);
        for (channel, plane) in planes.iter().enumerate() {
            let weights = self.weights(channel);
            for (pixel, &f) in plane.iter().enumerate() {
                if !test(f) && weights.as_ref().is_none_or(|weights| weights[pixel] > 0.0) {
                    (count, first) = (count + 1, first.min(pixel));
                }
            }
        }
        let place = || {
            format!(
                "the first at {} (counted from 0)",
                self.domain.locate(first)
            )
        };
        (count > 0).then(|| (count, place()))
    }

    /// Refuses observed samples that fail a test; `fault` says what is wrong with them.
    pub fn require(
        &self,
        planes: &[Vec<f64>],
        fault: &str,
        test: impl Fn(f64) -> bool,
    ) -> Result<()> {
        match self.failures(planes, test) {
            Some((count, place)) => refuse(format!("{count} sample(s), {place}, {fault}")),
            None => Ok(()),
        }
    }

    pub fn check_finite(&self, planes: &[Vec<f64>]) -> Result<()> {
        if let Some((count, place)) = self.failures(planes, f64::is_finite) {
            return refuse(format!(
                "the image holds {count} NaN or infinite sample(s), {place}; inpaint fills pixels that are NaN, and infinite ones that a mask marks"
            ));
        }
        let sizes = planes.iter().flatten().map(|f| f.abs());
        let largest = sizes.fold(0.0, crate::number::Arithmetic::max);
        if largest > 0.0 && !(LARGEST_MAGNITUDE.recip()..=LARGEST_MAGNITUDE).contains(&largest) {
            return refuse(format!(
                "the largest sample is {largest:e}, whose square would leave the range of the arithmetic; rescale the image to between 1e-60 and 1e60"
            ));
        }
        Ok(())
    }
}
