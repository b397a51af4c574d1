//! What makes a page display as it does: orientation, colour profile and resolution.

use exif::{Field, In, Tag, Value};
use std::io::{self, Cursor};

/// The code 1 to 8 of TIFF and EXIF. Viewers take any other as upright.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Orientation(pub u32);

impl Orientation {
    pub const BOTTOM_UP: Self = Self(4);

    pub fn transposes(self) -> bool {
        matches!(self.0, 5..=8)
    }

    /// The row and column, in a stored page of `height` × `width`, of the displayed pixel (y, x).
    pub fn stored_position(
        self,
        y: usize,
        x: usize,
        height: usize,
        width: usize,
    ) -> (usize, usize) {
        let (row, column) = if self.transposes() { (x, y) } else { (y, x) };
        (
            if matches!(self.0, 3 | 4 | 6 | 7) {
                height - 1 - row
            } else {
                row
            },
            if matches!(self.0, 2 | 3 | 7 | 8) {
                width - 1 - column
            } else {
                column
            },
        )
    }
}

/// The discriminants are the codes of TIFF and EXIF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    /// The pixels' aspect ratio only, or a unit that a description names.
    Unstated = 1,
    Inch = 2,
    Centimetre = 3,
}

impl Unit {
    pub fn from_code(code: Option<u32>) -> Self {
        match code {
            None | Some(2) => Self::Inch,
            Some(3) => Self::Centimetre,
            Some(_) => Self::Unstated,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Resolution {
    /// Pixels per unit, across and down.
    pub density: [f64; 2],
    pub unit: Unit,
}

impl Resolution {
    /// `None` for the values that writers use to say nothing: zero, or 1:1 without a unit.
    pub fn new(density: [f64; 2], unit: Unit) -> Option<Self> {
        let stated = density
            .iter()
            .all(|&density| density > 0.0 && density.is_finite());
        (stated && (unit, density) != (Unit::Unstated, [1.0; 2])).then_some(Self { density, unit })
    }

    pub fn from_per_metre(density: [u32; 2]) -> Option<Self> {
        Self::new(
            density.map(|density| f64::from(density) / 100.0),
            Unit::Centimetre,
        )
    }

    /// Whole pixels per metre, if the unit is known and they are right to a thousandth.
    pub fn per_metre(self) -> Option<[u32; 2]> {
        match self.unit {
            Unit::Unstated => None,
            Unit::Inch => self.whole(100.0 / 2.54, i32::MAX.cast_unsigned()),
            Unit::Centimetre => self.whole(100.0, i32::MAX.cast_unsigned()),
        }
    }

    /// The densities times `factor` as integers up to `limit`, if they are right to a thousandth.
    pub fn whole(self, factor: f64, limit: u32) -> Option<[u32; 2]> {
        let exact = self.density.map(|density| density * factor);
        let fits = |exact: &f64| {
            exact.round() <= limit.into() && (exact.round() - exact).abs() <= 1e-3 * exact
        };
        exact
            .iter()
            .all(fits)
            .then(|| exact.map(|exact| exact.round() as u32))
    }

    /// The densities as (numerator, denominator), by continued fractions: exact if they were read so.
    pub fn fractions(self) -> [(u32, u32); 2] {
        let limit = f64::from(u32::MAX);
        self.density.map(|density| {
            let mut rest = density.clamp(1.0 / limit.next_down(), limit);
            let (mut previous, mut best) = ((0.0, 1.0), (1.0, 0.0));
            loop {
                let next = (
                    rest.floor() * best.0 + previous.0,
                    rest.floor() * best.1 + previous.1,
                );
                if !(next.0 <= limit && next.1 <= limit) || best.0 / best.1 == density {
                    return (best.0 as u32, best.1 as u32);
                }
                (previous, best, rest) = (best, next, 1.0 / rest.fract());
            }
        })
    }

    /// An EXIF block that holds this resolution alone.
    pub fn to_exif(self) -> io::Result<Vec<u8>> {
        let [x, y] = self
            .fractions()
            .map(|fraction| Value::Rational(vec![fraction.into()]));
        let fields = [
            (Tag::XResolution, x),
            (Tag::YResolution, y),
            (Tag::ResolutionUnit, Value::Short(vec![self.unit as u16])),
        ]
        .map(|(tag, value)| Field {
            tag,
            ifd_num: In::PRIMARY,
            value,
        });
        let mut writer = exif::experimental::Writer::new();
        fields.iter().for_each(|field| writer.push_field(field));
        let mut block = Cursor::new(Vec::new());
        writer.write(&mut block, true).map_err(io::Error::other)?;
        Ok(block.into_inner())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Metadata {
    /// An ICC profile.
    pub profile: Option<Vec<u8>>,
    pub png_colour: super::png::ColourChunks,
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
