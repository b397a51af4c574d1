//! A page as an output format stores it, produced a row at a time.

use super::format::Format;
use super::numbers::OutputNumbers;
use crate::Colour;
use crate::io::picture::metadata::Exif;
use crate::io::picture::samples::{NoData, Scaling, Storage};
use crate::io::picture::series::Page;
use crate::io::reason::Parsed;
use ndarray::s;
use std::io::{self, Write};

pub struct Conversion<'a> {
    pub page: &'a Page,
    pub format: Format,
    pub height: usize,
    pub width: usize,
    pub colour: Colour,
    /// Samples in a pixel, with alpha.
    pub bands: usize,
    /// The place of alpha among the bands.
    pub alpha_index: Option<usize>,
    pub storage: Storage,
    /// The number that the voids get.
    pub no_data: Option<NoData>,
}

impl<'a> Conversion<'a> {
    pub fn new(page: &'a Page, target: OutputNumbers) -> Parsed<Self> {
        let (format, storage) = (target.format, target.storage(page)?);
        let (height, width, channels) = page.samples().dim();
        if page.samples().is_empty() {
            return Err("the picture is empty; write one with at least one pixel".into());
        }
        format.holds_size(height, width)?;
        let alpha = page.image.alpha().filter(|_| format.holds_alpha());
        let colour = match (format, page.image.colour(), channels) {
            (Format::Tiff, _, 65_535..) => {
                return Err(format!(
                    "{format} cannot hold {channels} channels; use .npy"
                ));
            }
            (_, colour, _) if format.holds_any_layout() => colour,
            (Format::Jpeg, Colour::Cmyk, 4) => Colour::Cmyk,
            (Format::Ppm, _, 1) => Colour::Rgb,
            (Format::Bmp, _, 1) if alpha.is_some() => Colour::Rgb,
            (_, _, 1) => Colour::Grey,
            (Format::Pgm, _, 3) => return Err(format!("{format} cannot hold colour; use .ppm")),
            (_, _, 3) | (_, Colour::Cmyk, 4) if format != Format::Pgm => Colour::Rgb,
            _ => {
                return Err(format!(
                    "{format} cannot hold {channels} channels of data; use .tif or .npy"
                ));
            }
        };
        let channels = if format.holds_any_layout() {
            channels
        } else {
            colour.channels()
        };
        Ok(Self {
            page,
            format,
            height,
            width,
            colour,
            bands: channels + usize::from(alpha.is_some()),
            alpha_index: alpha.map(|_| {
                let stored = page.alpha_index.filter(|_| format == Format::Tiff);
                stored.unwrap_or(channels)
            }),
            storage,
            no_data: target.no_data(page, storage),
        })
    }

    /// The colour profile, if the output can hold it.
    pub fn profile(&self) -> Option<&'a [u8]> {
        self.page
            .metadata
            .profile
            .as_deref()
            .filter(|profile| self.format.holds_profile(profile, self.colour))
    }

    /// The EXIF block, if the output can hold it and there is something to say or `is_needed`.
    pub fn exif(&self, is_needed: bool) -> Option<Vec<u8>> {
        let metadata = &self.page.metadata;
        let block = |exif: &Exif| {
            let block = exif.block([self.height, self.width], metadata.resolution);
            self.format.holds_description(block.len()).then_some(block)
        };
        let full = Some(&metadata.exif)
            .filter(|exif| !exif.is_empty())
            .and_then(block);
        full.or_else(|| block(&Exif::default()).filter(|_| is_needed))
    }

    /// The XMP packet, if the output can hold it.
    pub fn xmp(&self) -> Option<String> {
        let packet = self.page.metadata.xmp_for([self.height, self.width]);
        packet.filter(|packet| self.format.holds_description(packet.len()))
    }

    /// What a format with a slope and an intercept states.
    pub fn scaling(&self) -> Scaling {
        let calibration = self.page.metadata.calibration;
        calibration.unwrap_or(self.storage.scaling)
    }

    /// Whether a number of this output will be read as a void.
    pub fn is_void(&self, number: f64) -> bool {
        self.no_data
            .is_some_and(|no_data| no_data.marks(number, self.storage.sample_type))
    }

    /// The numbers of one band along a row, before any rounding.
    pub fn band(&self, y: usize, band: usize) -> Vec<f64> {
        let (plane, sample_type) = (self.page.image.plane(), self.storage.sample_type);
        if let Some(alpha) = plane.alpha.filter(|_| self.alpha_index == Some(band)) {
            return alpha
                .row(y)
                .iter()
                .map(|opacity| opacity * sample_type.scale())
                .collect();
        }
        let channel = band - usize::from(self.alpha_index.is_some_and(|index| index < band));
        let mut row = match (self.colour, self.page.image.channels()) {
            _ if self.format.holds_any_layout() => self.channel(y, channel),
            (Colour::Rgb, 1) => self.channel(y, 0),
            (Colour::Rgb, 4) => {
                // Unlike `max`, `clamp` passes NaN on.
                let light = |ink: f64| (1.0 - ink).clamp(0.0, f64::INFINITY);
                let inks = self.channel(y, channel).into_iter().zip(self.channel(y, 3));
                inks.map(|(ink, black)| light(ink) * light(black)).collect()
            }
            _ => self.channel(y, channel),
        };
        row.iter_mut()
            .for_each(|sample| *sample = self.storage.number(*sample));
        if self.no_data.is_some() || plane.voids.is_some() {
            // Grey that is written as colour has one channel for all three bands.
            self.mark_voids(&mut row, y, channel.min(self.page.image.channels() - 1));
        }
        row
    }

    /// Changes the numbers of a row so that the voids, and only they, read as voids again.
    fn mark_voids(&self, row: &mut [f64], y: usize, channel: usize) {
        let (voids, sample_type) = (self.page.image.plane().voids, self.storage.sample_type);
        for (x, number) in row.iter_mut().enumerate() {
            let is_void = voids.is_some_and(|voids| voids[[y, x, channel]]);
            if is_void && self.has_mask() && number.is_finite() {
                continue;
            }
            if let Some(no_data) = self.no_data {
                *number = no_data.stored(*number, is_void, sample_type);
            } else if is_void && !number.is_finite() && sample_type.levels().is_some() {
                *number = 0.0;
            }
        }
    }

    /// Whether a mask marks the voids, so that they keep their numbers.
    pub fn has_mask(&self) -> bool {
        self.format == Format::Tiff && self.page.metadata.has_mask
    }

    /// A channel along a row, on the working scale.
    fn channel(&self, y: usize, channel: usize) -> Vec<f64> {
        let plane = self.page.image.plane();
        let mut row = plane.samples.slice(s![y, .., channel]).to_vec();
        let is_divided = self.page.image.is_premultiplied() && !self.format.holds_any_layout();
        if let Some(alpha) = plane.alpha.filter(|_| is_divided) {
            for (sample, &opacity) in row.iter_mut().zip(alpha.row(y)) {
                *sample = if opacity > 0.0 {
                    *sample / opacity
                } else {
                    0.0
                };
            }
        }
        row
    }

    /// The numbers along a row, pixel after pixel.
    pub fn numbers(&self, y: usize) -> Vec<f64> {
        if self.bands == 1 {
            return self.band(y, 0);
        }
        let mut row = vec![0.0; self.width * self.bands];
        for band in 0..self.bands {
            let places = row[band..].iter_mut().step_by(self.bands);
            places
                .zip(self.band(y, band))
                .for_each(|(place, number)| *place = number);
        }
        row
    }

    pub fn row(&self, y: usize, big_endian: bool) -> Vec<u8> {
        self.storage.sample_type.bytes(&self.numbers(y), big_endian)
    }

    pub fn row_bytes(&self) -> usize {
        (self.width * self.bands * self.storage.sample_type.bits() as usize).div_ceil(8)
    }

    pub fn write_rows(&self, big_endian: bool, out: &mut dyn Write) -> io::Result<()> {
        (0..self.height).try_for_each(|y| out.write_all(&self.row(y, big_endian)))
    }

    /// All rows, for the encoders of 8-bit formats that take no stream.
    pub fn all_rows(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.height * self.row_bytes());
        (0..self.height).for_each(|y| bytes.extend(self.row(y, true)));
        bytes
    }
}
