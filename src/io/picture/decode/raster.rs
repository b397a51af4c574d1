//! Uncompressed pages that follow each other directly, as in NIfTI, MRC and FITS.

use super::limits::{check_page_count, check_size};
use crate::io::encoding::Encoding;
use crate::io::picture::samples::{NoData, Storage};
use crate::io::picture::series::Page;
use crate::io::reason::{Parsed, damaged, reserve};
use crate::io::source::Source;
use ndarray::Array3;

/// Numbers are converted this many at a time, so that no second copy of a page is held.
const BLOCK: usize = 1 << 15;

#[derive(Clone)]
pub struct Raster {
    pub offset: u64,
    pub pages: usize,
    /// (H, W, C).
    pub shape: [usize; 3],
    pub encoding: Encoding,
    /// The bits that are flipped in each stored word. FITS has only one kind of integer of each
    /// width, and reaches the other kind by a shift of half the range, which is the highest bit.
    pub flipped: u64,
    pub storage: Storage,
    pub no_data: Option<NoData>,
}

impl Raster {
    /// NaN marks the voids of floats.
    pub fn new(
        offset: u64,
        pages: usize,
        shape: [usize; 3],
        storage: Storage,
        big_endian: bool,
    ) -> Self {
        let sample_type = storage.sample_type;
        Self {
            offset,
            pages,
            shape,
            encoding: sample_type.encoding(big_endian),
            flipped: 0,
            storage,
            no_data: sample_type.levels().is_none().then_some(NoData::NAN),
        }
    }

    /// The shape of each page, if they are within the limits and all in the file.
    pub fn check(&self, source: &mut Source) -> Parsed<Vec<[usize; 3]>> {
        check_page_count(self.pages)?;
        let shapes = vec![self.shape; self.pages];
        check_size(&shapes)?;
        source.require(self.offset.saturating_add(self.bytes()))?;
        Ok(shapes)
    }

    fn bytes(&self) -> u64 {
        let samples = self
            .shape
            .iter()
            .map(|&length| length as u64)
            .product::<u64>();
        samples * (self.pages * self.encoding.bytes()) as u64
    }

    pub fn read(&self, source: &mut Source) -> Parsed<Vec<Page>> {
        let (encoding, count) = (self.encoding, self.shape.iter().product());
        let mut offset = self.offset;
        let mut read_page = || {
            let mut samples = reserve(count)?;
            while samples.len() < count {
                let length = (BLOCK.min(count - samples.len()) * encoding.bytes()) as u64;
                let block = source.bytes_at(offset, length)?;
                let numbers = block
                    .chunks_exact(encoding.bytes())
                    .map(|bytes| encoding.value(encoding.word(bytes) ^ self.flipped));
                samples.extend(numbers.map(|number| self.storage.sample(number)));
                offset += length;
            }
            let samples = Array3::from_shape_vec(self.shape, samples).map_err(damaged)?;
            let mut page = Page::plain(samples, self.storage);
            page.metadata.no_data = self.no_data;
            page.with_marked_voids()
        };
        (0..self.pages).map(|_| read_page()).collect()
    }

    /// [`Self::read`] for a file that should end with these pages. Looking for more also makes a
    /// gzip file reach its checksum.
    pub fn read_to_end(
        &self,
        source: &mut Source,
        warnings: &mut Vec<String>,
    ) -> Parsed<Vec<Page>> {
        let pages = self.read(source)?;
        if !source.stream.fill_buf().map_err(damaged)?.is_empty() {
            warnings.push(
                "more bytes follow the samples that the header announces, and are left out".into(),
            );
        }
        Ok(pages)
    }
}
