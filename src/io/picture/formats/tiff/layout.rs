//! Where the samples of a page are. A chunk is a tile, or a strip: a tile as wide as the page.

use super::code::unsupported;
use super::compression::{ChunkShape, Compression};
use super::predictor::Predictor;
use crate::io::encoding::{Encoding, NumberKind};
use crate::io::picture::decode::limits::{MAX_PIXELS, check_expansion};
use crate::io::picture::metadata::ifd::{Directory, tag};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use std::sync::Arc;

/// A plane of a tile is found by decompressing all planes before it.
const DEEPEST_TILE: usize = 256;
const MOST_BANDS: usize = u16::MAX as usize;
/// The offset and length that GDAL gives a chunk of nothing but NoData.
const ABSENT: (u64, u64) = (0, 0);

#[derive(Clone)]
pub(super) struct ChunkLayout {
    pub height: usize,
    pub width: usize,
    pub bands: usize,
    pub encoding: Encoding,
    /// Says which reading is taken, if writers disagree about this layout.
    pub warning: Option<&'static str>,
    /// The shape of one plane of a full chunk, with one band if the bands are stored apart.
    chunk: ChunkShape,
    chunks_across: usize,
    chunks_down: usize,
    /// The planes of the image, and of a chunk.
    depth: usize,
    chunk_depth: usize,
    /// The offset and length of each chunk: along x, then y, then z, then band by band.
    extents: Arc<[(u64, u64)]>,
    /// The plane that this layout reads.
    z: usize,
    /// What is added to each offset.
    shift: u64,
    low_bit_first: bool,
    low_byte_first: bool,
    compression: Compression,
    predictor: Predictor,
}

impl ChunkLayout {
    pub fn read(directory: &Directory, big_endian: bool, is_ycbcr: bool) -> Parsed<Self> {
        let size = |tag, default| Parsed::Ok(directory.size(tag)?.unwrap_or(default));
        let (height, width) = (size(tag::IMAGE_LENGTH, 0)?, size(tag::IMAGE_WIDTH, 0)?);
        let (depth, bands) = (
            size(tag::IMAGE_DEPTH, 1)?.max(1),
            size(tag::SAMPLES_PER_PIXEL, 1)?,
        );
        let encoding = read_encoding(directory, big_endian)?;
        let planar = size(tag::PLANAR_CONFIGURATION, 1)? == 2;
        let tiled = !directory.has(tag::STRIP_OFFSETS);
        let (chunk_depth, rows, columns, offsets, lengths) = if tiled {
            (
                size(tag::TILE_DEPTH, 1)?,
                size(tag::TILE_LENGTH, 0)?,
                size(tag::TILE_WIDTH, 0)?,
                tag::TILE_OFFSETS,
                tag::TILE_BYTE_COUNTS,
            )
        } else {
            (
                1,
                size(tag::ROWS_PER_STRIP, height)?.min(height),
                width,
                tag::STRIP_OFFSETS,
                tag::STRIP_BYTE_COUNTS,
            )
        };
        let pixels = rows.saturating_mul(columns).saturating_mul(chunk_depth);
        if pixels == 0 || tiled && pixels > MAX_PIXELS || chunk_depth > DEEPEST_TILE {
            return Err(damaged(format!(
                "its strips or tiles have {columns}×{rows}×{chunk_depth} pixels"
            )));
        }
        if !(1..=MOST_BANDS).contains(&bands) {
            return Err(damaged(format!("it has {bands} samples a pixel")));
        }
        let chunk = ChunkShape {
            rows,
            columns,
            bands: if planar { 1 } else { bands },
            bits: encoding.bits as usize,
        };
        let compression = Compression::read(directory, chunk, is_ycbcr)?;
        let (offsets, lengths) = (directory.numbers(offsets)?, directory.numbers(lengths)?);
        let mut layout = Self {
            height,
            width,
            bands,
            encoding,
            warning: None,
            chunk,
            chunks_across: width.div_ceil(columns),
            chunks_down: height.div_ceil(rows),
            depth,
            chunk_depth,
            extents: offsets.into_iter().zip(lengths).collect(),
            z: 0,
            shift: 0,
            // JPEG has its own order of bits.
            low_bit_first: size(tag::FILL_ORDER, 1)? == 2
                && !matches!(compression, Compression::Jpeg { .. }),
            low_byte_first: false,
            predictor: Predictor::read(directory, encoding)?,
            compression,
        };
        let counts = [
            layout.chunks_across,
            layout.chunks_down,
            depth.div_ceil(chunk_depth),
            bands / chunk.bands,
        ];
        if layout.extents.len() != counts.into_iter().fold(1, usize::saturating_mul) {
            return Err(damaged("its strips or tiles do not cover the page"));
        }
        // libtiff always writes these two tags, which the standard lets others leave out.
        if directory.has(tag::COMPRESSION) && directory.has(tag::PLANAR_CONFIGURATION) {
            layout.follow_libtiff();
        }
        Ok(layout)
    }

    /// libtiff, and so GDAL, departs from the standard in two ways.
    fn follow_libtiff(&mut self) {
        if self.encoding.bits == 24 && self.encoding.big_endian {
            self.low_byte_first = true;
            self.warning = Some(
                "writers disagree on the bytes of big-endian 24-bit samples; they are read as GDAL writes them",
            );
        }
        if matches!(self.compression, Compression::None)
            && !matches!(self.predictor, Predictor::None)
        {
            self.predictor = Predictor::None;
            self.warning =
                Some("the predictor of uncompressed samples is ignored, as libtiff does");
        }
    }

    pub fn is_planar(&self) -> bool {
        self.chunk.bands < self.bands
    }

    /// The layout of a plane of a volume; or of a later page, if pages follow without a gap.
    pub fn plane(&self, index: usize) -> Option<Self> {
        if index < self.depth {
            return Some(Self {
                z: index,
                ..self.clone()
            });
        }
        let is_plain = matches!(self.compression, Compression::None) && self.depth == 1;
        let page_bytes = self
            .extents
            .iter()
            .try_fold(0_u64, |sum, extent| sum.checked_add(extent.1))?;
        let shift = page_bytes.checked_mul(index as u64)?;
        (is_plain && !self.extents.contains(&ABSENT)).then(|| Self {
            shift,
            ..self.clone()
        })
    }

    fn chunk_count(&self) -> usize {
        self.chunks_across * self.chunks_down * (self.bands / self.chunk.bands)
    }

    pub fn check_complete(&self, source: &Source) -> Parsed<()> {
        (0..self.chunk_count()).try_for_each(|index| {
            let Some((offset, length)) = self.extent(index) else {
                return Ok(());
            };
            source.check_holds(offset, length)?;
            let shape = self.shape(index);
            check_expansion(length, self.compression.best_ratio(shape), shape.bytes())
        })
    }

    /// The rows of a chunk's earlier planes.
    fn skipped_rows(&self) -> usize {
        self.z % self.chunk_depth * self.chunk.rows
    }

    /// The rows of a chunk up to the last that lies inside the page.
    fn shape(&self, index: usize) -> ChunkShape {
        let top = index / self.chunks_across % self.chunks_down * self.chunk.rows;
        ChunkShape {
            rows: self.skipped_rows() + self.chunk.rows.min(self.height - top),
            ..self.chunk
        }
    }

    fn extent(&self, index: usize) -> Option<(u64, u64)> {
        let area = self.chunks_across * self.chunks_down;
        let layer =
            index / area * self.depth.div_ceil(self.chunk_depth) + self.z / self.chunk_depth;
        let (offset, length) =
            Some(self.extents[layer * area + index % area]).filter(|&extent| extent != ABSENT)?;
        let length = match self.compression {
            // Some writers state a full strip's length for the shorter last one.
            Compression::None => length.min(self.shape(index).bytes() as u64),
            _ => length,
        };
        Some((offset.saturating_add(self.shift), length))
    }

    /// The coarseness of the first chunk, if it is JPEG data.
    pub fn jpeg_step(&self, source: &mut Source) -> Option<f64> {
        let (offset, length) = self.extent(0)?;
        self.compression
            .jpeg_step(|| source.bytes_at(offset, length).ok())
    }

    /// Every chunk, decompressed. An absent one is empty.
    pub fn read_chunks(&self, source: &mut Source) -> Parsed<Vec<Vec<u8>>> {
        let read_chunk = |index| {
            let Some((offset, length)) = self.extent(index) else {
                return Ok(Vec::new());
            };
            let mut stored = source.bytes_at(offset, length)?;
            if self.low_bit_first {
                stored
                    .iter_mut()
                    .for_each(|byte| *byte = byte.reverse_bits());
            }
            let mut bytes = self.compression.expand(stored, self.shape(index))?;
            bytes.drain(..self.skipped_rows() * self.chunk.row_bytes());
            for row in bytes.chunks_exact_mut(self.chunk.row_bytes()) {
                self.predictor.undo(row, self.chunk.bands, self.encoding);
            }
            if self.low_byte_first {
                bytes
                    .chunks_exact_mut(self.encoding.bytes())
                    .for_each(<[u8]>::reverse);
            }
            Ok(bytes)
        };
        (0..self.chunk_count()).map(read_chunk).collect()
    }

    /// The bit patterns of a pixel's bands; `None` in an absent chunk.
    pub fn pixel(
        &self,
        chunks: &[Vec<u8>],
        row: usize,
        column: usize,
    ) -> impl Iterator<Item = Option<u64>> {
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
            (!chunk.is_empty())
                .then(|| word_at(&chunk[row_start..], first_sample + band, self.encoding))
        })
    }
}

fn read_encoding(directory: &Directory, big_endian: bool) -> Parsed<Encoding> {
    let bits = directory.number(tag::BITS_PER_SAMPLE)?.unwrap_or(1);
    let kind = match (directory.number(tag::SAMPLE_FORMAT)?.unwrap_or(1), bits) {
        // Format 4, "undefined", is to be read as if the tag were absent.
        (1 | 4, 1..=32 | 64) => NumberKind::Unsigned,
        (2, 2..=32 | 64) => NumberKind::Signed,
        (3, 16 | 32 | 64) => NumberKind::Float,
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
        big_endian,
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
