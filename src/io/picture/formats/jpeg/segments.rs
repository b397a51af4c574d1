//! The segments of a stream. The decoder reads no JFIF density, and fills in what a truncated file
//! lacks.

use crate::io::picture::metadata::{DensityUnit, Resolution};
use crate::io::reason::{Parsed, damaged};

pub const APP1: u8 = 0xE1;
pub const APP2: u8 = 0xE2;
pub const APP13: u8 = 0xED;
pub const COMMENT: u8 = 0xFE;
pub const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub const EXTENDED_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";

#[derive(Default)]
pub struct Segments {
    pub resolution: Option<Resolution>,
    /// The markers and bodies of the comments, and of the applications but JFIF and Adobe's.
    pub descriptions: Vec<(u8, Vec<u8>)>,
    pub is_progressive: bool,
    /// How many blocks each component has across and down in one unit.
    pub sampling: Vec<[usize; 2]>,
    pub scans: usize,
    /// The offset at which the last scan ends.
    pub scan_end: usize,
    /// What follows the end marker, in bytes, unless it is only padding.
    pub trailer: usize,
    /// The mean step of the ten lowest frequencies in each of the four quantisation tables.
    steps: [Option<f64>; 4],
    /// The table of the first component.
    first_table: usize,
}

impl Segments {
    /// Refuses a stream that does not reach its end marker.
    pub fn of(bytes: &[u8]) -> Parsed<Self> {
        let truncated = || damaged("the JPEG data has no end marker");
        let (mut rest, mut found, mut in_scan) = (bytes, Self::default(), false);
        loop {
            // Inside a scan, FF is followed only by 00, by more FF, or by a restart marker.
            let is_marker =
                |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 1 | 0xD0..=0xD8 | 0xFF);
            rest = &rest[rest.windows(2).position(is_marker).ok_or_else(truncated)? + 1..];
            if in_scan {
                found.scan_end = bytes.len() - rest.len() - 1;
            }
            let (marker, length) = match *rest {
                [0xD9, ..] if found.scans == 0 => return Err(damaged("the JPEG data has no scan")),
                [0xD9, ref trailer @ ..] => {
                    let is_padding = trailer
                        .iter()
                        .all(|byte| matches!(byte, 0 | 0xFF | b'\r' | b'\n'));
                    found.trailer = if is_padding { 0 } else { trailer.len() };
                    return Ok(found);
                }
                [marker, high, low, ..] => (marker, usize::from(u16::from_be_bytes([high, low]))),
                _ => return Err(truncated()),
            };
            found.add(marker, rest.get(3..=length).ok_or_else(truncated)?)?;
            in_scan = marker == 0xDA;
            rest = &rest[length + 1..];
        }
    }

    fn add(&mut self, marker: u8, body: &[u8]) -> Parsed<()> {
        match (marker, body) {
            (0xE0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x0, x1, y0, y1, ..]) => {
                let density = [[x0, x1], [y0, y1]].map(|bytes| u16::from_be_bytes(bytes).into());
                self.resolution =
                    Resolution::new(density, DensityUnit::from_code(Some(u32::from(unit) + 1)));
            }
            (0xC3 | 0xC5..=0xC7 | 0xC9..=0xCF, _) | (0xC1 | 0xC2, [12, ..]) => {
                return Err("lossless, arithmetic-coded and 12-bit JPEG are not supported; convert it to PNG or TIFF".into());
            }
            (0xC0..=0xC2, [_, _, _, _, _, _, components @ ..]) => {
                self.is_progressive = marker == 0xC2;
                self.first_table = components.get(2).map_or(0, |table| usize::from(table & 3));
                let factors = |&[_, both, _]: &[u8; 3]| [both >> 4, both & 15].map(usize::from);
                self.sampling = components.as_chunks().0.iter().map(factors).collect();
            }
            (0xDB, _) => self.add_tables(body),
            (0xDA, _) => self.scans += 1,
            (APP1..=APP13 | 0xEF | COMMENT, _) => self.descriptions.push((marker, body.to_vec())),
            _ => {}
        }
        Ok(())
    }

    /// A table is a byte with its precision and number, then 64 steps from the lowest frequency up.
    fn add_tables(&mut self, mut body: &[u8]) {
        while let [kind, rest @ ..] = body {
            let width = if kind >> 4 == 0 { 1 } else { 2 };
            let Some((table, rest)) = rest.split_at_checked(64 * width) else {
                return;
            };
            let step = |bytes: &[u8]| {
                bytes
                    .iter()
                    .fold(0.0, |high, &low| 256.0 * high + f64::from(low))
            };
            let sum: f64 = table.chunks(width).take(10).map(step).sum();
            self.steps[usize::from(kind & 3)] = Some(sum / 10.0);
            body = rest;
        }
    }

    /// The coarseness of the first component, as [`Coding`](crate::image::Coding) defines it.
    pub fn quantisation_step(&self) -> Option<f64> {
        Some(self.steps[self.first_table]? / 255.0)
    }

    /// The pixels of a unit along an axis (0 across, 1 down), if a component is coarser there.
    pub fn subsampled_unit(&self, axis: usize) -> Option<usize> {
        let mut factors = self.sampling.iter().map(|factors| factors[axis]);
        let finest = factors.clone().max()?;
        factors.any(|factor| factor < finest).then_some(8 * finest)
    }
}
