//! A decoded picture file.

use super::convert::{Format, InputFile, WritePlan};
use super::outline::Outline;
use super::samples::{SampleType, Storage};
use super::series::{Contents, FileOrigin, Page, Series, Spacing, Volume};
use crate::io::atomic::{check_writable, write_atomically};
use crate::io::reason::{distinct, format_error};
use crate::{Error, Image, Levels, Result, Sample};
use ndarray::{Array3, ArrayView3};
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
    pub(super) contents: Contents,
    /// Empty if the picture is split into pages.
    volumes: Vec<Volume>,
    warnings: Vec<String>,
    output_type: Option<SampleType>,
    input: Option<InputFile>,
}

impl Picture {
    /// A picture of one page (H, W, C) of 64-bit floats. Three channels are red, green and blue.
    pub fn from_samples(samples: Array3<f64>) -> Self {
        let page = Page::plain(samples, Storage::of(SampleType::Float(64)));
        let contents = Contents {
            series: vec![Series::list(0..1, Spacing::default())],
            pages: vec![page],
            origin: FileOrigin::Plain,
        };
        Self::new(contents, Vec::new(), Vec::new(), None)
    }

    pub(super) fn new(
        contents: Contents,
        volumes: Vec<Volume>,
        warnings: Vec<String>,
        input: Option<InputFile>,
    ) -> Self {
        Self {
            contents,
            volumes,
            warnings,
            output_type: None,
            input,
        }
    }

    /// What a user should know about how the file was understood.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How each series is understood: the pages of one shape that belong together. Most files
    /// have one.
    pub fn outlines(&self) -> Vec<Outline> {
        let mut first_image = 0;
        let outline = |series: &Series| {
            let images = match self.volumes.is_empty() {
                true => series.count(),
                false => series.lengths[series.roles()[0]],
            };
            first_image += images;
            Outline::of(series, &self.contents, first_image - images..first_image)
        };
        self.contents.series.iter().map(outline).collect()
    }

    /// The number of pages or of volumes, as the file was [split](super::Split).
    pub fn image_count(&self) -> usize {
        match self.volumes.len() {
            0 => self.page_count(),
            count => count,
        }
    }

    /// A page with the axes `YX` or `YXC`, or a volume with `ZYX` or `ZYXC`; `None` past the last.
    /// It shares the picture's samples.
    pub fn image(&self, index: usize) -> Option<Image> {
        if !self.volumes.is_empty() {
            return Some(self.volumes.get(index)?.image.clone());
        }
        let Contents { pages, series, .. } = &self.contents;
        let page = pages.get(index)?;
        let image = page.image.clone().without_spacing();
        let series = &series[series.partition_point(|series| series.start <= index) - 1];
        let [down, across] = page.zoom();
        let spacing = series.spacing.zoomed([1.0, down, across]);
        let [_, Some(y), Some(x)] = spacing.steps else {
            return Some(image);
        };
        Some(image.clone().with_spacing(&[y, x]).unwrap_or(image))
    }

    /// Replaces an [`image`](Self::image), with its alpha and voids, by one of any size. The
    /// physical size stays, and so does the file's sample type.
    ///
    /// # Errors
    ///
    /// If there is no such image, the number of channels differs, or a page is to be replaced by
    /// several.
    pub fn replace_image(&mut self, index: usize, image: Image) -> Result<()> {
        let old = self.image(index).ok_or_else(|| self.no_such(index))?;
        let [frames, depth, .., channels] = image.lengths();
        if frames > 1 || channels != old.channels() || (depth > 1 && self.volumes.is_empty()) {
            return Err(Error::InvalidInput(format!(
                "an image of shape {:?} cannot replace one of {:?}; change only its size",
                image.samples().shape(),
                old.samples().shape()
            )));
        }
        let image = image.with_colour(old.colour())?;
        match self.volumes.get_mut(index) {
            Some(volume) => volume.replace(image, &mut self.contents),
            None => self.contents.pages[index].replace(image.part(false)),
        }
        Ok(())
    }

    fn no_such(&self, index: usize) -> Error {
        let count = self.image_count();
        let kind = if self.volumes.is_empty() {
            "page"
        } else {
            "volume"
        };
        Error::InvalidInput(format!(
            "there is no {kind} {index}; give an index below {count}"
        ))
    }

    /// The number of pages: the planes of a stack or a volume, and otherwise 1.
    pub fn page_count(&self) -> usize {
        self.contents.pages.len()
    }

    /// The samples (H, W, C) of a page, upright and without alpha; `None` past the last page.
    #[doc(alias("frame", "slice"))]
    pub fn page(&self, index: usize) -> Option<ArrayView3<'_, f64>> {
        self.contents.pages.get(index).map(Page::samples)
    }

    /// The samples of every [`page`](Self::page), in order.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = ArrayView3<'_, f64>> {
        self.contents.pages.iter().map(Page::samples)
    }

    /// Replaces the samples of a page.
    ///
    /// If the size differs, alpha and the resolution are scaled along, so that the physical size
    /// stays. Premultiplied colour that was nowhere brighter than its alpha is kept so.
    ///
    /// # Errors
    ///
    /// If there is no such page, `samples` is empty, the number of channels differs, or the
    /// picture is split into volumes.
    pub fn replace_page(&mut self, index: usize, samples: Array3<f64>) -> Result<()> {
        if !self.volumes.is_empty() {
            return Err(Error::InvalidInput(
                "the picture is split into volumes; replace one with replace_image".into(),
            ));
        }
        let old = self.image(index).ok_or_else(|| self.no_such(index))?;
        let channels = old.channels();
        if samples.is_empty() || samples.dim().2 != channels {
            return Err(Error::InvalidInput(format!(
                "the new page has the shape {:?}; give (H, W, {channels}) with no axis empty",
                samples.shape()
            )));
        }
        self.replace_image(index, old.with_plane(samples)?)
    }

    /// One integer level on the working scale, such as 1/255; `None` for floats.
    ///
    /// Palettes and depths below 8 bits count as 8 bits. Of pages that differ, the coarsest counts.
    pub fn quantum(&self) -> Option<f64> {
        Some(self.levels()?.quantum())
    }

    /// The least and greatest value of the integer type on the working scale, such as (0, 1);
    /// `None` for floats. Of pages that differ, the widest counts.
    pub fn range(&self) -> Option<(f64, f64)> {
        Some(self.levels()?.range())
    }

    fn levels(&self) -> Option<Levels> {
        let widest = |a: Levels, b: Levels| {
            let range = (a.range().0.min(b.range().0), a.range().1.max(b.range().1));
            Levels::new(a.quantum().max(b.quantum()), range)
        };
        let levels = self.contents.pages.iter().map(|page| page.storage.levels());
        levels.reduce(|a, b| Some(widest(a?, b?)))?
    }

    /// Makes [`write`](Self::write) store the samples as `T`, and not in the input's type.
    ///
    /// TIFF, NIfTI, MRC and FITS then keep the values in the file's own units, so that 1000 counts
    /// become 1000.0. Floats that all lie within ±2 are stretched to an integer type's range,
    /// which NIfTI and FITS undo with their slope. The other formats hold the working scale,
    /// whatever the type.
    ///
    /// # Examples
    ///
    /// ```
    /// use tgvsolve::io::Picture;
    /// # let folder = tempfile::tempdir()?;
    /// # let (input, output) = (folder.path().join("in.pgm"), folder.path().join("out.nii"));
    /// # std::fs::write(&input, "P2 2 1 255 0 51")?;
    /// let mut picture = Picture::read(&input)?;
    /// picture.set_output_type::<f32>();
    /// picture.write(&output)?;
    /// assert_eq!(Picture::read(&output)?.page(0).unwrap()[[0, 1, 0]], 51.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_output_type<T: Sample>(&mut self) {
        self.output_type = Some(SampleType::of_sample::<T>());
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
        self.with_plan(path, |_| Ok(Vec::new()))?;
        check_writable(path)
    }

    /// Writes the picture, and returns a warning for each thing that the format cannot keep.
    ///
    /// The extension, in any letter case, selects the format: `png`, `jpg`, `jpeg`, `tif`, `tiff`,
    /// `bmp`, `webp`, `pgm`, `ppm`, `pnm`, `pfm`, `npy`, `nii`, `mrc`, `map` or `fits`; the last
    /// four also with `.gz`. Any other extension is taken only if the input has it too, and means
    /// the input's format. The sample type is the input's where the format has it.
    /// Integers are rounded and clamped; floats are never clamped.
    ///
    /// # Errors
    ///
    /// Those of [`check_output`](Self::check_output) and [`write_atomically`], and if NaN that is no
    /// void would have to be written as an integer.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let path = path.as_ref();
        let mut warnings = self.with_plan(path, |plan| {
            let mut losses = plan.losses().map_err(|reason| format_error(path, reason))?;
            write_atomically(path, |out| plan.write(out, &mut losses))?;
            Ok(losses)
        })?;
        warnings.extend(
            self.input
                .iter()
                .flat_map(|input| input.sidecar_warnings(path)),
        );
        Ok(distinct(warnings))
    }

    /// Plans the writing of `path`, and returns the warnings of `carry_out` with its own.
    fn with_plan(
        &self,
        path: &Path,
        carry_out: impl FnOnce(WritePlan<'_>) -> Result<Vec<String>>,
    ) -> Result<Vec<String>> {
        for volume in &self.volumes {
            volume.check_depth(&self.contents)?;
        }
        let refuse = |reason| format_error(path, reason);
        let format = self
            .input
            .as_ref()
            .map_or_else(|| Format::of(path), |input| input.format_for(path));
        let format = format.map_err(refuse)?;
        let colour = (!format.holds_any_layout())
            .then(|| self.contents.as_colour())
            .flatten();
        let contents = colour.as_ref().unwrap_or(&self.contents);
        let plan = WritePlan::new(contents, path, format, self.output_type);
        let mut warnings = carry_out(plan.map_err(refuse)?)?;
        if colour.is_some() {
            warnings
                .push("the three planes are written as red, green and blue, in that order".into());
        }
        Ok(warnings)
    }
}
