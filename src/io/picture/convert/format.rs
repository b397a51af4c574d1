//! The output formats, and what each can hold.

use crate::Colour;
use crate::io::picture::metadata::Resolution;
use crate::io::picture::samples::SampleType;
use crate::io::reason::Parsed;
use std::ffi::OsStr;
use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Tiff,
    Bmp,
    WebP,
    Pgm,
    Ppm,
    /// PGM or PPM, as the picture needs.
    Pnm,
    Pfm,
    Npy,
    Nifti,
    Mrc,
    Fits,
}

/// A format's first extension is its name in messages.
const EXTENSIONS: [(&str, Format); 23] = [
    ("png", Format::Png),
    ("jpg", Format::Jpeg),
    ("jpeg", Format::Jpeg),
    ("tif", Format::Tiff),
    ("tiff", Format::Tiff),
    ("bmp", Format::Bmp),
    ("webp", Format::WebP),
    ("pgm", Format::Pgm),
    ("ppm", Format::Ppm),
    ("pnm", Format::Pnm),
    ("pfm", Format::Pfm),
    ("npy", Format::Npy),
    ("nii", Format::Nifti),
    ("mrc", Format::Mrc),
    ("mrcs", Format::Mrc),
    ("map", Format::Mrc),
    ("ccp4", Format::Mrc),
    ("rec", Format::Mrc),
    ("st", Format::Mrc),
    ("ali", Format::Mrc),
    ("fits", Format::Fits),
    ("fit", Format::Fits),
    ("fts", Format::Fits),
];

impl Format {
    pub fn of(path: &Path) -> Parsed<Self> {
        let (is_gzipped, extension) = (is_gzipped(path), extension(path));
        let known = EXTENSIONS
            .iter()
            .find(|(name, _)| extension.eq_ignore_ascii_case(name))
            .filter(|(_, format)| !is_gzipped || format.is_raster());
        known.map(|&(_, format)| format).ok_or_else(|| {
            let names = EXTENSIONS.map(|(name, _)| name).join(", .");
            format!("the extension names no output format; use one of .{names}, or .nii.gz")
        })
    }

    /// Whether it holds any number of pages and channels, and premultiplied colour as it is.
    pub fn holds_any_layout(self) -> bool {
        self.holds_values() || self == Self::Npy
    }

    /// Whether its numbers are measurements in their own units, and not the working scale.
    pub fn holds_values(self) -> bool {
        self.is_raster() || self == Self::Tiff
    }

    /// Whether it is a header and then plain numbers along several axes.
    pub fn is_raster(self) -> bool {
        matches!(self, Self::Nifti | Self::Mrc | Self::Fits)
    }

    /// Whether it has a slope and an intercept for its numbers.
    pub fn holds_scaling(self) -> bool {
        matches!(self, Self::Nifti | Self::Fits)
    }

    /// Whether it holds EXIF or XMP of so many bytes.
    pub fn holds_description(self, bytes: usize) -> bool {
        match self {
            // One segment, less the name at its start.
            Self::Jpeg => bytes <= 65_500,
            _ => matches!(self, Self::Png | Self::Tiff | Self::WebP),
        }
    }

    pub fn holds_alpha(self) -> bool {
        matches!(
            self,
            Self::Png | Self::Tiff | Self::Bmp | Self::WebP | Self::Npy
        )
    }

    pub fn holds_profile(self, profile: &[u8], colour: Colour) -> bool {
        // Bytes 16 to 19 of a profile name the colour space that it describes.
        let space: &[u8] = match colour {
            Colour::Grey => b"GRAY",
            Colour::Rgb => b"RGB ",
            Colour::Cmyk => b"CMYK",
        };
        let has_room = match self {
            Self::Png | Self::Tiff => true,
            // 255 segments of 64 kB.
            Self::Jpeg => profile.len() < 16_000_000,
            Self::Bmp | Self::WebP => colour == Colour::Rgb,
            _ => false,
        };
        has_room && profile.get(16..20) == Some(space)
    }

    pub fn holds_resolution(self, resolution: Resolution) -> bool {
        match self {
            Self::Tiff | Self::Jpeg | Self::WebP => true,
            Self::Png => resolution.per_metre_or_ratio().is_some(),
            Self::Bmp => resolution.per_metre().is_some(),
            _ => self.is_raster(),
        }
    }

    pub fn holds_size(self, height: usize, width: usize) -> Parsed<()> {
        let longest = match self {
            // The limit of libjpeg, which most viewers use.
            Self::Jpeg => 65_500,
            Self::WebP => 16_383,
            // With four bytes a pixel, this keeps the file's length within its 32-bit field.
            Self::Bmp => (1_000_000_000 / height.min(width)).min(65_535),
            _ => i32::MAX as usize,
        };
        if height.max(width) > longest {
            return Err(format!(
                "{self} cannot hold {width}×{height} pixels, only {longest} a side; use .tif or .npy"
            ));
        }
        Ok(())
    }

    /// The type in which samples that were read as `input` are written.
    pub fn sample_type(self, input: SampleType) -> SampleType {
        let byte_or_two = SampleType::Unsigned(if input.bits() <= 8 { 8 } else { 16 });
        let word = input.bits().next_power_of_two();
        match (self, input) {
            (Self::Mrc, SampleType::Signed(..=16) | SampleType::Float(16))
                if word == input.bits() =>
            {
                input
            }
            (Self::Mrc, SampleType::Signed(..=16)) => SampleType::Signed(16),
            (Self::Mrc, SampleType::Unsigned(..=16) | SampleType::UpTo(_)) => {
                SampleType::Unsigned(16)
            }
            (Self::Mrc, _) => SampleType::Float(32),
            (Self::Nifti | Self::Fits, SampleType::Float(_)) => SampleType::Float(word.max(32)),
            (Self::Nifti | Self::Fits, SampleType::Signed(_)) => SampleType::Signed(word),
            (Self::Nifti | Self::Fits, _) => SampleType::Unsigned(word),
            (Self::Npy, _) => SampleType::Float(64),
            (Self::Pfm, _) => SampleType::Float(32),
            (Self::Jpeg | Self::Bmp | Self::WebP, _) => SampleType::BYTE,
            (Self::Png, _) | (Self::Tiff, SampleType::UpTo(_)) => byte_or_two,
            (Self::Tiff, _) | (_, SampleType::UpTo(_)) => input,
            (_, SampleType::Unsigned(..=16)) => SampleType::UpTo(input.scale() as u16),
            _ => byte_or_two,
        }
    }
}

pub fn is_gzipped(path: &Path) -> bool {
    path.extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"))
}

/// The extension that names the format: the last, or the one before `.gz`.
pub fn extension(path: &Path) -> &OsStr {
    let extension = if is_gzipped(path) {
        inner_extension(path)
    } else {
        path.extension()
    };
    extension.unwrap_or_default()
}

/// Whether the name ends like `.ome.tif`.
pub fn names_ome(path: &Path) -> bool {
    inner_extension(path).is_some_and(|inner| inner.eq_ignore_ascii_case("ome"))
}

fn inner_extension(path: &Path) -> Option<&OsStr> {
    Path::new(path.file_stem()?).extension()
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = EXTENSIONS
            .iter()
            .filter(|(_, format)| format == self)
            .take(1);
        names.try_for_each(|(name, _)| write!(out, ".{name}"))
    }
}
