//! All that was read from a file.

use super::axes::{Series, T, Z};
use super::page::Page;
use super::spacing::Spacing;
use crate::io::picture::formats::raw_header::RawHeader;
use crate::{Colour, Image};
use std::sync::Arc;

/// The part of a file that describes it as a whole. Output of the same kind starts from it.
#[derive(Clone, Debug, Default)]
pub enum FileOrigin {
    #[default]
    Plain,
    /// A `.npy` array with these axes, where `P` counts pages.
    Array(&'static str),
    Tiff(TiffOrigin),
    /// NIfTI and MRC keep all bytes before the samples.
    Nifti(RawHeader),
    Mrc(RawHeader),
    Fits(Arc<[KeptHdu]>),
}

/// The descriptions of how a TIFF's pages are arranged.
#[derive(Clone, Debug, Default)]
pub struct TiffOrigin {
    /// Private tags are copied unread, and work only in the byte order that they had.
    pub big_endian: bool,
    pub imagej: Option<String>,
    pub ome: Option<String>,
    /// tifffile's, one for each series that it wrote.
    pub shaped: Vec<String>,
}

/// A FITS header and data unit. The data is empty if it was read as a series.
#[derive(Debug)]
pub struct KeptHdu {
    pub header: Vec<u8>,
    pub data: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Contents {
    /// Never empty.
    pub pages: Vec<Page>,
    /// They cover the pages, in order.
    pub series: Vec<Series>,
    pub origin: FileOrigin,
}

impl Contents {
    /// How many times as many samples a series has along Z, Y and X as when it was read.
    pub fn zoom(&self, series: &Series) -> [f64; 3] {
        let [down, across] = self.pages[series.start].zoom();
        [series.zoom(Z), down, across]
    }

    pub fn spacing(&self, series: &Series) -> Spacing {
        Spacing {
            interval: series
                .spacing
                .interval
                .map(|seconds| seconds / series.zoom(T)),
            ..series.spacing.zoomed(self.zoom(series))
        }
    }

    /// Three planes as one page of red, green and blue, if they are channels or an unnamed axis.
    pub fn as_colour(&self) -> Option<Self> {
        let [series] = &self.series[..] else {
            return None;
        };
        let is_colour =
            series.lengths == [1, 1, 3] || series.lengths == [1, 3, 1] && series.is_z_assumed;
        if !is_colour || self.pages[0].image.channels() > 1 {
            return None;
        }
        let planes = self.pages.iter().map(|page| page.image.clone());
        let image = Image::joined(planes.collect(), [1, 1, 3]).ok()?.part(false);
        Some(Self {
            pages: vec![Page {
                image: image.with_colour(Colour::Rgb).ok()?,
                ..self.pages[0].clone()
            }],
            series: vec![Series::list(0..1, series.spacing.clone())],
            origin: self.origin.clone(),
        })
    }

    /// Gives a series another `length` along `axis`. Each new page is the old one at its place.
    pub fn set_length(&mut self, index: usize, axis: usize, length: usize) {
        let old = self.series[index].clone();
        let new = &mut self.series[index];
        new.lengths[axis] = length;
        let pages = new.places(new.order).map(|mut place| {
            place[axis] = (2 * place[axis] + 1) * old.lengths[axis] / (2 * length);
            self.pages[old.page(place)].clone()
        });
        let pages: Vec<_> = pages.collect();
        for later in &mut self.series[index + 1..] {
            later.start = later.start + pages.len() - old.count();
        }
        self.pages.splice(old.pages(), pages);
    }
}
