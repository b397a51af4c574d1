//! PNG, through the `png` crate.

use crate::io::picture::convert::Conversion;
use crate::io::picture::decode::limits::{DEFLATE_RATIO, animated, check_expansion, check_size};
use crate::io::picture::decode::{Opened, PageHeader, zeroed};
use crate::io::picture::metadata::{ColourChunks, DensityUnit, Resolution};
use crate::io::picture::samples::SampleType;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use png::{BitDepth, ColorType, PixelDimensions};
use std::io::{self, Write};

/// The keyword of XMP, then: not compressed, no language, no translated keyword.
const XMP_START: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";

pub fn open(mut source: Source) -> Parsed<Opened> {
    let descriptions = read_descriptions(&mut source)?;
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
    let mut header = PageHeader::new(
        height,
        width,
        colour.samples(),
        SampleType::Unsigned(depth as u32),
    );
    header.metadata.profile = info.icc_profile.as_deref().map(Into::into);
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
                    Resolution::new([xppu.into(), yppu.into()], DensityUnit::Unstated)
                }
            });
    for (name, body) in descriptions {
        match (&name, body.strip_prefix(XMP_START)) {
            (b"eXIf", _) => header.orientation = header.metadata.read_exif(&body),
            (b"iTXt", Some(packet)) => header.metadata.xmp = Some(packet.into()),
            _ => header.metadata.png_text.push((name, body)),
        }
    }
    Opened::single(header, move |header| {
        let mut bytes = zeroed(header.stored_bytes())?;
        reader.next_frame(&mut bytes).map_err(damaged)?;
        reader.finish().map_err(damaged)?;
        header.into_page_from(&bytes, true)
    })
}

/// The chunks of EXIF and of text, wherever they lie. Skipping from chunk to chunk also finds a
/// truncation long before the decoder would.
fn read_descriptions(source: &mut Source) -> Parsed<Vec<([u8; 4], Vec<u8>)>> {
    const SIGNATURE_BYTES: u64 = 8;
    const CHECKSUM_BYTES: u64 = 4;
    let (mut chunks, mut offset) = (Vec::new(), SIGNATURE_BYTES);
    loop {
        let head = source
            .bytes_at(offset, 8)
            .map_err(|_| damaged("the PNG data has no end chunk"))?;
        let [length, name] = [0, 4].map(|start| std::array::from_fn(|index| head[start + index]));
        let (start, length) = (offset + 8, u64::from(u32::from_be_bytes(length)));
        match &name {
            b"IEND" => return source.stream.rewind().map(|()| chunks).map_err(damaged),
            b"eXIf" | b"tEXt" | b"zTXt" | b"iTXt" => {
                chunks.push((name, source.bytes_at(start, length)?))
            }
            _ => {}
        }
        offset = start + length + CHECKSUM_BYTES;
    }
}

fn pixel_dimensions(resolution: Resolution) -> Option<PixelDimensions> {
    let [xppu, yppu] = resolution.per_metre_or_ratio()?;
    let unit = match resolution.unit {
        DensityUnit::Unstated => png::Unit::Unspecified,
        _ => png::Unit::Meter,
    };
    Some(PixelDimensions { xppu, yppu, unit })
}

pub fn write(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let metadata = &page.page.metadata;
    let chunks = &metadata.png_colour;
    let mut info = png::Info::with_size(page.width as u32, page.height as u32);
    info.color_type = match page.bands {
        1 => ColorType::Grayscale,
        2 => ColorType::GrayscaleAlpha,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    };
    info.bit_depth = if page.storage.sample_type == SampleType::BYTE {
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
    if let Some(exif) = page.exif(false) {
        writer.write_chunk(png::chunk::eXIf, &exif)?;
    }
    if let Some(xmp) = page.xmp() {
        writer.write_chunk(png::chunk::iTXt, &[XMP_START, xmp.as_bytes()].concat())?;
    }
    for (name, body) in &metadata.png_text {
        writer.write_chunk(png::chunk::ChunkType(*name), body)?;
    }
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    page.write_rows(true, &mut stream)?;
    stream.finish()?;
    Ok(writer.finish()?)
}
