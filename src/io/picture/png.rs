//! PNG, through the `png` crate.

use super::conversion::Conversion;
use super::header::{Header, zeroed};
use super::limits::{DEFLATE_RATIO, animated, check_expansion, check_size};
use super::metadata::{ColourChunks, Resolution, Unit};
use super::opened::Opened;
use super::sample_type::SampleType;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use png::{BitDepth, ColorType, PixelDimensions};
use std::io::{self, Write};

pub(super) fn open(mut source: Source) -> Parsed<Opened> {
    check_complete(&mut source).map_err(|_| damaged("the PNG data has no end chunk"))?;
    let mut decoder = png::Decoder::new(source.stream);
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    // Before the crate's own memory limit, whose message does not say what is too large.
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    let (width, height) = (width as usize, height as usize);
    check_size(&[[height, width, 1]])?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (colour, depth) = reader.output_color_type();
    let info = reader.info();
    if info.animation_control.is_some() {
        return Err(animated("animated PNG (APNG)"));
    }
    let stored_bytes = height * width * info.bits_per_pixel() / 8;
    check_expansion(source.length, DEFLATE_RATIO, stored_bytes)?;
    let mut header = Header::new(
        height,
        width,
        colour.samples(),
        SampleType::Unsigned(depth as u32),
    );
    header.metadata.profile = info.icc_profile.as_deref().map(<[u8]>::to_vec);
    header.metadata.png_colour = ColourChunks {
        gamma: info.gama_chunk,
        chromaticities: info.chrm_chunk,
        srgb: info.srgb,
        code_points: info.coding_independent_code_points.map(|points| {
            [
                points.color_primaries,
                points.transfer_function,
                points.matrix_coefficients,
                points.is_video_full_range_image.into(),
            ]
        }),
    };
    header.metadata.resolution =
        info.pixel_dims
            .and_then(|PixelDimensions { xppu, yppu, unit }| match unit {
                png::Unit::Meter => Resolution::from_per_metre([xppu, yppu]),
                png::Unit::Unspecified => {
                    Resolution::new([xppu.into(), yppu.into()], Unit::Unstated)
                }
            });
    if let Some(exif) = &info.exif_metadata {
        header.orientation = header.metadata.read_exif(exif);
    }
    Opened::single(header, move |header| {
        let mut bytes = zeroed(header.stored_bytes())?;
        reader.next_frame(&mut bytes).map_err(damaged)?;
        reader.finish().map_err(damaged)?;
        header.into_page_from(&bytes, true)
    })
}

/// Skips from chunk to chunk, which finds a truncation long before the decoder would.
fn check_complete(source: &mut Source) -> io::Result<()> {
    const SIGNATURE_BYTES: i64 = 8;
    const CHECKSUM_BYTES: i64 = 4;
    let stream = &mut source.stream;
    let (mut length, mut name) = ([0; 4], [0; 4]);
    stream.seek_relative(SIGNATURE_BYTES)?;
    while name != png::chunk::IEND.0 {
        stream.read_exact(&mut length)?;
        stream.read_exact(&mut name)?;
        stream.seek_relative(i64::from(u32::from_be_bytes(length)) + CHECKSUM_BYTES)?;
    }
    stream.rewind()
}

fn pixel_dimensions(resolution: Resolution) -> Option<PixelDimensions> {
    let [xppu, yppu] = resolution.per_metre_or_ratio()?;
    let unit = match resolution.unit {
        Unit::Unstated => png::Unit::Unspecified,
        _ => png::Unit::Meter,
    };
    Some(PixelDimensions { xppu, yppu, unit })
}

pub(super) fn write(page: &Conversion<'_>, out: &mut impl Write) -> io::Result<()> {
    let metadata = &page.page.metadata;
    let chunks = &metadata.png_colour;
    let mut info = png::Info::with_size(page.width as u32, page.height as u32);
    info.color_type = match page.bands {
        1 => ColorType::Grayscale,
        2 => ColorType::GrayscaleAlpha,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    };
    info.bit_depth = if page.sample_type == SampleType::BYTE {
        BitDepth::Eight
    } else {
        BitDepth::Sixteen
    };
    info.pixel_dims = metadata.resolution.and_then(pixel_dimensions);
    info.icc_profile = page.profile().map(Into::into);
    info.source_gamma = chunks.gamma;
    info.source_chromaticities = chunks.chromaticities;
    // A file may have only one of the two, and viewers prefer the profile.
    info.srgb = chunks.srgb.filter(|_| info.icc_profile.is_none());
    let mut writer = png::Encoder::with_info(out, info)?.write_header()?;
    if let Some(code_points) = chunks.code_points {
        writer.write_chunk(png::chunk::cICP, &code_points)?;
    }
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    (0..page.height).try_for_each(|y| stream.write_all(&page.row(y, true)))?;
    stream.finish()?;
    Ok(writer.finish()?)
}
