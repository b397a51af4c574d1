//! All that output carries over from a page of the input.

use super::colour_chunks::ColourChunks;
use super::exif::Exif;
use super::ifd::{Directory, Reader, tag};
use super::orientation::Orientation;
use super::resolution::{DensityUnit, Resolution};
use super::xmp;
use crate::io::picture::samples::{NoData, Scaling};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use std::io::Cursor;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// An ICC profile.
    pub profile: Option<Arc<[u8]>>,
    pub resolution: Option<Resolution>,
    pub exif: Exif,
    pub xmp: Option<Arc<[u8]>>,
    pub no_data: Option<NoData>,
    /// What the stored numbers measure, where the working scale takes no notice of it.
    pub calibration: Option<Scaling>,
    pub png_colour: ColourChunks,
    /// The names and bodies of a PNG's text chunks.
    pub png_text: Vec<([u8; 4], Vec<u8>)>,
    /// The markers and bodies of a JPEG's comments and IPTC records.
    pub jpeg_segments: Vec<(u8, Vec<u8>)>,
    /// The fields that only a TIFF can hold.
    pub tiff: Directory,
    /// Whether a TIFF stores band after band.
    pub is_planar: bool,
    /// Whether a TIFF marks the voids with a mask.
    pub has_mask: bool,
    /// What the input held that no output gets, as warnings.
    pub left_behind: Vec<String>,
}

impl Metadata {
    /// Takes in an EXIF block and returns its orientation. Its resolution counts unless one with a
    /// unit is known already.
    pub fn read_exif(&mut self, block: &[u8]) -> Orientation {
        let block = block.strip_prefix(b"Exif\0\0").unwrap_or(block);
        let Ok(mut exif) = parse_exif(block) else {
            let warning = "the input's EXIF data is unreadable, so no orientation is applied";
            self.left_behind.push(warning.into());
            return Orientation::default();
        };
        self.leave_tags("unreadable EXIF tags", exif.fields.prune());
        let storage = exif.fields.take(|tag, _| tag::is_structural(tag));
        self.exif = exif;
        if self
            .resolution
            .is_none_or(|known| known.unit == DensityUnit::Unstated)
        {
            self.resolution = Resolution::stated_in(&storage).or(self.resolution);
        }
        let code = storage.number(tag::ORIENTATION).ok().flatten();
        code.map(Orientation).unwrap_or_default()
    }

    /// The orientation that EXIF or TIFF has `stated`, or failing that the XMP packet's.
    pub fn orientation(&self, stated: Orientation) -> Orientation {
        let packet = self.xmp.as_deref().filter(|_| stated.0 == 0);
        packet
            .and_then(xmp::orientation)
            .map_or(stated, Orientation)
    }

    /// Notes that output will lack these tags, if there are any.
    pub fn leave_tags(&mut self, kind: &str, tags: impl IntoIterator<Item = u16>) {
        let codes: Vec<_> = tags.into_iter().map(|tag| tag.to_string()).collect();
        if !codes.is_empty() {
            let codes = codes.join(", ");
            self.left_behind
                .push(format!("the input's {kind} are dropped: {codes}"));
        }
    }

    /// The XMP for an upright page of this height and width; `None` if it is absent or unreadable.
    pub fn xmp_for(&self, size: [usize; 2]) -> Option<String> {
        xmp::updated(self.xmp.as_ref()?, size)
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
    }
}

/// The second directory, that of the thumbnail, would be stale and is not read.
fn parse_exif(block: &[u8]) -> Parsed<Exif> {
    let mut source = Source::new(Cursor::new(block.to_vec())).map_err(damaged)?;
    let mut reader = Reader::open(&mut source)?;
    Ok(Exif {
        fields: reader.directory(reader.first)?,
        big_endian: reader.style.big_endian,
    })
}
