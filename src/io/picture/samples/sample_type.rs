//! The type of a file's samples, and the bytes of a number in it.

use crate::Sample;
use crate::io::encoding::{Encoding, NumberKind};
use half::f16;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleType {
    /// The number is the width in bits, as in the next two variants.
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
            NumberKind::Unsigned => Self::Unsigned(encoding.bits),
            NumberKind::Signed => Self::Signed(encoding.bits),
            NumberKind::Float => Self::Float(encoding.bits),
        }
    }

    pub fn of_sample<T: Sample>() -> Self {
        let bits = 8 * size_of::<T>() as u32;
        match T::levels() {
            Some(levels) if levels.range().0 < 0.0 => Self::Signed(bits),
            Some(_) => Self::Unsigned(bits),
            None => Self::Float(bits),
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
            Self::Unsigned(bits) => (NumberKind::Unsigned, bits),
            Self::Signed(bits) => (NumberKind::Signed, bits),
            Self::Float(bits) => (NumberKind::Float, bits),
            Self::UpTo(maxval) => (NumberKind::Unsigned, if maxval > 255 { 16 } else { 8 }),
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

    /// The number of significant bits.
    pub fn precision(self) -> u32 {
        match self {
            Self::Float(16) => f16::MANTISSA_DIGITS,
            Self::Float(32) => f32::MANTISSA_DIGITS,
            other => other.bits(),
        }
    }

    /// The number that is stored for `number`: integers are rounded and clamped.
    pub fn nearest(self, number: f64) -> f64 {
        match (self, self.levels()) {
            (_, Some((low, high))) => number.round().clamp(low, high),
            (Self::Float(16), _) => f16::from_f64(number).to_f64(),
            (Self::Float(32), _) => (number as f32).into(),
            _ => number,
        }
    }

    /// The bit pattern of the [nearest](Self::nearest) number.
    pub fn word(self, number: f64) -> u64 {
        match self {
            Self::Signed(bits) => {
                (self.nearest(number) as i64).cast_unsigned() & (u64::MAX >> (64 - bits))
            }
            Self::Unsigned(_) | Self::UpTo(_) => self.nearest(number) as u64,
            Self::Float(16) => f16::from_f64(number).to_bits().into(),
            Self::Float(32) => (number as f32).to_bits().into(),
            Self::Float(_) => number.to_bits(),
        }
    }

    /// Numbers that fill no machine word are packed, high bit first.
    pub fn bytes(self, numbers: &[f64], big_endian: bool) -> Vec<u8> {
        let words = numbers.iter().map(|&number| self.word(number));
        match self.bits() {
            8 => whole_bytes::<1>(words, big_endian),
            16 => whole_bytes::<2>(words, big_endian),
            32 => whole_bytes::<4>(words, big_endian),
            64 => whole_bytes::<8>(words, big_endian),
            bits => packed(words, bits),
        }
    }

    /// NumPy's name for the type, such as `uint16`.
    pub fn name(self) -> String {
        let kind = match self {
            Self::Unsigned(_) | Self::UpTo(_) => "uint",
            Self::Signed(_) => "int",
            Self::Float(_) => "float",
        };
        format!("{kind}{}", self.bits())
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

fn whole_bytes<const N: usize>(words: impl Iterator<Item = u64>, big_endian: bool) -> Vec<u8> {
    let bytes = |word: u64| -> [u8; N] {
        let word = if big_endian {
            word.swap_bytes() >> (64 - 8 * N)
        } else {
            word
        };
        std::array::from_fn(|index| word.to_le_bytes()[index])
    };
    words.map(bytes).collect::<Vec<_>>().into_flattened()
}

fn packed(words: impl Iterator<Item = u64>, bits: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let (mut pending, mut pending_bits) = (0_u128, 0);
    for word in words {
        pending = pending << bits | u128::from(word);
        pending_bits += bits;
        while pending_bits >= 8 {
            pending_bits -= 8;
            bytes.push((pending >> pending_bits) as u8);
        }
    }
    if pending_bits > 0 {
        bytes.push((pending << (8 - pending_bits)) as u8);
    }
    bytes
}
