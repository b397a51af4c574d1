//! What a file says of a page before it is decoded, and the one way from stored pixels to a page.

use crate::image::Coding;
use crate::io::picture::metadata::{DensityUnit, Metadata, Orientation};
use crate::io::picture::samples::{SampleType, Storage};
use crate::io::picture::series::{Page, Spacing};
use crate::io::reason::{Parsed, damaged, out_of_memory, reserve};
use crate::{Colour, Image};
use ndarray::{Array2, Array3};

#[derive(Clone, Copy, Debug)]
pub struct AlphaBand {
    /// The place among a pixel's stored samples.
    pub index: usize,
    pub premultiplied: bool,
}

#[derive(Clone)]
pub struct PageHeader {
    /// The height and width are those in the file, before the orientation is applied.
    pub height: usize,
    pub width: usize,
    /// Samples in a pixel, with alpha.
    pub bands: usize,
    pub alpha: Option<AlphaBand>,
    pub colour: Colour,
    pub sample_type: SampleType,
    pub coding: Coding,
    pub orientation: Orientation,
    /// The pixel size in map coordinates, which takes precedence over the resolution.
    pub ground_spacing: Option<Spacing>,
    pub metadata: Metadata,
}

impl PageHeader {
    /// Grey or RGB, followed by straight alpha if `bands` is 2 or 4.
    pub fn new(height: usize, width: usize, bands: usize, sample_type: SampleType) -> Self {
        Self {
            height,
            width,
            bands,
            alpha: matches!(bands, 2 | 4).then(|| AlphaBand {
                index: bands - 1,
                premultiplied: false,
            }),
            colour: if bands < 3 { Colour::Grey } else { Colour::Rgb },
            sample_type,
            coding: Coding::default(),
            orientation: Orientation::default(),
            ground_spacing: None,
            metadata: Metadata::default(),
        }
    }

    /// The (H, W, C) of the upright page, without alpha.
    pub fn shape(&self) -> [usize; 3] {
        let channels = self.bands - usize::from(self.alpha.is_some());
        if self.orientation.transposes() {
            [self.width, self.height, channels]
        } else {
            [self.height, self.width, channels]
        }
    }

    /// The spacing of the upright page.
    pub fn spacing(&self) -> Spacing {
        if let Some(spacing) = &self.ground_spacing {
            return spacing.clone();
        }
        let Some(resolution) = self.metadata.resolution else {
            return Spacing::default();
        };
        let [mut x, mut y] = resolution.density.map(|density| Some(1.0 / density));
        if self.orientation.transposes() {
            (x, y) = (y, x);
        }
        let unit = match resolution.unit {
            DensityUnit::Unstated => None,
            DensityUnit::Inch => Some("in"),
            DensityUnit::Centimetre => Some("cm"),
        };
        Spacing::new([None, y, x], unit)
    }

    /// Builds the page from `pixel(row, column, bands)`, which gives a stored pixel on the working
    /// scale. The samples are laid down upright at once, so that turning them needs no second copy.
    pub fn into_page(mut self, mut pixel: impl FnMut(usize, usize, &mut [f64])) -> Parsed<Page> {
        let shape @ [height, width, channels] = self.shape();
        let mut samples = reserve(height * width * channels)?;
        let mut opacity = reserve(if self.alpha.is_some() {
            height * width
        } else {
            0
        })?;
        let mut bands = vec![0.0; self.bands];
        for y in 0..height {
            for x in 0..width {
                let (row, column) = self
                    .orientation
                    .stored_position(y, x, self.height, self.width);
                pixel(row, column, &mut bands);
                if let Some(AlphaBand { index, .. }) = self.alpha {
                    opacity.push(bands[index]);
                    bands.copy_within(index + 1.., index);
                }
                samples.extend_from_slice(&bands[..channels]);
            }
        }
        let storage = Storage::of(self.sample_type.at_least_a_byte());
        let mut image = Image::of_plane(Array3::from_shape_vec(shape, samples).map_err(damaged)?)
            .with_coding(self.coding)
            .with_colour(self.colour)
            .map_err(damaged)?;
        if let Some(band) = self.alpha {
            let opacity = Array2::from_shape_vec((height, width), opacity).map_err(damaged)?;
            image = image.with_alpha(opacity).map_err(damaged)?;
            image = image.with_premultiplied(band.premultiplied);
        }
        if self.orientation.transposes() {
            self.metadata.transpose();
        }
        // Depths below 8 bits are widened, and their NoData with them.
        if let Some(no_data) = &mut self.metadata.no_data {
            no_data.0 *= storage.white / self.sample_type.scale();
        }
        let mut page = Page::of(image, storage);
        page.alpha_index = self.alpha.map(|band| band.index);
        page.metadata = self.metadata;
        page.with_marked_voids()
    }

    /// Builds the page from whole-byte samples, pixel after pixel and row after row.
    pub fn into_page_from(self, bytes: &[u8], big_endian: bool) -> Parsed<Page> {
        let (encoding, scale) = (
            self.sample_type.encoding(big_endian),
            self.sample_type.scale(),
        );
        let (width, pixel_bytes) = (self.width, self.bands * encoding.bytes());
        self.into_page(|row, column, bands| {
            let stored =
                bytes[(row * width + column) * pixel_bytes..].chunks_exact(encoding.bytes());
            for (band, bytes) in bands.iter_mut().zip(stored) {
                *band = encoding.value(encoding.word(bytes)) / scale;
            }
        })
    }

    /// The size of what [`Self::into_page_from`] takes.
    pub fn stored_bytes(&self) -> usize {
        let factors = [
            self.height,
            self.width,
            self.bands,
            self.sample_type.encoding(false).bytes(),
        ];
        factors.into_iter().fold(1, usize::saturating_mul)
    }
}

/// A buffer for a decoder. The system backs it with memory only as far as the decoder gets.
pub fn zeroed(bytes: usize) -> Parsed<Vec<u8>> {
    bytemuck::try_zeroed_vec(bytes).map_err(|()| out_of_memory(bytes))
}

#[cfg(test)]
mod tests {
    use crate::image::Coding;
    use crate::io::picture::PictureFile;
    use crate::io::source::Source;

    fn coding_of(file: Vec<u8>) -> Coding {
        let source = Source::new(std::io::Cursor::new(file)).unwrap();
        let picture = PictureFile::of(source, "in".as_ref()).unwrap().read();
        picture.unwrap().image(0).unwrap().coding()
    }

    #[test]
    fn a_page_knows_its_jpeg_table() {
        let mut jpeg = Vec::new();
        let encoder = jpeg_encoder::Encoder::new(&mut jpeg, 50);
        encoder
            .encode(&[0; 3], 1, 1, jpeg_encoder::ColorType::Rgb)
            .unwrap();
        // Table K.1 of the standard starts with 16, 11, 12, 14, 12, 10, 16, 14, 13 and 14.
        assert_eq!(coding_of(jpeg).jpeg_step, Some(13.2 / 255.0));
    }
}
