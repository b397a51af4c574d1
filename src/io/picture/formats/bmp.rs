//! BMP. The `image` crate decodes the pixels. It neither reads nor writes the resolution and the
//! colour profile, so those fields are read here, and the plain output is written here.

use crate::io::picture::convert::Conversion;
use crate::io::picture::decode::limits::{check_expansion, check_size};
use crate::io::picture::decode::{Opened, PageHeader, zeroed};
use crate::io::picture::metadata::{Metadata, Resolution};
use crate::io::picture::samples::SampleType;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use image::{ImageDecoder, codecs::bmp::BmpDecoder};
use std::io::{self, Write};

const FILE_HEADER_BYTES: usize = 14;
// The places of the 32-bit fields of the bitmap header, and how many each version has.
const SIZE: usize = 0;
const WIDTH: usize = 1;
const HEIGHT: usize = 2;
const PLANES_AND_BITS: usize = 3;
const COMPRESSION: usize = 4;
const PIXEL_BYTES: usize = 5;
const RESOLUTION: usize = 6;
const MASKS: usize = 10;
const COLOUR_SPACE: usize = 14;
const INTENT: usize = 27;
const PROFILE_OFFSET: usize = 28;
const PROFILE_BYTES: usize = 29;
const BASIC_FIELDS: usize = 10;
const V5_FIELDS: usize = 31;

const RUNS_OF_BYTES: u32 = 1;
const RUNS_OF_NIBBLES: u32 = 2;
const BIT_FIELDS: u32 = 3;
const PERCEPTUAL: u32 = 4;
const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");

pub fn open(mut source: Source) -> Parsed<Opened> {
    let words = source.head[FILE_HEADER_BYTES..].as_chunks().0;
    let mut fields: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
    // The signature has shown that the first field is there.
    fields.truncate(fields[SIZE] as usize / 4);
    let metadata = read_metadata(&fields, &mut source)?;
    source.stream.rewind().map_err(damaged)?;
    let decoder = BmpDecoder::new(source.stream).map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let decoded_bands = usize::from(decoder.color_type().channel_count());
    // A grey palette is the format's only way to store a grey picture.
    let is_grey = decoder
        .get_palette()
        .is_some_and(|palette| palette.iter().all(|&[r, g, b]| r == g && g == b));
    let bands = if is_grey { 1 } else { decoded_bands };
    let header = PageHeader {
        metadata,
        ..PageHeader::new(height as usize, width as usize, bands, SampleType::BYTE)
    };
    check_size(&[header.shape()])?;
    check_expansion(
        source.length,
        pixels_per_byte(&fields),
        header.height * header.width,
    )?;
    Opened::single(header, move |header| {
        let mut bytes = zeroed(header.height * header.width * decoded_bands)?;
        decoder.read_image(&mut bytes).map_err(damaged)?;
        if is_grey {
            bytes = bytes.into_iter().step_by(decoded_bands).collect();
        }
        header.into_page_from(&bytes, true)
    })
}

/// The most pixels that a byte of the file can stand for.
fn pixels_per_byte(fields: &[u32]) -> u64 {
    match fields.get(COMPRESSION) {
        // Two bytes give a run of 255. The rest is room for pixels that the file skips.
        Some(&(RUNS_OF_BYTES | RUNS_OF_NIBBLES)) => 1024,
        _ => 8,
    }
}

fn read_metadata(fields: &[u32], source: &mut Source) -> Parsed<Metadata> {
    let mut metadata = Metadata::default();
    if fields.len() >= BASIC_FIELDS {
        metadata.resolution =
            Resolution::from_per_metre([fields[RESOLUTION], fields[RESOLUTION + 1]]);
    }
    if fields.len() >= V5_FIELDS && fields[COLOUR_SPACE] == EMBEDDED_PROFILE {
        let offset = FILE_HEADER_BYTES as u64 + u64::from(fields[PROFILE_OFFSET]);
        metadata.profile = Some(
            source
                .bytes_at(offset, fields[PROFILE_BYTES].into())?
                .into(),
        );
    }
    Ok(metadata)
}

pub fn write(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let profile = page.profile().unwrap_or_default();
    let has_alpha = page.alpha_index.is_some();
    let greys = (0..=u8::MAX).filter(|_| page.bands == 1);
    let palette: Vec<u8> = greys.flat_map(|grey| [grey, grey, grey, 0]).collect();
    let field_count = if has_alpha || !profile.is_empty() {
        V5_FIELDS
    } else {
        BASIC_FIELDS
    };
    let row_bytes = page.row_bytes().next_multiple_of(4);
    let pixel_offset = FILE_HEADER_BYTES + 4 * field_count + palette.len();
    let pixel_end = pixel_offset + page.height * row_bytes;
    let file_bytes = u32::try_from(pixel_end + profile.len()).map_err(io::Error::other)?;

    let mut fields = [0; V5_FIELDS];
    fields[SIZE] = 4 * field_count as u32;
    fields[WIDTH] = page.width as u32;
    fields[HEIGHT] = page.height as u32;
    fields[PLANES_AND_BITS] = 1 | (8 * page.bands as u32) << 16;
    fields[PIXEL_BYTES] = (pixel_end - pixel_offset) as u32;
    let resolution = page
        .page
        .metadata
        .resolution
        .and_then(Resolution::per_metre);
    fields[RESOLUTION..][..2].copy_from_slice(&resolution.unwrap_or_default());
    fields[COLOUR_SPACE] = SRGB;
    fields[INTENT] = PERCEPTUAL;
    if has_alpha {
        fields[COMPRESSION] = BIT_FIELDS;
        fields[MASKS..][..4].copy_from_slice(&[0xFF << 16, 0xFF << 8, 0xFF, 0xFF << 24]);
    }
    if !profile.is_empty() {
        fields[COLOUR_SPACE] = EMBEDDED_PROFILE;
        fields[PROFILE_OFFSET] = (pixel_end - FILE_HEADER_BYTES) as u32;
        fields[PROFILE_BYTES] = profile.len() as u32;
    }

    out.write_all(b"BM")?;
    for field in [file_bytes, 0, pixel_offset as u32]
        .iter()
        .chain(&fields[..field_count])
    {
        out.write_all(&field.to_le_bytes())?;
    }
    out.write_all(&palette)?;
    for y in (0..page.height).rev() {
        let mut row = page.row(y, false);
        if page.bands > 1 {
            // Blue comes first.
            row.chunks_exact_mut(page.bands)
                .for_each(|pixel| pixel.swap(0, 2));
        }
        row.resize(row_bytes, 0);
        out.write_all(&row)?;
    }
    out.write_all(profile)
}
