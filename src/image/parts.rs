//! Splitting an image into the parts that are restored one by one, and joining them again.

use super::axes::{Axes, C, T, Z};
use super::samples::{Image, SharedArray, any_void};
use crate::{Error, Result};
use ndarray::{Array5, Axis, Slice, s};
use std::ops::Range;

impl Image {
    /// Each plane as an image with the axes `YX`, or `YXC` if there are several channels. Z runs
    /// faster than T.
    #[doc(alias("frames", "slices"))]
    pub fn pages(&self) -> impl ExactSizeIterator<Item = Self> {
        let [frames, depth, ..] = self.lengths();
        (0..frames * depth).map(move |index| {
            let (t, z) = (index / depth, index % depth);
            self.section(T, t..t + 1).section(Z, z..z + 1).part(false)
        })
    }

    /// Each time point as an image with the axes `ZYX`, or `ZYXC` if there are several channels.
    pub fn volumes(&self) -> impl ExactSizeIterator<Item = Self> {
        (0..self.samples.len_of(T)).map(|t| self.section(T, t..t + 1).part(true))
    }

    /// This image with each of its [`pages`](Self::pages), or each of its
    /// [`volumes`](Self::volumes), replaced. The parts may have another size than before.
    ///
    /// # Errors
    ///
    /// If their number is wrong, or they differ in shape or in their number of channels.
    pub fn with_parts(&self, parts: Vec<Self>) -> Result<Self> {
        let [frames, depth, .., channels] = self.lengths();
        let of_volumes = parts.first().is_some_and(|part| part.axes().contains('Z'));
        let grid = [frames, if of_volumes { 1 } else { depth }, 1];
        let mut joined = Self::joined(parts, grid)?;
        let lacks = |name, axis| !self.axes().contains(name) && joined.samples.len_of(axis) > 1;
        if joined.channels() != channels || joined.samples.len_of(T) != frames || lacks('Z', Z) {
            return Err(Error::InvalidInput(format!(
                "the parts do not fit the axes {}; change only their size",
                self.axes()
            )));
        }
        // A signal is solved as a page of one row, which may have become several.
        if !lacks('Y', Axis(2)) {
            joined.axes = self.axes.clone();
        } else {
            joined.axes = Axes::parse(&self.axes().replace('X', "YX"))?;
        }
        Ok(joined)
    }

    /// One image of `parts` that fill a `grid` along T, Z and C, where C runs fastest. All else is
    /// the first part's. A single part is not copied.
    pub(crate) fn joined(parts: Vec<Self>, grid: [usize; 3]) -> Result<Self> {
        let count: usize = grid.iter().product();
        let first = parts.first().filter(|first| {
            parts.len() == count && parts.iter().all(|part| part.lengths() == first.lengths())
        });
        let mut joined = first.cloned().ok_or_else(|| {
            Error::InvalidInput(format!(
                "{} parts cannot be joined; give {count} of one shape",
                parts.len()
            ))
        })?;
        if count == 1 {
            return Ok(joined);
        }
        let part @ [frames, depth, height, width, channels] = joined.lengths();
        let whole = [
            frames * grid[0],
            depth * grid[1],
            height,
            width,
            channels * grid[2],
        ];
        let mut samples = Array5::zeros(whole);
        let (mut voids, mut alpha) = (None, None);
        for (index, image) in parts.into_iter().enumerate() {
            let position = [
                index / grid[2] / grid[1],
                index / grid[2] % grid[1],
                0,
                0,
                index % grid[2],
            ];
            let [t, z, _, _, c] = std::array::from_fn(|axis| {
                position[axis] * part[axis]..(position[axis] + 1) * part[axis]
            });
            let place = s![t.clone(), z.clone(), .., .., c];
            samples.slice_mut(place).assign(&image.samples);
            if let Some(part) = &image.voids {
                let voids = voids.get_or_insert_with(|| Array5::from_elem(whole, false));
                voids.slice_mut(place).assign(part);
            }
            if let Some(part) = &image.alpha {
                let pixels = [whole[0], whole[1], height, width, 1];
                let alpha = alpha.get_or_insert_with(|| Array5::ones(pixels));
                alpha.slice_mut(s![t, z, .., .., ..]).assign(part);
            }
        }
        joined.samples = samples.into();
        joined.voids = voids.map(SharedArray::from);
        joined.alpha = alpha.map(SharedArray::from);
        Ok(joined)
    }

    /// The samples at `range` of a stored axis, shared with this image.
    pub(super) fn section(&self, axis: Axis, range: Range<usize>) -> Self {
        let mut section = self.clone();
        if range.len() == self.samples.len_of(axis) {
            return section;
        }
        let slice = Slice::from(range);
        section.samples.slice_axis_inplace(axis, slice);
        let voids = section.voids.take();
        section.voids = voids.and_then(|voids| any_void(voids.slice_axis_move(axis, slice)));
        if let Some(alpha) = section.alpha.as_mut().filter(|_| axis != C) {
            alpha.slice_axis_inplace(axis, slice);
        }
        section
    }

    pub(crate) fn part(mut self, is_volume: bool) -> Self {
        self.axes = Axes::of_part(is_volume, self.channels());
        self
    }
}
