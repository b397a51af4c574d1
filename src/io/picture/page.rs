//! One decoded page.

use super::metadata::Metadata;
use super::storage::Storage;
use crate::Image;
use crate::io::reason::{Parsed, damaged};
use ndarray::{Array3, ArrayView3};

#[derive(Clone, Debug)]
pub(super) struct Page {
    /// With the axes `YX` or `YXC`.
    pub image: Image,
    /// The place of alpha among a pixel's stored samples, if that is not the last.
    pub alpha_index: Option<usize>,
    pub storage: Storage,
    pub metadata: Metadata,
}

impl Page {
    pub fn plain(samples: Array3<f64>, storage: Storage) -> Self {
        Self::of(Image::of_plane(samples), storage)
    }

    pub fn of(image: Image, storage: Storage) -> Self {
        Self {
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

    /// Marks the samples for which `is_void` holds.
    pub fn with_voids_where(mut self, is_void: impl Fn(f64) -> bool) -> Parsed<Self> {
        let voids = self.image.samples().mapv(is_void);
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
