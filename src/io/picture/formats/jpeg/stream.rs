//! Decoding one JPEG stream, of a file or of a TIFF's strip.
//!
//! `zune-jpeg` is the faster decoder, and has two faults with subsampled colour. It garbles a
//! baseline stream with a scan for each component, and it blends the padding into the last row and
//! column. `jpeg-decoder` supplies those pixels.

use super::segments::Segments;
use crate::io::picture::decode::limits::{check_expansion, check_size};
use crate::io::picture::decode::zeroed;
use crate::io::reason::{Parsed, damaged};
use jpeg_decoder::ColorTransform;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

const END_MARKER: [u8; 2] = [0xFF, 0xD9];

type Decoder<'a> = zune_jpeg::JpegDecoder<ZCursor<&'a [u8]>>;

/// A JPEG stream that reaches its end marker, and whose headers are read.
pub struct JpegStream {
    bytes: Vec<u8>,
    stored: ColorSpace,
    pub(super) segments: Segments,
    pub profile: Option<Vec<u8>>,
    pub height: usize,
    pub width: usize,
    pub bands: usize,
}

impl JpegStream {
    pub fn open(mut bytes: Vec<u8>) -> Parsed<Self> {
        let segments = Segments::of(&bytes)?;
        let length = bytes.len();
        // The decoder reads ahead, and skips a narrow picture's last rows if it sees a comment there.
        bytes.truncate(segments.scan_end);
        bytes.extend(END_MARKER);
        let decoder = read_headers(&bytes)?;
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
            profile: decoder.icc_profile(),
            bytes,
            stored,
            segments,
            height,
            width,
            bands,
        })
    }

    pub fn is_ycck(&self) -> bool {
        self.stored == ColorSpace::YCCK
    }

    /// The samples as stored, or with `to_rgb` three bands as RGB.
    pub fn decode(self, to_rgb: bool) -> Parsed<Vec<u8>> {
        let wanted = match self.bands {
            1 => ColorSpace::Luma,
            3 if to_rgb || self.stored.num_components() != 3 => ColorSpace::RGB,
            _ => self.stored,
        };
        let units = [0, 1].map(|axis| self.segments.subsampled_unit(axis));
        let is_garbled =
            units != [None; 2] && self.segments.scans > 1 && !self.segments.is_progressive;
        let decode = |bytes| match is_garbled {
            true => self.decode_slowly(bytes, wanted),
            false => self.decode_quickly(bytes, wanted),
        };
        let mut pixels = decode(&self.bytes)?;
        // Decoders silently make up zero bits for a scan that stops early. Only such a scan gives
        // other pixels, or an error, when one bits follow it instead.
        let scans = &self.bytes[..self.segments.scan_end];
        let padded = [scans, &[0xFF, 0].repeat(8), &END_MARKER].concat();
        if !decode(&padded).is_ok_and(|same| same == pixels) {
            return Err(damaged("the JPEG data stops before the last pixel"));
        }
        // The last of an even number of pixels lies beyond the centre of the last colour sample.
        let is_blended = |length: usize, unit: Option<usize>| {
            !is_garbled
                && length.is_multiple_of(2)
                && unit.is_some_and(|unit| !length.is_multiple_of(unit))
        };
        let (last_column, last_row) = (
            is_blended(self.width, units[0]),
            is_blended(self.height, units[1]),
        );
        if last_column || last_row {
            let right = self.decode_slowly(&self.bytes, wanted)?;
            let row_bytes = self.width * self.bands;
            let rows = pixels
                .chunks_exact_mut(row_bytes)
                .zip(right.chunks_exact(row_bytes));
            for (y, (row, right)) in rows.enumerate() {
                let is_whole = last_row && y + 1 == self.height;
                let start = if is_whole {
                    0
                } else {
                    row_bytes - usize::from(last_column) * self.bands
                };
                row[start..].copy_from_slice(&right[start..]);
            }
        }
        Ok(pixels)
    }

    fn decode_quickly(&self, bytes: &[u8], wanted: ColorSpace) -> Parsed<Vec<u8>> {
        let mut decoder = read_headers(bytes)?;
        decoder.set_options(decoder.options().jpeg_set_out_colorspace(wanted));
        let mut pixels = zeroed(self.height * self.width * self.bands)?;
        decoder.decode_into(&mut pixels).map_err(damaged)?;
        Ok(pixels)
    }

    fn decode_slowly(&self, bytes: &[u8], wanted: ColorSpace) -> Parsed<Vec<u8>> {
        let mut decoder = jpeg_decoder::Decoder::new(bytes);
        // This names what is stored. RGB is left as it is, and CMYK is inverted.
        decoder.set_color_transform(match (self.bands, self.stored, wanted) {
            (4, ..) => ColorTransform::CMYK,
            (_, ColorSpace::RGB, _) => ColorTransform::RGB,
            (_, _, ColorSpace::RGB) => ColorTransform::YCbCr,
            _ => ColorTransform::RGB,
        });
        let mut pixels = decoder.decode().map_err(damaged)?;
        if pixels.len() != self.height * self.width * self.bands {
            return Err(damaged("the JPEG data has several frames"));
        }
        if self.bands == 4 {
            pixels.iter_mut().for_each(|sample| *sample = !*sample);
        }
        Ok(pixels)
    }
}

fn read_headers(bytes: &[u8]) -> Parsed<Decoder<'_>> {
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = Decoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    Ok(decoder)
}
