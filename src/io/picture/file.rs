//! A picture file before it is decoded.

use super::convert::InputFile;
use super::decode::input::{self, without_panics};
use super::decode::{Opened, limits};
use super::decoded::Picture;
use super::formats::npy;
use super::series::{AXIS_NAMES, Arrangement, Contents, Footprint, Series, Volume, Z};
use crate::Result;
use crate::io::reason::{distinct, format_error};
use crate::io::source::Source;
use std::fmt;
use std::path::Path;

/// Which parts of a file are the [images](Picture::image) that are restored one by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// Each page.
    Pages,
    /// The pages of each time point, with the channels last. Pages without named axes are z, and so
    /// is the first axis of a (Z, H, W) or (Z, H, W, C) array.
    Volumes,
}

/// A picture file whose headers are read and whose pixels are not, so that its size can be judged
/// first. It may be a pipe.
///
/// # Examples
///
/// ```
/// use tgvsolve::io::{PictureFile, Split, write_array};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("stack.npy");
/// write_array(&path, ndarray::Array3::zeros((5, 20, 30)).into_dyn().view())?;
///
/// let file = PictureFile::open(&path)?.split(Split::Volumes)?;
/// assert_eq!(file.shapes(), [[5, 20, 30, 1]]);
/// assert_eq!(file.read()?.image(0).unwrap().axes(), "ZYX");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PictureFile {
    input: InputFile,
    opened: Opened,
    split: Split,
}

impl PictureFile {
    /// Reads the headers. A NIfTI or MRC volume is split into volumes, and all else into pages.
    ///
    /// # Errors
    ///
    /// Those of [`Picture::read`] that the headers reveal.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::of(Source::open(path)?, path)
    }

    pub(in crate::io) fn of(source: Source, path: &Path) -> Result<Self> {
        let opened = without_panics(|| input::open(source));
        let (opened, format) = opened.map_err(|reason| format_error(path, reason))?;
        let is_volume =
            |series: &Series| series.arrangement == Arrangement::Volumes && series.lengths[Z] > 1;
        let split = match opened.series.iter().any(is_volume) {
            true => Split::Volumes,
            false => Split::Pages,
        };
        Ok(Self {
            input: InputFile {
                path: path.to_owned(),
                format,
            },
            opened,
            split,
        })
    }

    /// Chooses the split.
    ///
    /// # Errors
    ///
    /// If an array is beyond the limits once its first axis counts pages.
    pub fn split(mut self, split: Split) -> Result<Self> {
        self.split = split;
        if split == Split::Volumes {
            let opened = npy::as_stack(self.opened)
                .and_then(|opened| limits::check_size(&opened.shapes).map(|()| opened));
            self.opened = opened.map_err(|reason| format_error(&self.input.path, reason))?;
        }
        Ok(self)
    }

    /// Whether the images are volumes.
    pub fn has_volumes(&self) -> bool {
        self.split == Split::Volumes
    }

    /// The (Z, H, W, C) of each image. Z is 1 for a page.
    pub fn shapes(&self) -> Vec<[usize; 4]> {
        let Opened { shapes, series, .. } = &self.opened;
        if !self.has_volumes() {
            return shapes.iter().map(|&[h, w, c]| [1, h, w, c]).collect();
        }
        let volumes = |series: &Series| Volume::shapes(series, shapes[series.start]);
        series.iter().flat_map(volumes).collect()
    }

    /// Refuses a file of several pages.
    pub(in crate::io) fn one_page(self) -> Result<Self> {
        match self.opened.shapes.len() {
            1 => Ok(self),
            count => Err(format_error(
                &self.input.path,
                format!("it has {count} pages; give a picture of one page"),
            )),
        }
    }

    /// Decodes the pixels.
    ///
    /// # Errors
    ///
    /// If they are damaged, or need more memory than the system gives.
    pub fn read(self) -> Result<Picture> {
        let has_volumes = self.has_volumes();
        let sizes = self
            .shapes()
            .into_iter()
            .map(|shape| shape.into_iter().fold(1, usize::saturating_mul));
        // A volume is joined from its pages before they let go of their samples.
        let joined = sizes.clone().max().filter(|_| has_volumes);
        let samples = sizes.chain(joined).fold(0, usize::saturating_add);
        let Opened {
            series,
            origin,
            mut warnings,
            decode,
            ..
        } = self.opened;
        let pages = without_panics(|| {
            limits::check_memory(samples)?;
            decode(&mut warnings)
        });
        let mut contents = Contents {
            pages: pages.map_err(|reason| format_error(&self.input.path, reason))?,
            series,
            origin,
        };
        contents.pages.iter_mut().for_each(|page| page.note_scale());
        let mut volumes = Vec::new();
        if has_volumes {
            let mut depths = contents.series.iter().map(|series| series.roles()[1]);
            if let Some(axis) = depths.find(|&axis| axis != Z) {
                let name = &AXIS_NAMES[axis..=axis];
                warnings.push(format!("there is no z axis, so {name} is taken for it"));
            }
            volumes = Volume::gather(&mut contents)?;
        }
        Ok(Picture::new(
            contents,
            volumes,
            distinct(warnings),
            Some(self.input),
        ))
    }
}

/// What the executable asks before it decodes.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl PictureFile {
    /// Whether the file has one axis only, as a spectrum has.
    pub(crate) fn is_signal(&self) -> bool {
        self.opened.series.iter().all(|series| series.is_signal)
    }

    /// The box that the first series fills in the world, if the file states it.
    pub(crate) fn footprint(&self) -> Option<Footprint> {
        let (series, [height, width, _]) = (&self.opened.series[0], self.opened.shapes[0]);
        Some(series.affine?.footprint([width, height, series.lengths[Z]]))
    }

    /// [`Picture::check_format`] for an output that may have this file's own unusual extension.
    pub(crate) fn check_format(&self, output: &Path, height: usize, width: usize) -> Result<()> {
        let format = self.input.format_for(output);
        let checked = format.and_then(|format| format.holds_size(height, width));
        checked.map_err(|reason| format_error(output, reason))
    }
}

impl fmt::Debug for PictureFile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("PictureFile")
            .field("path", &self.input.path)
            .field("split", &self.split)
            .finish_non_exhaustive()
    }
}

impl Picture {
    /// Reads a PNG, JPEG, TIFF, BMP, WebP, PNM, PFM, `.npy`, NIfTI, MRC or FITS file, whatever its
    /// name. The last three may be gzipped.
    ///
    /// An array has the shape (W), (H, W), (H, W, C) or (pages, H, W, C): three axes always mean
    /// one page with channels, none of them alpha. NaN and infinity are kept, as voids.
    ///
    /// A panic inside a decoder comes back as an error, after the process's panic hook has seen it.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is truncated, empty or animated, or has more than 250
    /// megapixels in all its pages.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        PictureFile::open(path)?.split(Split::Pages)?.read()
    }

    /// The shape (H, W, C) that each [`page`](Self::page) of a file has, without decoding it.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the header reveals.
    pub fn dimensions(path: impl AsRef<Path>) -> Result<Vec<[usize; 3]>> {
        Ok(PictureFile::open(path)?.opened.shapes)
    }
}
