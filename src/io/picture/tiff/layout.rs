//! Where the samples of a page are. A chunk is a tile, or a strip: a tile as wide as the page.

use super::compression::{ChunkShape, Compression};
use super::predictor::Predictor;
use super::tags::{Tags, unsupported};
use crate::io::encoding::{Encoding, Kind};
use crate::io::picture::limits::{MAX_PIXELS, check_expansion};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use tiff::tags::Tag;

#[derive(Clone)]
pub(super) struct Layout {
    pub height: usize,
    pub width: usize,
    pub bands: usize,
    pub encoding: Encoding,
    /// Of a full chunk. It has one band if each band has chunks of its own.
    chunk: ChunkShape,
    chunks_across: usize,
    chunks_down: usize,
    /// The offset and length of each chunk: row by row, then band by band.
    extents: Vec<(u64, u64)>,
    low_bit_first: bool,
    compression: Compression,
    predictor: Predictor,
}

impl Layout {
    pub fn read(tags: &mut Tags<'_>, is_ycbcr: bool) -> Parsed<Self> {
        let height = tags.size(Tag::ImageLength)?.unwrap_or(0);
        let width = tags.size(Tag::ImageWidth)?.unwrap_or(0);
        let bands = tags.size(Tag::SamplesPerPixel)?.unwrap_or(1);
        let encoding = read_encoding(tags)?;
        let planar = tags.number(Tag::PlanarConfiguration)? == Some(2);
        let tiled = tags.numbers::<u64>(Tag::StripOffsets)?.is_empty();
        let (rows, columns, offsets, lengths) = if tiled {
            (
                tags.size(Tag::TileLength)?.unwrap_or(0),
                tags.size(Tag::TileWidth)?.unwrap_or(0),
                Tag::TileOffsets,
                Tag::TileByteCounts,
            )
        } else {
            (
                tags.size(Tag::RowsPerStrip)?.unwrap_or(height).min(height),
                width,
                Tag::StripOffsets,
                Tag::StripByteCounts,
            )
        };
        if [rows, columns, bands].contains(&0) || tiled && rows.saturating_mul(columns) > MAX_PIXELS
        {
            return Err(damaged(format!(
                "its strips or tiles have {columns}×{rows} pixels"
            )));
        }
        let chunk = ChunkShape {
            rows,
            columns,
            bands: if planar { 1 } else { bands },
            bits: encoding.bits as usize,
        };
        let compression = Compression::read(tags, chunk, is_ycbcr)?;
        let layout = Self {
            height,
            width,
            bands,
            encoding,
            chunk,
            chunks_across: width.div_ceil(columns),
            chunks_down: height.div_ceil(rows),
            extents: tags
                .numbers(offsets)?
                .into_iter()
                .zip(tags.numbers(lengths)?)
                .collect(),
            low_bit_first: tags.number(Tag::FillOrder)? == Some(2),
            predictor: Predictor::read(tags, encoding)?,
            compression,
        };
        if layout.extents.len()
            != layout
                .chunks_across
                .saturating_mul(layout.chunks_down)
                .saturating_mul(bands / chunk.bands)
        {
            return Err(damaged("its strips or tiles do not cover the page"));
        }
        Ok(layout)
    }

    /// The layout of the page `index` places on, if uncompressed pages follow without a gap.
    pub fn following(&self, index: usize) -> Option<Self> {
        let page_bytes = self
            .extents
            .iter()
            .try_fold(0_u64, |sum, extent| sum.checked_add(extent.1))?;
        let shift = page_bytes
            .checked_mul(index as u64)
            .filter(|_| matches!(self.compression, Compression::None))?;
        let extents = self
            .extents
            .iter()
            .map(|&(offset, length)| Some((offset.checked_add(shift)?, length)));
        Some(Self {
            extents: extents.collect::<Option<_>>()?,
            ..self.clone()
        })
    }

    pub fn check_complete(&self, source: &Source) -> Parsed<()> {
        (0..self.extents.len()).try_for_each(|index| {
            let (offset, length) = self.extent(index);
            source.check_holds(offset, length)?;
            let shape = self.shape(index);
            check_expansion(length, self.compression.best_ratio(shape), shape.bytes())
        })
    }

    /// The rows of a chunk that lie inside the page.
    fn shape(&self, index: usize) -> ChunkShape {
        let top = index / self.chunks_across % self.chunks_down * self.chunk.rows;
        ChunkShape {
            rows: self.chunk.rows.min(self.height - top),
            ..self.chunk
        }
    }

    fn extent(&self, index: usize) -> (u64, u64) {
        let (offset, length) = self.extents[index];
        match self.compression {
            // Some writers state a full strip's length for the shorter last one.
            Compression::None => (offset, length.min(self.shape(index).bytes() as u64)),
            _ => (offset, length),
        }
    }

    /// Every chunk, decompressed.
    pub fn read_chunks(&self, source: &mut Source) -> Parsed<Vec<Vec<u8>>> {
        let read_chunk = |index| {
            let (offset, length) = self.extent(index);
            let mut stored = source.bytes_at(offset, length)?;
            if self.low_bit_first {
                stored
                    .iter_mut()
                    .for_each(|byte| *byte = byte.reverse_bits());
            }
            let mut bytes = self.compression.expand(stored, self.shape(index))?;
            for row in bytes.chunks_exact_mut(self.chunk.row_bytes()) {
                self.predictor.undo(row, self.chunk.bands, self.encoding);
            }
            Ok(bytes)
        };
        (0..self.extents.len()).map(read_chunk).collect()
    }

    /// The bit patterns of a pixel's bands.
    pub fn pixel(
        &self,
        chunks: &[Vec<u8>],
        row: usize,
        column: usize,
    ) -> impl Iterator<Item = u64> {
        let ChunkShape {
            rows,
            columns,
            bands,
            ..
        } = self.chunk;
        let first_chunk = row / rows * self.chunks_across + column / columns;
        let (row_start, first_sample) = (
            row % rows * self.chunk.row_bytes(),
            column % columns * bands,
        );
        (0..self.bands).map(move |band| {
            let (plane, band) = if bands == 1 { (band, 0) } else { (0, band) };
            let chunk = &chunks[plane * self.chunks_across * self.chunks_down + first_chunk];
            word_at(&chunk[row_start..], first_sample + band, self.encoding)
        })
    }
}

fn read_encoding(tags: &mut Tags<'_>) -> Parsed<Encoding> {
    let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
    let kind = match (tags.number(Tag::SampleFormat)?.unwrap_or(1), bits) {
        // Format 4, "undefined", is to be read as if the tag were absent.
        (1 | 4, 1..=32 | 64) => Kind::Unsigned,
        (2, 2..=32 | 64) => Kind::Signed,
        (3, 16 | 32 | 64) => Kind::Float,
        (5 | 6, _) => return Err(unsupported("complex samples")),
        (format, _) => {
            return Err(unsupported(format!(
                "{bits}-bit samples of format {format}"
            )));
        }
    };
    Ok(Encoding {
        kind,
        bits,
        big_endian: tags.big_endian,
    })
}

fn word_at(row: &[u8], index: usize, encoding: Encoding) -> u64 {
    let bits = encoding.bits as usize;
    let (start, end) = (index * bits, (index + 1) * bits);
    let bytes = &row[start / 8..end.div_ceil(8)];
    if encoding.is_machine_word() {
        return encoding.word(bytes);
    }
    let packed = Encoding {
        big_endian: true,
        ..encoding
    }
    .word(bytes);
    packed >> (end.next_multiple_of(8) - end) & ((1 << bits) - 1)
}
