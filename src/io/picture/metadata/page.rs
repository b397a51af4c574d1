//! What makes a page display as it does: orientation, colour profile and resolution.

use super::colour_chunks::ColourChunks;
use super::orientation::Orientation;
use super::resolution::{Resolution, Unit};
use exif::{In, Tag, Value};

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// An ICC profile.
    pub profile: Option<Vec<u8>>,
    pub png_colour: ColourChunks,
    pub resolution: Option<Resolution>,
    /// ImageJ's `key=value` lines: the axes of a stack, the unit of length, the calibration.
    pub imagej: Option<Vec<u8>>,
    /// What the input held that no output gets, as warnings.
    pub left_behind: Vec<String>,
}

impl Metadata {
    /// Returns the orientation of an EXIF block, and takes its resolution unless one with a unit is
    /// known already.
    pub fn read_exif(&mut self, block: &[u8]) -> Orientation {
        let block = block.strip_prefix(b"Exif\0\0").unwrap_or(block);
        // Maker notes and thumbnails are often broken in files whose orientation is sound.
        let parsed = exif::Reader::new()
            .continue_on_error(true)
            .read_raw(block.to_vec());
        let Ok(exif) = parsed.or_else(|error| error.distill_partial_result(drop)) else {
            self.left_behind
                .push("the input's EXIF data is unreadable, so no orientation is applied".into());
            return Orientation::default();
        };
        let value = |tag| exif.get_field(tag, In::PRIMARY).map(|field| &field.value);
        let code = |tag| value(tag)?.get_uint(0);
        let density = [Tag::XResolution, Tag::YResolution].map(|tag| match value(tag) {
            Some(Value::Rational(fractions)) => {
                fractions.first().map_or(0.0, exif::Rational::to_f64)
            }
            _ => 0.0,
        });
        if self
            .resolution
            .is_none_or(|known| known.unit == Unit::Unstated)
        {
            self.resolution = Resolution::new(density, Unit::from_code(code(Tag::ResolutionUnit)))
                .or(self.resolution);
        }
        code(Tag::Orientation).map(Orientation).unwrap_or_default()
    }

    pub fn transpose(&mut self) {
        if let Some(resolution) = &mut self.resolution {
            resolution.density.reverse();
        }
    }

    /// Keeps the physical size of a page whose pixels are multiplied by `across` and `down`.
    pub fn resize(&mut self, across: f64, down: f64) {
        if let Some(Resolution {
            density: [x, y], ..
        }) = &mut self.resolution
        {
            (*x, *y) = (*x * across, *y * down);
        }
        if let Some(description) = &mut self.imagej {
            // ImageJ counts the origin in pixels.
            let scale_origin = |line: &[u8]| {
                let (key, value) = str::from_utf8(line).ok()?.split_once('=')?;
                let (_, factor) = [("xorigin", across), ("yorigin", down)]
                    .into_iter()
                    .find(|axis| axis.0 == key)?;
                Some(format!("{key}={}", value.parse::<f64>().ok()? * factor).into_bytes())
            };
            let lines = description
                .split(|&byte| byte == b'\n')
                .map(|line| scale_origin(line).unwrap_or_else(|| line.to_vec()));
            *description = lines.collect::<Vec<_>>().join(&b'\n');
        }
    }
}
