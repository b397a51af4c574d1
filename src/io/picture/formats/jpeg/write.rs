//! Writing JPEG.

use super::segments::{APP1, XMP};
use crate::Colour;
use crate::io::picture::convert::Conversion;
use crate::io::picture::metadata::{DensityUnit, Resolution};
use jpeg_encoder::{ColorType, Encoder, PixelDensity, PixelDensityUnit, SamplingFactor};
use std::io::{self, Write};

const QUALITY: u8 = 95;
/// The start marker and the JFIF segment, with which the encoder always begins.
const JFIF_END: usize = 20;

pub fn write(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let metadata = &page.page.metadata;
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, QUALITY);
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    let density = metadata.resolution.map(jfif_density);
    if let Some(Some(density)) = density {
        encoder.set_density(density);
    }
    if let Some(profile) = page.profile() {
        encoder.add_icc_profile(profile).map_err(io::Error::other)?;
    }
    let colour = match page.colour {
        Colour::Grey => ColorType::Luma,
        Colour::Rgb => ColorType::Rgb,
        Colour::Cmyk => ColorType::Cmyk,
    };
    let (width, height) = (page.width as u16, page.height as u16);
    encoder
        .encode(&page.all_rows(), width, height, colour)
        .map_err(io::Error::other)?;

    // The encoder has no way to add a comment, so all descriptions are spliced in.
    let exif = page.exif(matches!(density, Some(None)));
    let exif = exif.map(|block| (APP1, [b"Exif\0\0", &block[..]].concat()));
    let xmp = page
        .xmp()
        .map(|packet| (APP1, [XMP, packet.as_bytes()].concat()));
    out.write_all(&bytes[..JFIF_END])?;
    for (marker, body) in exif.iter().chain(&xmp).chain(&metadata.jpeg_segments) {
        let length = u16::try_from(body.len() + 2).map_err(io::Error::other)?;
        out.write_all(&[&[0xFF, *marker], &length.to_be_bytes(), &body[..]].concat())?;
    }
    out.write_all(&bytes[JFIF_END..])
}

/// `None` if JFIF's whole numbers cannot state the resolution.
fn jfif_density(resolution: Resolution) -> Option<PixelDensity> {
    let choices: &[_] = match resolution.unit {
        DensityUnit::Unstated => &[(1.0, PixelDensityUnit::PixelAspectRatio)],
        DensityUnit::Inch => &[(1.0, PixelDensityUnit::Inches)],
        DensityUnit::Centimetre => &[
            (2.54, PixelDensityUnit::Inches),
            (1.0, PixelDensityUnit::Centimeters),
        ],
    };
    choices.iter().find_map(|&(factor, unit)| {
        let [x, y] = resolution.whole(factor, u16::MAX.into())?;
        Some(PixelDensity {
            density: (x as u16, y as u16),
            unit,
        })
    })
}
