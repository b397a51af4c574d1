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
    Nifti,
    Mrc,
    Fits,
    Gzip,
}

impl Signature {
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            // The high bytes of the header's size tell a bitmap from a text that starts with "BM".
            [b'B', b'M', ..] if head.get(15..18) == Some(&[0; 3]) => Self::Bmp,
            _ if head.starts_with(b"RIFF") && head.get(8..12) == Some(b"WEBP") => Self::WebP,
            [
                b'P',
                b'1'..=b'6' | b'f' | b'F',
                b' ' | b'\t' | b'\r' | b'\n' | b'#',
                ..,
            ] => Self::Pnm,
            _ if head.starts_with(NPY_MAGIC) => Self::Npy,
            [0x1F, 0x8B, 8, ..] => Self::Gzip,
            _ if head.starts_with(b"SIMPLE  =") => Self::Fits,
            _ if head.get(344..348) == Some(b"n+1\0") || head.get(4..8) == Some(b"n+2\0") => {
                Self::Nifti
            }
            _ if is_mrc(head) => Self::Mrc,
            _ => return None,
        })
    }
}

/// Files from before 2000 lack the word `MAP`, but name the axes 1, 2 and 3 in some order.
fn is_mrc(head: &[u8]) -> bool {
    // A number below 256, in either byte order.
    let small = |offset: usize| match head.get(offset..offset + 4)? {
        &[number, 0, 0, 0] | &[0, 0, 0, number] => Some(number),
        _ => None,
    };
    let (mode, axes) = (small(12), [64, 68, 72].map(small));
    mode.is_some()
        && (head.get(208..211) == Some(b"MAP")
            || (1..=3).all(|axis| axes.contains(&Some(axis))) && !is_deltavision(head))
}

/// DeltaVision's header is an old MRC's with a mark, but its modes and sections mean other things.
pub(super) fn is_deltavision(head: &[u8]) -> bool {
    matches!(head.get(96..98), Some([0xA0, 0xC0] | [0xC0, 0xA0]))
}
