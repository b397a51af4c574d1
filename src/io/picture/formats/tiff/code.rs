//! The values of the tags that name a colour model or an extra sample.

pub const WHITE_IS_ZERO: u16 = 0;
pub const BLACK_IS_ZERO: u16 = 1;
pub const RGB: u16 = 2;
pub const PALETTE: u16 = 3;
pub const MASK: u16 = 4;
pub const CMYK: u16 = 5;
pub const YCBCR: u16 = 6;

pub const UNSPECIFIED: u16 = 0;
pub const PREMULTIPLIED_ALPHA: u16 = 1;
pub const STRAIGHT_ALPHA: u16 = 2;

/// The bits of `NewSubfileType`.
pub const IS_PREVIEW: u32 = 1;
pub const IS_MASK: u32 = 4;

/// The reason for refusing a code that is not among those read.
pub fn unsupported(feature: impl std::fmt::Display) -> String {
    format!("TIFF with {feature} is not supported; save it as an uncompressed grey or RGB TIFF")
}
