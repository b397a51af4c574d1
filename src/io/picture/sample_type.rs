//! The type of a file's samples, and the way between it and the working scale.

use crate::io::encoding::{Encoding, Kind};
use half::f16;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SampleType {
    /// Of so many bits, like the next two.
    Unsigned(u32),
    Signed(u32),
    Float(u32),
    /// From 0 to a PNM's maxval, in one or two bytes.
    UpTo(u16),
}

impl SampleType {
    pub const BYTE: Self = Self::Unsigned(8);

    pub fn of(encoding: Encoding) -> Self {
        match encoding.kind {
            Kind::Unsigned => Self::Unsigned(encoding.bits),
            Kind::Signed => Self::Signed(encoding.bits),
            Kind::Float => Self::Float(encoding.bits),
        }
    }

    /// A restored picture has shades in between, for which fewer than 8 bits leave no room.
    pub fn at_least_a_byte(self) -> Self {
        match self {
            Self::Unsigned(bits) => Self::Unsigned(bits.max(8)),
            Self::Signed(bits) => Self::Signed(bits.max(8)),
            other => other,
        }
    }

    pub fn encoding(self, big_endian: bool) -> Encoding {
        let (kind, bits) = match self {
            Self::Unsigned(bits) => (Kind::Unsigned, bits),
            Self::Signed(bits) => (Kind::Signed, bits),
            Self::Float(bits) => (Kind::Float, bits),
            Self::UpTo(maxval) => (Kind::Unsigned, if maxval > 255 { 16 } else { 8 }),
        };
        Encoding {
            kind,
            bits,
            big_endian,
        }
    }

    pub fn bits(self) -> u32 {
        self.encoding(false).bits
    }

    /// The least and greatest integer; `None` for floats.
    pub fn levels(self) -> Option<(f64, f64)> {
        let ones = |bits: u32| (u64::MAX >> (64 - bits)) as f64;
        match self {
            Self::Unsigned(bits) => Some((0.0, ones(bits))),
            Self::Signed(bits) => Some((-ones(bits - 1) - 1.0, ones(bits - 1))),
            Self::UpTo(maxval) => Some((0.0, maxval.into())),
            Self::Float(_) => None,
        }
    }

    /// The stored value that is 1 on the working scale.
    pub fn scale(self) -> f64 {
        self.levels().map_or(1.0, |(_, highest)| highest)
    }

    /// The bit pattern nearest to a sample on the working scale.
    pub fn word(self, sample: f64) -> u64 {
        match (self, self.levels()) {
            (Self::Signed(bits), Some((low, high))) => {
                ((sample * high).round().clamp(low, high) as i64).cast_unsigned()
                    & (u64::MAX >> (64 - bits))
            }
            (_, Some((low, high))) => (sample * high).round().clamp(low, high) as u64,
            (Self::Float(16), _) => f16::from_f64(sample).to_bits().into(),
            (Self::Float(32), _) => (sample as f32).to_bits().into(),
            _ => sample.to_bits(),
        }
    }

    /// Whether this type tells apart all that `other` does.
    pub fn is_as_fine_as(self, other: Self) -> bool {
        match (self, other) {
            (Self::Float(bits), Self::Float(other_bits)) => bits >= other_bits,
            (Self::Float(bits), _) => bits == 64 || other.bits() <= f32::MANTISSA_DIGITS,
            (_, Self::Float(_)) => false,
            _ => self.scale() >= other.scale(),
        }
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsigned(bits) => write!(out, "{bits}-bit integers"),
            Self::Signed(bits) => write!(out, "signed {bits}-bit integers"),
            Self::Float(bits) => write!(out, "{bits}-bit floats"),
            Self::UpTo(maxval) => write!(out, "integers up to {maxval}"),
        }
    }
}
