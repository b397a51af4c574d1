//! An image as the page of a file: rows, columns and channels.

use super::axes::{Axes, C, T, Z};
use super::samples::{Image, SharedArray, any_void};
use crate::Result;
use ndarray::{Array3, ArrayView2, ArrayView3, Axis, Zip};

/// The first plane of an image.
#[derive(Clone, Copy)]
pub(crate) struct PlaneView<'a> {
    pub samples: ArrayView3<'a, f64>,
    pub voids: Option<ArrayView3<'a, bool>>,
    pub alpha: Option<ArrayView2<'a, f64>>,
}

impl Image {
    /// A page of (H, W, C), which may be empty.
    pub(crate) fn of_plane(samples: Array3<f64>) -> Self {
        let axes = Axes::of_part(false, samples.dim().2);
        Self::plain(samples.insert_axis(T).insert_axis(Z).into(), axes)
    }

    pub(crate) fn plane(&self) -> PlaneView<'_> {
        fn first<V>(stored: &SharedArray<V>) -> ArrayView3<'_, V> {
            stored.view().index_axis_move(Z, 0).index_axis_move(T, 0)
        }
        let alpha = self.alpha.as_ref().map(first);
        PlaneView {
            samples: first(&self.samples),
            voids: self.voids.as_ref().map(first),
            alpha: alpha.map(|alpha| alpha.index_axis_move(Axis(2), 0)),
        }
    }

    /// [`Self::with_samples`] for a caller who knows nothing of voids: at the same size, the
    /// samples are taken as they are, and a void that has changed is a measurement.
    pub(crate) fn with_plane(&self, samples: Array3<f64>) -> Result<Self> {
        let new = Self::of_plane(samples);
        if new.lengths() != self.lengths() {
            return self.with_samples(new.into_samples());
        }
        let mut image = self.clone();
        image.voids = self.voids.as_ref().and_then(|voids| {
            let unchanged = Zip::from(voids).and(&self.samples).and(&new.samples);
            let voids = unchanged.map_collect(|&void, old, new| void && old.total_cmp(new).is_eq());
            any_void(voids.into())
        });
        image.with_samples(new.into_samples())
    }

    /// The channels of a page, `size` at a time.
    pub(crate) fn channel_groups(self, size: usize) -> impl Iterator<Item = Self> {
        let starts = (0..self.channels()).step_by(size);
        starts.map(move |start| self.section(C, start..start + size).part(false))
    }

    pub(crate) fn with_premultiplied(mut self, premultiplied: bool) -> Self {
        self.premultiplied = premultiplied;
        self
    }

    pub(crate) fn without_spacing(mut self) -> Self {
        self.spacing = None;
        self
    }
}
