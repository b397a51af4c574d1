//! Telling a file's format from its first bytes.

pub(super) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Signature {
    Png,
    Jpeg,
    Tiff,
    Bmp,
    WebP,
    /// PBM, PGM, PPM or PFM.
    Pnm,
    Npy,
}

impl Signature {
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            // The high bytes of the header's size tell a bitmap from a text that starts with "BM".
            [b'B', b'M', ..] if head.get(15..18) == Some(&[0; 3]) => Self::Bmp,
            [
                b'R',
                b'I',
                b'F',
                b'F',
                _,
                _,
                _,
                _,
                b'W',
                b'E',
                b'B',
                b'P',
                ..,
            ] => Self::WebP,
            [
                b'P',
                b'1'..=b'6' | b'f' | b'F',
                b' ' | b'\t' | b'\r' | b'\n' | b'#',
                ..,
            ] => Self::Pnm,
            _ if head.starts_with(NPY_MAGIC) => Self::Npy,
            _ => return None,
        })
    }
}
