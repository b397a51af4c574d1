//! Planning a write: what the format refuses, what it loses, and which encoder runs.

use super::contents::{Contents, Origin};
use super::conversion::Conversion;
use super::format::Format;
use super::sample_type::SampleType;
use super::{array, bmp, jpeg, png, pnm, tiff, webp};
use crate::Colour;
use crate::io::reason::Parsed;
use std::io::{self, Seek, Write};
use std::path::Path;

pub(super) struct Output<'a> {
    format: Format,
    pages: Vec<Conversion<'a>>,
    origin: &'a Origin,
}

impl<'a> Output<'a> {
    pub fn plan(contents: &'a Contents, path: &Path) -> Parsed<Self> {
        let format = Format::of(path)?;
        let count = contents.pages.len();
        if count > 1 && !format.holds_any_layout() {
            return Err(format!(
                "{format} cannot hold {count} pages; use .tif or .npy"
            ));
        }
        let pages = contents
            .pages
            .iter()
            .map(|page| Conversion::new(page, format))
            .collect::<Parsed<Vec<_>>>()?;
        let shape = |page: &Conversion<'_>| (page.height, page.width, page.bands);
        if format == Format::Npy && pages.iter().any(|page| shape(page) != shape(&pages[0])) {
            return Err(format!(
                "{format} cannot hold pages of different shapes; use .tif"
            ));
        }
        Ok(Self {
            format,
            pages,
            origin: &contents.origin,
        })
    }

    /// A warning for each thing that is lost, or the reason why the samples cannot be written.
    pub fn losses(&self) -> Parsed<Vec<String>> {
        let mut warnings = Vec::new();
        for warning in self.pages.iter().flat_map(|page| self.page_losses(page)) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings.extend(self.range_loss()?);
        Ok(warnings)
    }

    fn page_losses(&self, converted: &Conversion<'_>) -> Vec<String> {
        let (format, page) = (self.format, converted.page);
        let metadata = &page.metadata;
        let mut warnings = metadata.left_behind.clone();
        if !converted
            .sample_type
            .is_as_fine_as(page.storage.sample_type)
        {
            let (from, to) = (page.storage.sample_type, converted.sample_type);
            warnings.push(format!(
                "depth is lost: {from} are written as {to}; .tif and .npy keep it"
            ));
        }
        if page.image.colour() == Colour::Cmyk && converted.colour != Colour::Cmyk {
            warnings.push(
                "CMYK is converted to RGB without colour management; .tif and .jpg keep it".into(),
            );
        }
        if converted.alpha_index.is_none() && page.image.alpha().is_some() {
            warnings.push(format!(
                "alpha is dropped, as {format} has none; .png and .tif keep it"
            ));
        }
        if format != Format::Png
            && metadata.profile.is_none()
            && metadata.png_colour.differ_from_srgb()
        {
            warnings.push("the gamma and primaries are dropped; .png keeps them".into());
        }
        if metadata.profile.is_some() && converted.profile().is_none() {
            warnings.push(format!(
                "the ICC profile is dropped, as {format} cannot hold it for these channels"
            ));
        }
        if metadata
            .resolution
            .is_some_and(|resolution| !format.holds_resolution(resolution))
        {
            warnings.push(format!(
                "the resolution is dropped, as {format} cannot hold it; .tif keeps it"
            ));
        }
        if metadata.imagej.is_some() && format != Format::Tiff {
            warnings.push("the ImageJ description is dropped; .tif keeps it".into());
        }
        warnings
    }

    fn range_loss(&self) -> Parsed<Option<String>> {
        let (mut clamped, mut overflowed) = (0_usize, 0_usize);
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);

        for page in &self.pages {
            let sample_type = page.sample_type;
            if sample_type == SampleType::Float(64) {
                continue;
            }
            let (levels, encoding) = (sample_type.levels(), sample_type.encoding(false));
            // The converted pixels count: undoing premultiplication can leave the range.
            for y in 0..page.height {
                for &sample in page.samples(y).iter() {
                    let Some((low, high)) = levels else {
                        let stored = encoding.value(sample_type.word(sample));
                        overflowed += usize::from(sample.is_finite() && stored.is_infinite());
                        continue;
                    };
                    if sample.is_nan() {
                        return Err(format!(
                            "NaN cannot be written as {sample_type}; fill those pixels, or use .npy"
                        ));
                    }
                    clamped += usize::from(!(low - 0.5..=high + 0.5).contains(&(sample * high)));
                    (least, greatest) = (least.min(sample), greatest.max(sample));
                }
            }
        }
        let loss = match (clamped, overflowed) {
            (0, 0) => return Ok(None),
            (_, 0) => format!(
                "{clamped} samples are clamped, as the values run from {} to {}",
                least as f32, greatest as f32
            ),
            _ => format!(
                "{} samples exceed their type, and floats among them become infinite",
                clamped + overflowed
            ),
        };
        Ok(Some(format!("range is lost: {loss}; .npy keeps them")))
    }

    pub fn write(&self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let first = &self.pages[0];
        match self.format {
            Format::Png => png::write(first, out),
            Format::Jpeg => jpeg::write(first, out),
            Format::Tiff => tiff::write(&self.pages, out),
            Format::Bmp => bmp::write(first, out),
            Format::WebP => webp::write(first, out),
            Format::Pgm | Format::Ppm | Format::Pnm => pnm::write_integers(first, out),
            Format::Pfm => pnm::write_floats(first, out),
            Format::Npy => array::write(&self.pages, self.origin, out),
        }
    }
}
