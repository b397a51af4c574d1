//! The variables in which the noise is simpler than in the samples: their square roots or
//! logarithms, and luma with chroma.

use ndarray::{Array4, ArrayView4, Zip};

use super::data::{CHANNEL, Data};
use crate::Result;
use crate::restoration::options::Resolved;

const ROOT_2: f64 = std::f64::consts::SQRT_2;
const ROOT_3: f64 = 1.732_050_807_568_877_2;
const ROOT_6: f64 = ROOT_2 * ROOT_3;

pub struct Transform {
    /// The c of 2√(f + c) for each channel.
    offsets: Vec<Option<f64>>,
    /// Whether log f stands in for the root.
    is_logarithmic: bool,
    has_luma: bool,
}

impl Transform {
    /// `None` where the samples are solved as they are.
    pub fn new(resolved: &Resolved, channels: usize) -> Result<Option<Self>> {
        let offsets = resolved.stabilise.offsets();
        if ![1, channels].contains(&offsets.len()) {
            return Err(resolved.misfit(&format!(
                "`stabilise` has {} offsets for {channels} channel(s); give one, or one for each",
                offsets.len()
            )));
        }
        if resolved.has_luma() && channels != 3 {
            return Err(resolved.misfit(&format!(
                "luma and chroma need three channels, and this image has {channels}; leave out `colour`"
            )));
        }
        let offsets = offsets.iter().cycle().take(channels);
        Ok(
            (resolved.is_stabilised() || resolved.has_luma()).then(|| Self {
                offsets: offsets.map(|&c| c.is_finite().then_some(c)).collect(),
                is_logarithmic: resolved.is_logarithmic(),
                has_luma: resolved.has_luma(),
            }),
        )
    }

    pub fn of_data<'a>(&self, data: Data<'a>) -> Data<'a> {
        // Luma and chroma need all three channels of a pixel.
        let least = |weights: ndarray::CowArray<'a, f64, _>| match self.has_luma {
            true => weights
                .fold_axis(CHANNEL, f64::MAX, |a, &b| a.min(b))
                .insert_axis(CHANNEL)
                .into(),
            false => weights,
        };
        Data {
            samples: self.forward(data.samples.view()).into(),
            weights: data.weights.map(least),
            levels: None,
            ..data
        }
    }

    /// The root goes on below −c as an odd function, so that no sample is lost.
    pub fn forward(&self, samples: ArrayView4<'_, f64>) -> Array4<f64> {
        let mut values = samples.as_standard_layout().into_owned();
        self.each_root(&mut values, |f, c| match self.is_logarithmic {
            true => f.ln(),
            false => (2.0 * (f + c).abs().sqrt()).copysign(f + c),
        });
        self.each_colour(&mut values, |[r, g, b]| {
            [
                (r + g + b) / ROOT_3,
                (r - b) / ROOT_2,
                (r - g + (b - g)) / ROOT_6,
            ]
        });
        values
    }

    pub fn backward(&self, values: Array4<f64>) -> Array4<f64> {
        let mut values = match values.is_standard_layout() {
            true => values,
            false => values.as_standard_layout().into_owned(),
        };
        self.each_colour(&mut values, |[y, p, q]| {
            let (y, p, q) = (y / ROOT_3, p / ROOT_2, q / ROOT_6);
            [y + p + q, y - 2.0 * q, y - p + q]
        });
        self.each_root(&mut values, |z, c| match self.is_logarithmic {
            true => z.exp(),
            false => 0.25 * z * z.abs() - c,
        });
        values
    }

    /// The square of a mean root lies below the mean by a quarter of the root's variance, which is
    /// the same everywhere. So each stabilised channel is shifted back to the mean of the `data`, in
    /// which each sample counts by its weight. A mean logarithm is too low by a factor, so there the
    /// channel is scaled until f/u has the mean 1.
    pub fn keep_mean(&self, values: &mut Array4<f64>, data: &Data<'_>) {
        for channel in (0..self.offsets.len()).filter(|&channel| self.offsets[channel].is_some()) {
            let own = data.of_channels(channel..channel + 1);
            let mut plane = values.index_axis_mut(CHANNEL, channel);
            let pairs = Zip::indexed(&plane).and(own.samples.index_axis(CHANNEL, 0));
            let [lost, total] = pairs.fold([0.0; 2], |[lost, total], (z, y, x), u, f| {
                match own.weights.as_ref().map_or(1.0, |all| all[(z, y, x, 0)]) {
                    0.0 => [lost, total],
                    weight if self.is_logarithmic => [lost + weight * f / u, total + weight],
                    weight => [lost + weight * (f - u), total + weight],
                }
            });
            match self.is_logarithmic {
                true => plane *= lost / total,
                false => plane += lost / total,
            }
        }
    }

    fn each_root(&self, values: &mut Array4<f64>, change: impl Fn(f64, f64) -> f64) {
        for (mut plane, offset) in values.axis_iter_mut(CHANNEL).zip(&self.offsets) {
            if let &Some(offset) = offset {
                plane.mapv_inplace(|value| change(value, offset));
            }
        }
    }

    fn each_colour(&self, values: &mut Array4<f64>, change: impl Fn([f64; 3]) -> [f64; 3]) {
        if let (true, Some(values)) = (self.has_luma, values.as_slice_mut()) {
            (values.as_chunks_mut().0.iter_mut()).for_each(|pixel| *pixel = change(*pixel));
        }
    }
}
