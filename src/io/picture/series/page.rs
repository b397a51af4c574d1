//! One decoded page.

use crate::Image;
use crate::io::picture::metadata::Metadata;
use crate::io::picture::samples::Storage;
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

    pub fn is_translucent(&self) -> bool {
        let alpha = self.image.alpha();
        alpha.is_some_and(|alpha| alpha.iter().any(|&opacity| opacity != 1.0))
    }

    /// How many times as many rows and columns it has as when it was read.
    pub fn zoom(&self) -> [f64; 2] {
        let shape = self.shape();
        [0, 1].map(|axis| shape[axis] as f64 / self.size_read[axis] as f64)
    }

    /// Takes the samples that hold the metadata's NoData for voids.
    pub fn with_marked_voids(self) -> Parsed<Self> {
        let (Some(no_data), storage) = (self.metadata.no_data, self.storage) else {
            return Ok(self);
        };
        let voids = self
            .samples()
            .mapv(|sample| no_data.marks(storage.number(sample), storage.sample_type));
        self.with_more_voids(voids)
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
