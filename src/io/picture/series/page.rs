//! One decoded page.

use crate::Image;
use crate::io::picture::metadata::Metadata;
use crate::io::picture::samples::{NoData, Storage};
use crate::io::reason::{Parsed, damaged};
use ndarray::{Array3, ArrayView3};

#[derive(Clone, Debug)]
pub struct Page {
    /// With the axes `YX` or `YXC`.
    pub image: Image,
    /// The place of alpha among a pixel's stored samples, if that is not the last.
    pub alpha_index: Option<usize>,
    pub storage: Storage,
    pub metadata: Metadata,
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
        let (no_data, storage, samples) = (self.metadata.no_data, self.storage, self.samples());
        let is_void = |sample: f64| {
            let marks =
                |no_data: NoData| no_data.marks(storage.number(sample), storage.sample_type);
            !sample.is_finite() || no_data.is_some_and(marks)
        };
        let may_have_voids = no_data.is_some() || storage.levels().is_none();
        if !(may_have_voids && samples.iter().copied().any(is_void)) {
            return Ok(self);
        }
        let voids = samples.mapv(is_void);
        self.with_more_voids(voids)
    }

    /// Whether any void holds a sample that passes `test`.
    pub fn has_void(&self, test: impl Fn(f64) -> bool) -> bool {
        let plane = self.image.plane();
        plane.voids.is_some_and(|voids| {
            let mut samples = plane.samples.iter().zip(voids);
            samples.any(|(&sample, &void)| void && test(sample))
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
