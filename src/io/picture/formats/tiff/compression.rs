//! Decompressing one strip or tile. Output grows only as far as the stored data reaches.

use super::code::unsupported;
use crate::io::picture::decode::limits::DEFLATE_RATIO;
use crate::io::picture::decode::zeroed;
use crate::io::picture::formats::jpeg;
use crate::io::picture::metadata::ifd::{Directory, tag};
use crate::io::reason::{Parsed, damaged, reserve};
use std::io::Read;
use std::sync::Arc;
use weezl::{BitOrder, LzwStatus, decode::Configuration};

#[derive(Clone, Copy)]
pub(super) struct ChunkShape {
    pub rows: usize,
    pub columns: usize,
    pub bands: usize,
    pub bits: usize,
}

impl ChunkShape {
    pub fn row_bytes(self) -> usize {
        self.columns
            .saturating_mul(self.bands * self.bits)
            .div_ceil(8)
    }

    pub fn bytes(self) -> usize {
        self.rows.saturating_mul(self.row_bytes())
    }
}

#[derive(Clone)]
pub(super) enum Compression {
    None,
    Group4,
    Lzw,
    Jpeg {
        /// A JPEG stream with the tables that all chunks share.
        tables: Option<Arc<[u8]>>,
        is_ycbcr: bool,
        /// The height of a chunk that the page does not cut short.
        full_rows: usize,
    },
    Deflate,
    PackBits,
    Zstd,
}

impl Compression {
    pub fn read(directory: &Directory, chunk: ChunkShape, is_ycbcr: bool) -> Parsed<Self> {
        let code = directory.number(tag::COMPRESSION)?.unwrap_or(1);
        if is_ycbcr && (code != 7 || chunk.bands != 3) {
            return Err(unsupported("YCbCr colour outside interleaved JPEG"));
        }
        Ok(match code {
            1 => Self::None,
            4 if chunk.bands * chunk.bits == 1 => Self::Group4,
            5 => Self::Lzw,
            7 if chunk.bits == 8 => Self::Jpeg {
                tables: directory
                    .field(tag::JPEG_TABLES)
                    .map(|field| field.bytes.clone()),
                is_ycbcr,
                full_rows: chunk.rows,
            },
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            50000 | 34926 => Self::Zstd,
            _ => {
                return Err(format!(
                    "TIFF with compression {code} ({}) of {}-bit samples is not supported; save it with deflate, for example with gdal_translate -co COMPRESS=DEFLATE, or with tifffile and imagecodecs",
                    name_of(code),
                    chunk.bits
                ));
            }
        })
    }

    /// The coarseness of a chunk of JPEG data.
    pub fn jpeg_step(&self, stored: impl FnOnce() -> Option<Vec<u8>>) -> Option<f64> {
        let Self::Jpeg { tables, .. } = self else {
            return None;
        };
        let segments = jpeg::Segments::of(&with_tables(tables.as_deref(), stored()?));
        segments.ok()?.quantisation_step()
    }

    /// The most bytes that one stored byte can give.
    pub fn best_ratio(&self, shape: ChunkShape) -> u64 {
        match self {
            Self::None => 1,
            // A row like the one above costs a bit.
            Self::Group4 => (shape.row_bytes() as u64).saturating_mul(8),
            // A code takes more than a byte, and stands for 4096 at most.
            Self::Lzw => 4096,
            // A block of 8×8 pixels costs a bit.
            Self::Jpeg { .. } => 8 * 64 * shape.bands as u64,
            Self::Deflate => DEFLATE_RATIO,
            // Two bytes give a run of 128.
            Self::PackBits => 64,
            // Four bytes give a run of 128 KiB.
            Self::Zstd => 1 << 15,
        }
    }

    /// Exactly the bytes of `shape`.
    pub fn expand(&self, stored: Vec<u8>, shape: ChunkShape) -> Parsed<Vec<u8>> {
        let needed = shape.bytes();
        let mut bytes = match self {
            Self::None => stored,
            Self::Group4 => expand_group4(&stored, shape)?,
            Self::Lzw => expand_lzw(&stored, needed)?,
            Self::Jpeg {
                tables,
                is_ycbcr,
                full_rows,
            } => {
                let stream = jpeg::JpegStream::open(with_tables(tables.as_deref(), stored))?;
                if (stream.width, stream.bands) != (shape.columns, shape.bands)
                    || stream.height > full_rows.next_multiple_of(16)
                {
                    return Err(damaged("a JPEG strip or tile has the wrong size"));
                }
                stream.decode(*is_ycbcr)?
            }
            Self::Deflate => read_up_to(flate2::bufread::ZlibDecoder::new(&stored[..]), needed)?,
            Self::PackBits => expand_packbits(&stored, needed)?,
            Self::Zstd => read_up_to(
                ruzstd::decoding::StreamingDecoder::new(&stored[..]).map_err(damaged)?,
                needed,
            )?,
        };
        if bytes.len() < needed {
            return Err(damaged(format!(
                "a strip or tile has {} of its {needed} bytes",
                bytes.len()
            )));
        }
        bytes.truncate(needed);
        Ok(bytes)
    }
}

/// The names of the compressions that are not read, or not at every depth.
fn name_of(code: u32) -> &'static str {
    match code {
        2..=4 | 32771 => "CCITT fax",
        6 => "old-style JPEG",
        7 | 34892 => "JPEG",
        22610 | 34934 => "JPEG XR",
        33003..=33005 | 34712 => "JPEG 2000",
        34676 | 34677 => "SGI LogLuv",
        34887 => "LERC",
        34925 => "LZMA",
        34927 | 50001 => "WebP",
        34933 => "PNG",
        50002 | 52546 => "JPEG XL",
        65000..=65002 => "EER",
        _ => "unknown",
    }
}

fn read_up_to(decoder: impl Read, needed: usize) -> Parsed<Vec<u8>> {
    // Asking for one byte more makes the decoder reach its checksum.
    let limit = needed.saturating_add(1);
    let mut bytes = reserve(limit)?;
    decoder
        .take(limit as u64)
        .read_to_end(&mut bytes)
        .map_err(damaged)?;
    Ok(bytes)
}

/// Joins the two streams, without the end marker of the first and the start marker of the second.
fn with_tables(tables: Option<&[u8]>, stored: Vec<u8>) -> Vec<u8> {
    match (tables, &stored[..]) {
        (Some([tables @ .., _, _]), [_, _, scan @ ..]) => [tables, scan].concat(),
        _ => stored,
    }
}

fn expand_lzw(mut stored: &[u8], needed: usize) -> Parsed<Vec<u8>> {
    // Before TIFF 6, codes were packed low bit first, which shows in the opening clear code.
    let configuration = match stored {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let mut bytes = zeroed(needed)?;
    let mut filled = 0;
    while filled < needed {
        let step = decoder.decode_bytes(stored, &mut bytes[filled..]);
        stored = &stored[step.consumed_in..];
        filled += step.consumed_out;
        if !matches!(step.status.map_err(damaged)?, LzwStatus::Ok) {
            break;
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

fn expand_packbits(mut stored: &[u8], needed: usize) -> Parsed<Vec<u8>> {
    const LONGEST_RUN: usize = 128;
    let mut bytes = reserve(needed.saturating_add(LONGEST_RUN))?;
    while bytes.len() < needed {
        stored = match stored {
            [128, rest @ ..] => rest,
            [code @ 129..=255, value, rest @ ..] => {
                bytes.resize(bytes.len() + 257 - usize::from(*code), *value);
                rest
            }
            [code @ 0..=127, rest @ ..] if rest.len() > usize::from(*code) => {
                let (literal, rest) = rest.split_at(usize::from(*code) + 1);
                bytes.extend_from_slice(literal);
                rest
            }
            _ => break,
        };
    }
    Ok(bytes)
}

fn expand_group4(stored: &[u8], shape: ChunkShape) -> Parsed<Vec<u8>> {
    let width = u16::try_from(shape.columns).map_err(|_| unsupported("fax rows this long"))?;
    let input = stored
        .iter()
        .copied()
        .map(Ok::<_, std::convert::Infallible>);
    let broken = || damaged("its fax data is invalid");
    let mut decoder = fax::decoder::Group4Decoder::new(input, width).map_err(|_| broken())?;
    let mut bytes = reserve(shape.bytes())?;
    while bytes.len() < shape.bytes()
        && decoder.advance().map_err(|_| broken())? == fax::decoder::DecodeStatus::Incomplete
    {
        let start = bytes.len();
        bytes.resize(start + shape.row_bytes(), 0);
        for (column, colour) in fax::decoder::pels(decoder.transition(), width).enumerate() {
            bytes[start + column / 8] |= u8::from(colour == fax::Color::Black) << (7 - column % 8);
        }
    }
    Ok(bytes)
}
