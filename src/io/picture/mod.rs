//! Picture files: pages of samples on the working scale, and what is needed to write them back.

mod array;
mod bmp;
mod conversion;
mod format;
mod header;
mod input;
mod jpeg;
mod metadata;
mod output;
mod page;
mod png;
mod pnm;
mod sample_type;
mod tiff;
mod webp;

pub(super) use input::read_grey;

use super::source::Source;
use super::{check_writable, format_error, write_atomically};
use crate::{Error, Result};
use format::Format;
use ndarray::{Array3, ArrayView3};
use output::Output;
use page::Page;
use sample_type::SampleType;
use std::path::Path;

/// The pages of a picture file, with its sample type, alpha, colour profile and resolution.
///
/// Samples are on the working scale: integers are divided by their type's maximum (255, 65535,
/// 32767, a PNM's maxval), and floats are taken as they are.
///
/// # Examples
///
/// ```
/// use tgvsolve::io::Picture;
/// # let folder = tempfile::tempdir()?;
/// # let (input, output) = (folder.path().join("in.pgm"), folder.path().join("out.png"));
/// # std::fs::write(&input, "P2 2 1 255 0 51")?;
/// let mut picture = Picture::read(&input)?;
/// picture.check_output(&output)?;
///
/// let negative = picture.page(0).unwrap().mapv(|sample| 1.0 - sample);
/// picture.replace_page(0, negative)?;
/// for warning in picture.write(&output)? {
///     eprintln!("warning: {warning}");
/// }
/// assert_eq!(Picture::read(&output)?.page(0).unwrap()[[0, 1, 0]], 0.8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    /// At least one.
    pages: Vec<Page>,
    /// How many axes the `.npy` input had, so that `.npy` output has the same.
    array_axes: Option<usize>,
}

impl Picture {
    /// Reads a PNG, JPEG, TIFF, BMP, WebP, PNM, PFM or `.npy` file, whatever its name.
    ///
    /// An array has the shape (W), (H, W), (H, W, C) or (pages, H, W, C): three axes always mean
    /// one page with channels, none of them alpha. NaN in a float file is kept.
    ///
    /// A panic inside a decoder comes back as an error. To keep it off the terminal, the first call
    /// wraps the process's panic hook; every other panic still reaches that hook.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is truncated, empty or animated, or has more than 250
    /// megapixels in all its pages.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        input::read(Source::open(path)?).map_err(|reason| format_error(path, reason))
    }

    /// The shape (H, W, C) that each [`page`](Self::page) of a file has, without decoding it.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the header reveals.
    pub fn dimensions(path: impl AsRef<Path>) -> Result<Vec<[usize; 3]>> {
        let path = path.as_ref();
        input::dimensions(Source::open(path)?).map_err(|reason| format_error(path, reason))
    }

    /// A picture of one page (H, W, C) of 64-bit floats. Three channels are red, green and blue.
    pub fn from_samples(samples: Array3<f64>) -> Self {
        Self::from_pages(vec![Page::plain(samples, SampleType::Float(64))])
    }

    fn from_pages(pages: Vec<Page>) -> Self {
        Self {
            pages,
            array_axes: None,
        }
    }

    /// The number of pages: 1, except in a TIFF or `.npy` stack.
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// The samples (H, W, C) of a page, upright and without alpha; `None` past the last page.
    pub fn page(&self, index: usize) -> Option<ArrayView3<'_, f64>> {
        self.pages.get(index).map(|page| page.samples.view())
    }

    /// The samples of every [`page`](Self::page), in order.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = ArrayView3<'_, f64>> {
        self.pages.iter().map(|page| page.samples.view())
    }

    /// Replaces the samples of a page.
    ///
    /// If the size differs, alpha and the resolution are scaled along, so that the physical size
    /// stays. Premultiplied colour that was nowhere brighter than its alpha is kept so.
    ///
    /// # Errors
    ///
    /// If there is no such page, `samples` is empty, or the number of channels differs.
    pub fn replace_page(&mut self, index: usize, samples: Array3<f64>) -> Result<()> {
        let count = self.pages.len();
        let page = self.pages.get_mut(index).ok_or_else(|| {
            Error::InvalidInput(format!(
                "there is no page {index}; give an index below {count}"
            ))
        })?;
        let channels = page.channels();
        if samples.is_empty() || samples.dim().2 != channels {
            return Err(Error::InvalidInput(format!(
                "the new page has the shape {:?}; give (H, W, {channels}) with no axis empty",
                samples.shape()
            )));
        }
        page.replace(samples);
        Ok(())
    }

    /// One integer level on the working scale, such as 1/255; `None` for floats.
    ///
    /// Palettes and depths below 8 bits count as 8 bits. Of pages that differ, the coarsest counts.
    pub fn quantum(&self) -> Option<f64> {
        self.pages.iter().try_fold(0.0, |quantum: f64, page| {
            Some(quantum.max(1.0 / page.sample_type.levels()?.1))
        })
    }

    /// The least and greatest value of the integer type on the working scale, such as (0, 1);
    /// `None` for floats. Of pages that differ, the widest counts.
    pub fn range(&self) -> Option<(f64, f64)> {
        self.pages
            .iter()
            .try_fold((0.0, 1.0), |(lowest, highest): (f64, f64), page| {
                let (low, high) = page.sample_type.levels()?;
                Some((lowest.min(low / high), highest))
            })
    }

    /// Finds out whether the format of `path` can hold a page of `(height, width)`, before there is
    /// a picture of that size to [`check_output`](Self::check_output).
    ///
    /// # Errors
    ///
    /// If the extension is unknown, or the size is beyond the format's limit.
    pub fn check_format(path: impl AsRef<Path>, (height, width): (usize, usize)) -> Result<()> {
        let path = path.as_ref();
        Format::of(path)
            .and_then(|format| format.holds_size(height.max(1), width.max(1)))
            .map_err(|reason| format_error(path, reason))
    }

    /// Finds out, before any long work, whether [`write`](Self::write) can write `path`.
    ///
    /// # Errors
    ///
    /// If the extension is unknown, the format cannot hold the pages, channels or size that the
    /// picture has now, or [`check_writable`] fails.
    pub fn check_output(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        Output::plan(self, path).map_err(|reason| format_error(path, reason))?;
        check_writable(path)
    }

    /// Writes the picture, and returns a warning for each thing that the format cannot keep.
    ///
    /// The extension, in any letter case, selects the format: `png`, `jpg`, `jpeg`, `tif`, `tiff`,
    /// `bmp`, `webp`, `pgm`, `ppm`, `pnm`, `pfm` or `npy`. The sample type is the input's where the
    /// format has it. Integers are rounded and clamped; floats are never clamped.
    ///
    /// # Errors
    ///
    /// Those of [`check_output`](Self::check_output) and [`write_atomically`], and if NaN would have
    /// to be written as an integer.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let path = path.as_ref();
        let refuse = |reason| format_error(path, reason);
        let output = Output::plan(self, path).map_err(refuse)?;
        let warnings = output.losses().map_err(refuse)?;
        write_atomically(path, |out| output.write(out))?;
        Ok(warnings)
    }
}
