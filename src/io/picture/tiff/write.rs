//! Writing uncompressed pages, which every reader takes at every depth.

use crate::Colour;
use crate::io::encoding::Kind;
use crate::io::picture::conversion::Conversion;
use std::io::{self, Seek, Write};
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKind};
use tiff::tags::{ExtraSamples, PhotometricInterpretation as Photometric, SampleFormat, Tag, Type};
use tiff::{Directory, TiffError, TiffResult};

/// Strips of about this size let a reader take a part of a large page.
const STRIP_BYTES: usize = 1 << 20;
/// Beyond this the 32-bit offsets of a classic TIFF come close to their end.
const CLASSIC_BYTES: u64 = 4_000_000_000;

pub(in crate::io::picture) fn write(
    pages: &[Conversion<'_>],
    out: &mut (impl Write + Seek),
) -> io::Result<()> {
    let bytes = |page: &Conversion<'_>| {
        (page.height * page.row_bytes() + page.profile().map_or(0, <[u8]>::len)) as u64
    };
    let outcome = if pages.iter().map(bytes).sum::<u64>() < CLASSIC_BYTES {
        TiffEncoder::new(out).and_then(|encoder| write_pages(pages, encoder))
    } else {
        TiffEncoder::new_big(out).and_then(|encoder| write_pages(pages, encoder))
    };
    outcome.map_err(|error| match error {
        TiffError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

fn write_pages<W: Write + Seek, K: TiffKind>(
    pages: &[Conversion<'_>],
    mut encoder: TiffEncoder<W, K>,
) -> TiffResult<()> {
    // ImageJ reads only the first directory of a stack, and expects the pages to follow each other
    // without a gap. So all samples go first.
    let mut directory = encoder.image_directory()?;
    let mut offsets = Vec::new();
    for page in pages {
        for y in 0..page.height {
            // The encoder marks the file with the machine's byte order.
            let offset = directory.write_data(&page.row(y, cfg!(target_endian = "big"))[..])?;
            offsets.extend((y == 0).then_some(offset));
        }
    }
    for (index, (page, offset)) in pages.iter().zip(offsets).enumerate() {
        align(&mut directory)?;
        write_layout(page, offset, &mut directory)?;
        write_metadata(page, &mut directory)?;
        directory.finish()?;
        if index + 1 == pages.len() {
            break;
        }
        directory = encoder.image_directory()?;
    }
    Ok(())
}

/// Values and directories start at even offsets.
fn align<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
) -> TiffResult<()> {
    if directory.write_data(&[0_u8; 0][..])? % 2 == 1 {
        directory.write_data(0_u8)?;
    }
    Ok(())
}

fn write_layout<W: Write + Seek, K: TiffKind>(
    page: &Conversion<'_>,
    offset: u64,
    directory: &mut DirectoryEncoder<'_, W, K>,
) -> TiffResult<()> {
    let encoding = page.sample_type.encoding(false);
    let format = match encoding.kind {
        Kind::Unsigned => SampleFormat::Uint,
        Kind::Signed => SampleFormat::Int,
        Kind::Float => SampleFormat::IEEEFP,
    };
    let photometric = match page.colour {
        Colour::Grey => Photometric::BlackIsZero,
        Colour::Rgb => Photometric::RGB,
        Colour::Cmyk => Photometric::CMYK,
    };
    directory.write_tag(Tag::ImageWidth, page.width as u32)?;
    directory.write_tag(Tag::ImageLength, page.height as u32)?;
    directory.write_tag(Tag::SamplesPerPixel, page.bands as u16)?;
    directory.write_tag(
        Tag::BitsPerSample,
        &vec![encoding.bits as u16; page.bands][..],
    )?;
    directory.write_tag(Tag::SampleFormat, &vec![format.to_u16(); page.bands][..])?;
    directory.write_tag(Tag::PhotometricInterpretation, photometric.to_u16())?;
    directory.write_tag(
        Tag::Compression,
        tiff::tags::CompressionMethod::None.to_u16(),
    )?;
    directory.write_tag(
        Tag::PlanarConfiguration,
        tiff::tags::PlanarConfiguration::Chunky.to_u16(),
    )?;

    let extra = |index| match (
        page.alpha_index == Some(index),
        page.page.image.is_premultiplied(),
    ) {
        (true, true) => ExtraSamples::AssociatedAlpha,
        (true, false) => ExtraSamples::UnassociatedAlpha,
        (false, _) => ExtraSamples::Unspecified,
    };
    let extras: Vec<u16> = (page.colour.channels()..page.bands)
        .map(|index| extra(index).to_u16())
        .collect();
    if !extras.is_empty() {
        directory.write_tag(Tag::ExtraSamples, &extras[..])?;
    }

    let row_bytes = page.row_bytes();
    let rows = (STRIP_BYTES / row_bytes).clamp(1, page.height);
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for top in (0..page.height).step_by(rows) {
        offsets.push(K::convert_offset(offset + (top * row_bytes) as u64)?);
        lengths.push(K::convert_offset(
            (rows.min(page.height - top) * row_bytes) as u64,
        )?);
    }
    directory.write_tag(Tag::RowsPerStrip, rows as u32)?;
    directory.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
    directory.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))
}

fn write_metadata<W: Write + Seek, K: TiffKind>(
    page: &Conversion<'_>,
    directory: &mut DirectoryEncoder<'_, W, K>,
) -> TiffResult<()> {
    let metadata = &page.page.metadata;
    if let Some(resolution) = metadata.resolution {
        for (tag, (n, d)) in [Tag::XResolution, Tag::YResolution]
            .into_iter()
            .zip(resolution.fractions())
        {
            directory.write_tag(tag, Rational { n, d })?;
        }
        directory.write_tag(Tag::ResolutionUnit, resolution.unit as u16)?;
    }
    let description = metadata
        .imagej
        .as_deref()
        .map(|text| [text, b"\0"].concat());
    for (tag, kind, bytes) in [
        (Tag::ImageDescription, Type::ASCII, description.as_deref()),
        (Tag::IccProfile, Type::UNDEFINED, page.profile()),
    ] {
        if let Some(bytes) = bytes {
            let entry = directory.write_entry_bytes(kind, bytes)?;
            directory.extend_from(&Directory::from_iter([(tag, entry)]));
            align(directory)?;
        }
    }
    Ok(())
}
