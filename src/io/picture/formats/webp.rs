//! WebP, through `image-webp`. WritePlan is lossless.

use crate::io::picture::convert::Conversion;
use crate::io::picture::decode::limits::animated;
use crate::io::picture::decode::{Opened, PageHeader, zeroed};
use crate::io::picture::samples::SampleType;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use image_webp::{ColorType, WebPDecoder, WebPEncoder};
use std::io::{self, Write};

pub fn open(source: Source) -> Parsed<Opened> {
    // The signature has shown that the RIFF length, which counts from byte 8, is there.
    let riff_length = u32::from_le_bytes(std::array::from_fn(|index| source.head[4 + index]));
    source.check_holds(8, riff_length.into())?;
    let mut decoder = WebPDecoder::new(source.stream).map_err(damaged)?;
    if decoder.is_animated() {
        return Err(animated("animated WebP"));
    }
    // The limit applies to metadata, which cannot be longer than the file.
    decoder.set_memory_limit(riff_length as usize);
    let (width, height) = decoder.dimensions();
    let bands = if decoder.has_alpha() { 4 } else { 3 };
    let mut header = PageHeader::new(height as usize, width as usize, bands, SampleType::BYTE);
    header.metadata.profile = decoder.icc_profile().map_err(damaged)?.map(Into::into);
    header.metadata.xmp = decoder.xmp_metadata().map_err(damaged)?.map(Into::into);
    if let Some(exif) = decoder.exif_metadata().map_err(damaged)? {
        header.orientation = header.metadata.read_exif(&exif);
    }
    decoder.set_memory_limit(usize::MAX);
    Opened::single(header, move |header| {
        let mut bytes = zeroed(header.stored_bytes())?;
        decoder.read_image(&mut bytes).map_err(damaged)?;
        header.into_page_from(&bytes, true)
    })
}

pub fn write(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut encoder = WebPEncoder::new(out);
    if let Some(profile) = page.profile() {
        encoder.set_icc_profile(profile.to_vec());
    }
    if let Some(exif) = page.exif(page.page.metadata.resolution.is_some()) {
        encoder.set_exif_metadata(exif);
    }
    if let Some(xmp) = page.xmp() {
        encoder.set_xmp_metadata(xmp.into());
    }
    let colour = [
        ColorType::L8,
        ColorType::La8,
        ColorType::Rgb8,
        ColorType::Rgba8,
    ][page.bands - 1];
    encoder
        .encode(
            &page.all_rows(),
            page.width as u32,
            page.height as u32,
            colour,
        )
        .map_err(io::Error::other)
}
