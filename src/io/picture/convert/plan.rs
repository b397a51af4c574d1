//! Planning a write: what the format refuses, and which encoder runs.

use super::conversion::Conversion;
use super::format::{Format, is_gzipped, names_ome};
use super::losses;
use super::numbers::OutputNumbers;
use super::stack::Stack;
use crate::io::picture::formats::{bmp, fits, jpeg, mrc, nifti, npy, png, pnm, tiff, webp};
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::Contents;
use crate::io::reason::Parsed;
use flate2::write::GzEncoder;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub struct WritePlan<'a> {
    target: OutputNumbers,
    is_gzipped: bool,
    names_ome: bool,
    name: String,
    contents: &'a Contents,
    pages: Vec<Conversion<'a>>,
}

impl<'a> WritePlan<'a> {
    pub fn new(
        contents: &'a Contents,
        path: &Path,
        format: Format,
        sample_type: Option<SampleType>,
    ) -> Parsed<Self> {
        let (count, series) = (contents.pages.len(), contents.series.len());
        if count > 1 && !format.holds_any_layout() {
            return Err(format!(
                "{format} cannot hold {count} pages; use .tif or .npy"
            ));
        }
        if series > 1 && matches!(format, Format::Nifti | Format::Mrc) {
            return Err(format!(
                "{format} cannot hold {series} series; use .tif or .fits"
            ));
        }
        let target = OutputNumbers::new(format, sample_type, contents);
        let pages = contents
            .pages
            .iter()
            .map(|page| Conversion::new(page, target));
        let pages = pages.collect::<Parsed<Vec<_>>>()?;
        let shape = |page: &Conversion<'_>| (page.height, page.width, page.bands);
        if format == Format::Npy && pages.iter().any(|page| shape(page) != shape(&pages[0])) {
            return Err(format!(
                "{format} cannot hold pages of different shapes; use .tif"
            ));
        }
        if format.is_raster() {
            Stack::all(contents, &pages)?;
        }
        Ok(Self {
            target,
            is_gzipped: is_gzipped(path),
            names_ome: names_ome(path),
            name: path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            contents,
            pages,
        })
    }

    /// A warning for each thing that is lost, or the reason why the samples cannot be written.
    pub fn losses(&self) -> Parsed<Vec<String>> {
        let mut warnings: Vec<_> = self.pages.iter().flat_map(losses::of_page).collect();
        warnings.extend(losses::of_origin(self.contents, self.target.format));
        if self.target.stretches {
            let white = self.pages[0].storage.white;
            warnings.push(format!(
                "the floats are taken to run from 0 to 1, and are multiplied by {white}"
            ));
        }
        warnings.extend(losses::of_numbers(&self.pages)?);
        Ok(warnings)
    }

    /// Adds a warning for each loss that shows only in the headers.
    pub fn write(&self, out: &mut dyn Write, warnings: &mut Vec<String>) -> io::Result<()> {
        if !self.is_gzipped {
            return self.encode(out, warnings);
        }
        let mut packer =
            BufWriter::with_capacity(1 << 16, GzEncoder::new(out, flate2::Compression::default()));
        self.encode(&mut packer, warnings)?;
        packer
            .into_inner()
            .map_err(io::IntoInnerError::into_error)?
            .try_finish()
    }

    fn encode(&self, out: &mut dyn Write, warnings: &mut Vec<String>) -> io::Result<()> {
        let (first, origin) = (&self.pages[0], &self.contents.origin);
        let stacks = || Stack::all(self.contents, &self.pages).map_err(io::Error::other);
        match self.target.format {
            Format::Png => png::write(first, out),
            Format::Jpeg => jpeg::write(first, out),
            Format::Tiff => tiff::write(&self.pages, self.contents, self.names_ome, out, warnings),
            Format::Bmp => bmp::write(first, out),
            Format::WebP => webp::write(first, out),
            Format::Pgm | Format::Ppm | Format::Pnm => pnm::write_integers(first, out),
            Format::Pfm => pnm::write_floats(first, out),
            Format::Npy => npy::write(&self.pages, self.contents, out),
            Format::Nifti => nifti::write(&stacks()?[0], origin, out, warnings),
            Format::Mrc => mrc::write(&stacks()?[0], origin, &self.name, out, warnings),
            Format::Fits => fits::write(&stacks()?, origin, out, warnings),
        }
    }
}
