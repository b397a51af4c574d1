//! How a number is laid out in the bytes of a binary file.

use half::f16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Encoding {
    pub kind: NumberKind,
    /// 1 to 64 for an integer; 16, 32 or 64 for a float.
    pub bits: u32,
    pub big_endian: bool,
}

impl Encoding {
    pub fn bytes(self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// Whether the byte order applies. Other widths, 24 bits too, are packed high bit first.
    #[cfg(feature = "pictures")]
    pub fn is_machine_word(self) -> bool {
        matches!(self.bits, 8 | 16 | 32 | 64)
    }

    /// The bit pattern of the number that fills `bytes`.
    pub fn word(self, bytes: &[u8]) -> u64 {
        let push = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        if self.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rfold(0, push)
        }
    }

    /// The number that a bit pattern stands for.
    pub fn value(self, word: u64) -> f64 {
        let unused = 64 - self.bits;
        match (self.kind, self.bits) {
            (NumberKind::Unsigned, _) => word as f64,
            (NumberKind::Signed, _) => ((word << unused).cast_signed() >> unused) as f64,
            (NumberKind::Float, 16) => f16::from_bits(word as u16).to_f64(),
            (NumberKind::Float, 32) => f32::from_bits(word as u32).into(),
            (NumberKind::Float, _) => f64::from_bits(word),
        }
    }
}
