//! A page as an output format stores it, produced a row at a time.

use super::format::Format;
use super::page::Page;
use super::sample_type::SampleType;
use crate::Colour;
use crate::io::reason::Parsed;
use ndarray::Axis;
use std::borrow::Cow;

pub(super) struct Conversion<'a> {
    pub page: &'a Page,
    format: Format,
    pub height: usize,
    pub width: usize,
    pub colour: Colour,
    /// Samples in a pixel, with alpha.
    pub bands: usize,
    /// The place of alpha among the bands.
    pub alpha_index: Option<usize>,
    pub sample_type: SampleType,
}

impl<'a> Conversion<'a> {
    pub fn new(page: &'a Page, format: Format) -> Parsed<Self> {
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
            (Format::Tiff | Format::Npy, colour, _) | (Format::Jpeg, colour @ Colour::Cmyk, 4) => {
                colour
            }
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
            sample_type: format.sample_type(page.storage.sample_type),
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

    /// The bytes of a row. Samples that fill no machine word are packed, high bit first.
    pub fn row(&self, y: usize, big_endian: bool) -> Vec<u8> {
        let samples = self.samples(y);
        let words = samples.iter().map(|&sample| self.sample_type.word(sample));
        match self.sample_type.bits() {
            8 => whole_bytes::<1>(words, big_endian),
            16 => whole_bytes::<2>(words, big_endian),
            32 => whole_bytes::<4>(words, big_endian),
            64 => whole_bytes::<8>(words, big_endian),
            bits => packed(words, bits),
        }
    }

    /// The output's bands along a row, on the working scale.
    pub fn samples(&self, y: usize) -> Cow<'a, [f64]> {
        let unchanged =
            self.page.image.alpha().is_none() && self.bands == self.page.image.channels();
        let stored = self.page.samples().index_axis_move(Axis(0), y).to_slice();
        if let Some(row) = stored.filter(|_| unchanged) {
            return row.into();
        }
        let (mut row, mut pixel) = (Vec::with_capacity(self.width * self.bands), Vec::new());
        for x in 0..self.width {
            self.pixel(y, x, &mut pixel);
            row.extend_from_slice(&pixel);
        }
        row.into()
    }

    pub fn row_bytes(&self) -> usize {
        (self.width * self.bands * self.sample_type.bits() as usize).div_ceil(8)
    }

    /// All rows, for the encoders of 8-bit formats that take no stream.
    pub fn all_rows(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.height * self.row_bytes());
        (0..self.height).for_each(|y| bytes.extend(self.row(y, true)));
        bytes
    }

    /// Fills `pixel` with the output's bands at (y, x), on the working scale.
    fn pixel(&self, y: usize, x: usize, pixel: &mut Vec<f64>) {
        let (plane, image) = (self.page.image.plane(), &self.page.image);
        pixel.clear();
        pixel.extend((0..image.channels()).map(|channel| plane.samples[[y, x, channel]]));
        let alpha = plane
            .alpha
            .map(|alpha| (alpha[[y, x]], image.is_premultiplied()));
        if !self.format.holds_any_layout() {
            if let Some((opacity, true)) = alpha {
                pixel.iter_mut().for_each(|sample| {
                    *sample = if opacity > 0.0 {
                        *sample / opacity
                    } else {
                        0.0
                    }
                });
            }
            match (self.colour, &pixel[..]) {
                (Colour::Rgb, &[grey]) => pixel.extend([grey; 2]),
                (Colour::Rgb, &[cyan, magenta, yellow, black]) => {
                    // Unlike `max`, `clamp` passes NaN on.
                    let light = |ink: f64| (1.0 - ink).clamp(0.0, f64::INFINITY);
                    pixel.clear();
                    pixel.extend([cyan, magenta, yellow].map(|ink| light(ink) * light(black)));
                }
                _ => {}
            }
        }
        if let (Some(index), Some((opacity, _))) = (self.alpha_index, alpha) {
            pixel.insert(index, opacity);
        }
    }
}

fn whole_bytes<const N: usize>(words: impl Iterator<Item = u64>, big_endian: bool) -> Vec<u8> {
    let bytes = |word: u64| -> [u8; N] {
        let word = if big_endian {
            word.swap_bytes() >> (64 - 8 * N)
        } else {
            word
        };
        std::array::from_fn(|index| word.to_le_bytes()[index])
    };
    words.map(bytes).collect::<Vec<_>>().into_flattened()
}

fn packed(words: impl Iterator<Item = u64>, bits: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let (mut pending, mut pending_bits) = (0_u128, 0);
    for word in words {
        pending = pending << bits | u128::from(word);
        pending_bits += bits;
        while pending_bits >= 8 {
            pending_bits -= 8;
            bytes.push((pending >> pending_bits) as u8);
        }
    }
    if pending_bits > 0 {
        bytes.push((pending << (8 - pending_bits)) as u8);
    }
    bytes
}
