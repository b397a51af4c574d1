//! An image with new samples, perhaps more of them, and with all else that the old one had.

use super::axes::{C, T};
use super::samples::{Image, SharedArray};
use crate::{Error, Result};
use ndarray::{Array, Array5, Dimension, Zip};

impl Image {
    /// This image with other samples, as a restoration gives them. They have the same axes, and
    /// may be longer or shorter along Z, Y and X.
    ///
    /// The spacing is scaled so that the physical size stays, and alpha and the voids are scaled
    /// along. A void keeps the value that it had; to fill the voids, start from
    /// [`without_voids`](Self::without_voids). Premultiplied integer colour that was nowhere
    /// brighter than its alpha is kept so.
    ///
    /// # Errors
    ///
    /// If the axes, or the lengths along T or C, differ.
    pub fn with_samples<D: Dimension>(&self, samples: Array<f64, D>) -> Result<Self> {
        let samples = self.axes.store(samples.into_dyn().into_shared())?;
        if [T, C].map(|axis| samples.len_of(axis)) != [T, C].map(|axis| self.samples.len_of(axis)) {
            return Err(Error::InvalidInput(format!(
                "the shape {:?} cannot replace {:?}; change only the lengths along Z, Y and X",
                self.axes.show(samples.view()).shape(),
                self.samples().shape()
            )));
        }
        let (old, new) = (self.lengths(), <[usize; 5]>::from(samples.dim()));
        let finer = |spacing: [f64; 3]| {
            std::array::from_fn(|axis| spacing[axis] * old[axis + 1] as f64 / new[axis + 1] as f64)
        };
        let mut image = Self {
            samples,
            spacing: self.spacing.map(finer),
            voids: self.voids.as_ref().map(|voids| resampled(voids, new)),
            alpha: self.alpha.as_ref().map(|alpha| resampled(alpha, new)),
            ..self.clone()
        };
        if let Some(voids) = &image.voids {
            Zip::indexed(&mut image.samples)
                .and(voids)
                .for_each(|index, sample, &void| {
                    if void {
                        *sample = self.samples[under(index.into(), old, new)];
                    }
                });
        }
        if self.is_bounded_by_alpha() {
            image.bound_by_alpha();
        }
        Ok(image)
    }

    fn is_bounded_by_alpha(&self) -> bool {
        let mut planes = self
            .samples
            .axis_chunks_iter(C, 1)
            .take(self.colour.channels());
        self.premultiplied
            && self.levels.is_some()
            && self.alpha.as_ref().is_some_and(|alpha| {
                planes.all(|plane| {
                    Zip::from(plane)
                        .and(alpha)
                        .all(|sample, opacity| sample <= opacity)
                })
            })
    }

    /// Colour smoothed across an outline would glow where the picture is transparent.
    fn bound_by_alpha(&mut self) {
        let Some(alpha) = &self.alpha else { return };
        let planes = self.samples.axis_chunks_iter_mut(C, 1);
        for plane in planes.take(self.colour.channels()) {
            Zip::from(plane).and(alpha).for_each(|sample, &opacity| {
                if *sample > opacity {
                    *sample = opacity;
                }
            });
        }
    }
}

/// `values` on the grid of `lengths`, with the channels that they have. A mask stays a mask.
fn resampled<V: Copy>(values: &SharedArray<V>, mut lengths: [usize; 5]) -> SharedArray<V> {
    let old: [usize; 5] = values.dim().into();
    lengths[C.index()] = values.len_of(C);
    if lengths == old {
        return values.clone();
    }
    Array5::from_shape_fn(lengths, |index| values[under(index.into(), old, lengths)]).into()
}

/// The old sample under the centre of a new one.
fn under(index: [usize; 5], old: [usize; 5], new: [usize; 5]) -> [usize; 5] {
    std::array::from_fn(|axis| (2 * index[axis] + 1) * old[axis] / (2 * new[axis]))
}
