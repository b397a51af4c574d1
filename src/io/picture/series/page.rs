//! One decoded page.

use crate::Image;
use crate::io::picture::metadata::Metadata;
use crate::io::picture::samples::{NoData, Scaling, Storage};
use crate::io::reason::{Parsed, damaged};
use ndarray::{Array3, ArrayView3, Axis};

#[derive(Clone, Debug)]
pub struct Page {
    /// With the axes `YX` or `YXC`.
    pub image: Image,
    /// The place of alpha among a pixel's stored samples, if that is not the last.
    pub alpha_index: Option<usize>,
    pub storage: Storage,
    pub metadata: Metadata,
    /// The stored number that the user, and not the file, declares to mark voids.
    pub missing: Option<NoData>,
    /// The (H, W) before any zoom.
    pub size_read: [usize; 2],
}

impl Page {
    pub fn plain(samples: Array3<f64>, storage: Storage) -> Self {
        Self::of(Image::of_plane(samples), storage)
    }

    pub fn of(image: Image, storage: Storage) -> Self {
        let [.., height, width, _] = image.lengths();
        Self {
            size_read: [height, width],
            image: image.with_levels(storage.levels()),
            alpha_index: None,
            storage,
            metadata: Metadata::default(),
            missing: None,
        }
    }

    pub fn samples(&self) -> ArrayView3<'_, f64> {
        self.image.plane().samples
    }

    /// (H, W, C).
    pub fn shape(&self) -> [usize; 3] {
        self.samples().dim().into()
    }

    /// The values that are 0 and 1 on the working scale.
    pub fn working_scale(&self) -> [f64; 2] {
        let scaling = self.metadata.calibration.unwrap_or(self.storage.scaling);
        [0.0, 1.0].map(|sample| match self.storage.is_scaled() {
            true => sample * self.storage.white,
            false => scaling.value(self.storage.number(sample)),
        })
    }

    /// Lets the image know its [`working_scale`](Self::working_scale).
    pub fn note_scale(&mut self) {
        let mut coding = self.image.coding();
        coding.scale = Some(self.working_scale());
        self.image = self.image.clone().with_coding(coding);
    }

    pub fn is_translucent(&self) -> bool {
        let alpha = self.image.alpha();
        alpha.is_some_and(|alpha| alpha.iter().any(|&opacity| opacity != 1.0))
    }

    /// How many times as many rows and columns it has as when it was read.
    pub fn zoom(&self) -> [f64; 2] {
        let shape = self.shape();
        [0, 1].map(|axis| shape[axis] as f64 / self.size_read[axis] as f64)
    }

    /// Takes NaN, infinity and the samples that hold the metadata's NoData for voids.
    pub fn with_marked_voids(self) -> Parsed<Self> {
        let (no_data, samples) = (self.metadata.no_data, self.samples());
        let is_void = |sample: f64| !sample.is_finite() || self.holds(no_data, sample);
        let may_have_voids = no_data.is_some() || self.storage.levels().is_none();
        if !(may_have_voids && samples.iter().copied().any(is_void)) {
            return Ok(self);
        }
        let voids = samples.mapv(is_void);
        self.with_more_voids(voids)
    }

    /// Takes the pixels that have `value`, in the file's units, in every channel for voids.
    pub fn with_missing(mut self, value: f64) -> Parsed<Self> {
        let scaling = self.metadata.calibration.unwrap_or(self.storage.scaling);
        let mut number = (value - scaling.intercept) / scaling.slope;
        // Scaled integers seldom stand for a round value, so the nearest level is meant.
        if scaling != Scaling::NONE && self.storage.levels().is_some() {
            number = number.round();
        }
        self.missing = Some(NoData(number));
        let pixels = self.samples().map_axis(Axis(2), |pixel| {
            pixel.iter().all(|&sample| self.holds(self.missing, sample))
        });
        let voids = Array3::from_shape_fn(self.shape(), |(y, x, _)| pixels[[y, x]]);
        self.with_more_voids(voids)
    }

    /// Whether the file stores `sample` as the number `marker`.
    fn holds(&self, marker: Option<NoData>, sample: f64) -> bool {
        let (number, sample_type) = (self.storage.number(sample), self.storage.sample_type);
        marker.is_some_and(|marker| marker.marks(number, sample_type))
    }

    /// Whether a void that holds `sample` is one by the user's word alone, and so gets no mark.
    pub fn is_missing(&self, sample: f64) -> bool {
        sample.is_finite()
            && self.holds(self.missing, sample)
            && !self.holds(self.metadata.no_data, sample)
    }

    /// Whether any void holds a sample that passes `test`, leaving out the user's missing ones.
    pub fn has_void(&self, test: impl Fn(f64) -> bool) -> bool {
        let plane = self.image.plane();
        plane.voids.is_some_and(|voids| {
            let mut samples = plane.samples.iter().zip(voids);
            samples.any(|(&sample, &void)| void && test(sample) && !self.is_missing(sample))
        })
    }

    pub fn with_more_voids(mut self, mut voids: Array3<bool>) -> Parsed<Self> {
        if let Some(known) = self.image.plane().voids {
            voids |= &known;
        }
        let voids = voids
            .into_shape_with_order(self.image.samples().shape())
            .map_err(damaged)?;
        self.image = self.image.with_voids(voids).map_err(damaged)?;
        Ok(self)
    }

    pub fn replace(&mut self, image: Image) {
        let [old_height, old_width, _] = self.shape();
        self.image = image;
        let [height, width, _] = self.shape();
        if (height, width) != (old_height, old_width) {
            self.metadata.resize(
                width as f64 / old_width as f64,
                height as f64 / old_height as f64,
            );
        }
    }
}
