//! JPEG, through `zune-jpeg` and `jpeg-encoder`.
//!
//! The segments are also walked here: the decoder reads no JFIF density, and fills in what a
//! truncated file lacks.

use super::conversion::Conversion;
use super::header::{Header, zeroed};
use super::limits::{check_expansion, check_size};
use super::metadata::{Resolution, Unit};
use super::opened::Opened;
use super::sample_type::SampleType;
use crate::Colour;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use jpeg_encoder::{ColorType, Encoder, PixelDensity, PixelDensityUnit, SamplingFactor};
use std::io::{self, Write};
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

const QUALITY: u8 = 95;
const END_MARKER: [u8; 2] = [0xFF, 0xD9];

type Decoder = zune_jpeg::JpegDecoder<ZCursor<Vec<u8>>>;

/// A JPEG stream that reaches its end marker, and whose headers are read.
pub(super) struct Stream {
    decoder: Decoder,
    /// The same stream with one bits after its last scan.
    padded: Vec<u8>,
    stored: ColorSpace,
    resolution: Option<Resolution>,
    pub height: usize,
    pub width: usize,
    pub bands: usize,
}

impl Stream {
    pub fn open(mut bytes: Vec<u8>) -> Parsed<Self> {
        let (resolution, scan_end) = walk_segments(&bytes)?;
        let length = bytes.len();
        // The decoder reads ahead, and skips a narrow picture's last rows if it sees a comment there.
        bytes.truncate(scan_end);
        let padded = [&bytes[..], &[0xFF, 0].repeat(8), &END_MARKER].concat();
        bytes.extend(END_MARKER);
        let decoder = read_headers(bytes)?;
        let (info, stored) = decoder
            .info()
            .zip(decoder.input_colorspace())
            .ok_or_else(|| damaged("it has no frame"))?;
        let (height, width, bands) = (
            info.height.into(),
            info.width.into(),
            info.components.into(),
        );
        check_size(&[[height, width, bands]])?;
        if !matches!(bands, 1 | 3 | 4) {
            return Err(format!(
                "JPEG with {bands} channels is not supported; save it with another compression"
            ));
        }
        // Every block of 8×8 pixels costs a bit at least.
        check_expansion(length as u64, 8 * 64, height * width)?;
        Ok(Self {
            decoder,
            padded,
            stored,
            resolution,
            height,
            width,
            bands,
        })
    }

    /// The samples as stored, or with `to_rgb` three bands as RGB.
    pub fn decode(self, to_rgb: bool) -> Parsed<Vec<u8>> {
        let wanted = match self.bands {
            1 => ColorSpace::Luma,
            3 if to_rgb || self.stored.num_components() != 3 => ColorSpace::RGB,
            _ => self.stored,
        };
        let decode = |mut decoder: Decoder| {
            decoder.set_options(decoder.options().jpeg_set_out_colorspace(wanted));
            let mut bytes = zeroed(self.height * self.width * self.bands)?;
            Parsed::Ok(decoder.decode_into(&mut bytes).map(|()| bytes))
        };
        let bytes = decode(self.decoder)?.map_err(damaged)?;
        // The decoder silently makes up zero bits for a scan that stops early. Only such a scan
        // gives other pixels, or an error, when one bits follow it instead.
        match decode(read_headers(self.padded)?)? {
            Ok(same) if same == bytes => Ok(bytes),
            _ => Err(damaged("the JPEG data stops before the last pixel")),
        }
    }
}

fn read_headers(bytes: Vec<u8>) -> Parsed<Decoder> {
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = Decoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    Ok(decoder)
}

pub(super) fn open(mut source: Source) -> Parsed<Opened> {
    let stream = Stream::open(source.bytes_at(0, source.length)?)?;
    let mut header = Header::new(stream.height, stream.width, stream.bands, SampleType::BYTE);
    header.alpha = None;
    if stream.bands == 4 {
        header.colour = Colour::Cmyk;
    }
    header.metadata.profile = stream.decoder.icc_profile();
    header.metadata.resolution = stream.resolution;
    if let Some(exif) = stream.decoder.exif() {
        header.orientation = header.metadata.read_exif(exif);
    }
    Opened::single(header, |header| {
        let is_ycck = stream.stored == ColorSpace::YCCK;
        let mut bytes = stream.decode(true)?;
        if header.colour == Colour::Cmyk {
            // Adobe stores the inks inverted; its YCCK is the YCbCr of the first three, upright.
            for pixel in bytes.as_chunks_mut().0 {
                *pixel = if is_ycck {
                    inks_of_ycck(*pixel)
                } else {
                    pixel.map(|sample| !sample)
                };
            }
        }
        header.into_page_from(&bytes, true)
    })
}

fn inks_of_ycck(pixel: [u8; 4]) -> [u8; 4] {
    let [luma, blue, red, black] = pixel.map(f32::from);
    let (blue, red) = (blue - 128.0, red - 128.0);
    [
        luma + 1.402 * red,
        luma - 0.344_136 * blue - 0.714_136 * red,
        luma + 1.772 * blue,
        255.0 - black,
    ]
    .map(|ink| ink.round() as u8)
}

/// Checks that the stream reaches its end marker, and returns its JFIF resolution and the offset at
/// which its last scan ends.
fn walk_segments(bytes: &[u8]) -> Parsed<(Option<Resolution>, usize)> {
    let truncated = || damaged("the JPEG data has no end marker");
    let (mut rest, mut resolution) = (bytes, None);
    let (mut in_scan, mut scan_end) = (false, 0);
    loop {
        // Inside a scan, FF is followed only by 00, by more FF, or by a restart marker.
        let is_marker =
            |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 1 | 0xD0..=0xD8 | 0xFF);
        rest = &rest[rest.windows(2).position(is_marker).ok_or_else(truncated)? + 1..];
        if in_scan {
            scan_end = bytes.len() - rest.len() - 1;
        }
        let (marker, length) = match *rest {
            [0xD9, ..] if scan_end == 0 => return Err(damaged("the JPEG data has no scan")),
            [0xD9, ..] => return Ok((resolution, scan_end)),
            [marker, high, low, ..] => (marker, usize::from(u16::from_be_bytes([high, low]))),
            _ => return Err(truncated()),
        };
        match (marker, rest.get(3..=length).ok_or_else(truncated)?) {
            (0xE0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x0, x1, y0, y1, ..]) => {
                let density = [[x0, x1], [y0, y1]].map(|bytes| u16::from_be_bytes(bytes).into());
                resolution = Resolution::new(density, Unit::from_code(Some(u32::from(unit) + 1)));
            }
            (0xC3 | 0xC5..=0xC7 | 0xC9..=0xCF, _) | (0xC1 | 0xC2, [12, ..]) => {
                return Err("lossless, arithmetic-coded and 12-bit JPEG are not supported; convert it to PNG or TIFF".into());
            }
            _ => {}
        }
        in_scan = marker == 0xDA;
        rest = &rest[length + 1..];
    }
}

pub(super) fn write(page: &Conversion<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut encoder = Encoder::new(out, QUALITY);
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    if let Some(resolution) = page.page.metadata.resolution {
        match jfif_density(resolution) {
            Some(density) => encoder.set_density(density),
            None => encoder
                .add_exif_metadata(&resolution.to_exif()?)
                .map_err(io::Error::other)?,
        }
    }
    if let Some(profile) = page.profile() {
        encoder.add_icc_profile(profile).map_err(io::Error::other)?;
    }
    let colour = match page.colour {
        Colour::Grey => ColorType::Luma,
        Colour::Rgb => ColorType::Rgb,
        Colour::Cmyk => ColorType::Cmyk,
    };
    encoder
        .encode(
            &page.all_rows(),
            page.width as u16,
            page.height as u16,
            colour,
        )
        .map_err(io::Error::other)
}

/// `None` if JFIF's whole numbers cannot state the resolution.
fn jfif_density(resolution: Resolution) -> Option<PixelDensity> {
    let choices: &[_] = match resolution.unit {
        Unit::Unstated => &[(1.0, PixelDensityUnit::PixelAspectRatio)],
        Unit::Inch => &[(1.0, PixelDensityUnit::Inches)],
        Unit::Centimetre => &[
            (2.54, PixelDensityUnit::Inches),
            (1.0, PixelDensityUnit::Centimeters),
        ],
    };
    choices.iter().find_map(|&(factor, unit)| {
        let [x, y] = resolution.whole(factor, u16::MAX.into())?;
        Some(PixelDensity {
            density: (x as u16, y as u16),
            unit,
        })
    })
}
