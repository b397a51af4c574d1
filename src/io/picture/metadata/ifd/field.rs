//! The values of one tag.

use crate::io::encoding::{Encoding, NumberKind};
use std::sync::Arc;

/// The code of a field's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Type(pub u16);

impl Type {
    pub const BYTE: Self = Self(1);
    pub const ASCII: Self = Self(2);
    pub const SHORT: Self = Self(3);
    pub const LONG: Self = Self(4);
    pub const RATIONAL: Self = Self(5);
    pub const UNDEFINED: Self = Self(7);
    pub const DOUBLE: Self = Self(12);
    pub const LONG8: Self = Self(16);

    /// How one number is stored; `None` for an unknown type. A rational is two numbers.
    pub fn encoding(self) -> Option<Encoding> {
        let (kind, bits) = match self.0 {
            1 | 2 | 7 => (NumberKind::Unsigned, 8),
            3 => (NumberKind::Unsigned, 16),
            4 | 5 | 13 => (NumberKind::Unsigned, 32),
            16 | 18 => (NumberKind::Unsigned, 64),
            6 => (NumberKind::Signed, 8),
            8 => (NumberKind::Signed, 16),
            9 | 10 => (NumberKind::Signed, 32),
            17 => (NumberKind::Signed, 64),
            11 => (NumberKind::Float, 32),
            12 => (NumberKind::Float, 64),
            _ => return None,
        };
        Some(Encoding {
            kind,
            bits,
            big_endian: false,
        })
    }

    fn is_rational(self) -> bool {
        matches!(self.0, 5 | 10)
    }

    /// Whether such values could be positions in the file, which mean nothing in another.
    pub fn may_be_offsets(self) -> bool {
        matches!(self.0, 4 | 13 | 16 | 18)
    }

    /// The bytes of one value; `None` for an unknown type.
    pub fn size(self) -> Option<usize> {
        Some(self.encoding()?.bytes() * if self.is_rational() { 2 } else { 1 })
    }

    /// Turns little-endian values into big-endian ones, or back.
    pub fn swap_bytes(self, bytes: &mut [u8]) {
        let width = self.encoding().map_or(1, Encoding::bytes);
        bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub kind: Type,
    /// Little-endian, whatever the file's order.
    pub bytes: Arc<[u8]>,
    /// Where the values lay in their file, if not in the directory itself.
    pub offset: Option<u64>,
}

impl Field {
    pub fn new(kind: Type, bytes: &[u8]) -> Self {
        Self {
            kind,
            bytes: bytes.into(),
            offset: None,
        }
    }

    pub fn of_integers(kind: Type, values: impl IntoIterator<Item = u64>) -> Self {
        let width = kind.encoding().map_or(1, Encoding::bytes);
        let bytes = |value: u64| value.to_le_bytes().into_iter().take(width);
        Self::new(kind, &Vec::from_iter(values.into_iter().flat_map(bytes)))
    }

    pub fn short(value: u16) -> Self {
        Self::of_integers(Type::SHORT, [value.into()])
    }

    pub fn long(value: usize) -> Self {
        Self::of_integers(Type::LONG, [value as u64])
    }

    pub fn of_reals(values: &[f64]) -> Self {
        Self::of_integers(Type::DOUBLE, values.iter().map(|value| value.to_bits()))
    }

    pub fn of_text(text: impl AsRef<[u8]>) -> Self {
        Self::new(Type::ASCII, &[text.as_ref(), &[0]].concat())
    }

    pub fn count(&self) -> usize {
        self.bytes.len() / self.kind.size().unwrap_or(1)
    }

    /// `None` unless the type is one of integers.
    pub fn integers(&self) -> Option<impl Iterator<Item = u64>> {
        let encoding = self.kind.encoding()?;
        let words = self.bytes.chunks_exact(encoding.bytes());
        (encoding.kind != NumberKind::Float && !self.kind.is_rational())
            .then(|| words.map(move |bytes| encoding.word(bytes)))
    }

    pub fn reals(&self) -> Vec<f64> {
        let Some(encoding) = self.kind.encoding() else {
            return Vec::new();
        };
        let words = self.bytes.chunks_exact(encoding.bytes());
        let numbers: Vec<_> = words
            .map(|bytes| encoding.value(encoding.word(bytes)))
            .collect();
        match self.kind.is_rational() {
            true => numbers
                .chunks_exact(2)
                .map(|pair| pair[0] / pair[1])
                .collect(),
            false => numbers,
        }
    }

    /// The bytes before the first zero.
    pub fn text(&self) -> &[u8] {
        self.bytes
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
    }
}
