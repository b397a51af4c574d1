//! PNG, JPEG, BMP and WebP files, and one sample of every kind of picture.

use super::tiff::{self, Page, tag};
use super::{Scratch, npy};
use jpeg_encoder::{ColorType, Encoder};
use std::io::Write;
use tgvsolve::io::Picture;

/// Reads a picture from the bytes of a file.
#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>) -> Picture {
    Picture::read(Scratch::default().file("picture", bytes)).unwrap()
}

/// The first page's samples, pixel after pixel, rounded to steps of 1 / `scale`.
pub fn levels(picture: &Picture, scale: f64) -> Vec<i64> {
    let page = picture.page(0).unwrap();
    page.iter()
        .map(|sample| (sample * scale).round() as i64)
        .collect()
}

/// A smooth picture of 16×16 pixels in which all bands differ.
pub fn ramp(bands: u8) -> Vec<u8> {
    let pixel =
        |index: u8| (0..bands).map(move |band| 5 * (index % 16) + 3 * (index / 16) + 40 * band);
    (0..=255).flat_map(pixel).collect()
}

/// Stands in for an ICC profile of a colour space such as `RGB `. Its length is odd.
pub fn profile(space: &[u8; 4]) -> Vec<u8> {
    [&[7; 16][..], space, &[9; 111]].concat()
}

/// An EXIF block with an orientation, and 300 by 150 pixels an inch.
pub fn exif(orientation: u32) -> Vec<u8> {
    let page = Page::new(1, 1, 1, 8, &[0]).with(tag::ORIENTATION, &[orientation]);
    page.with(tag::X_RESOLUTION, &[300, 1])
        .with(tag::Y_RESOLUTION, &[150, 1])
        .file()
}

/// A zlib stream.
pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A PNG of unfiltered `rows`, with `chunks` before them.
pub fn png(
    size: [u32; 2],
    [depth, colour_type, interlace]: [u8; 3],
    chunks: &[(&[u8; 4], &[u8])],
    rows: &[&[u8]],
) -> Vec<u8> {
    let mut header = size.map(u32::to_be_bytes).concat();
    header.extend([depth, colour_type, 0, 0, interlace]);
    let data = deflate(&Vec::from_iter(
        rows.iter().flat_map(|row| [&[0], *row].concat()),
    ));
    let mut out = b"\x89PNG\r\n\x1A\n".to_vec();
    for (name, body) in [
        &[(b"IHDR", &header[..])],
        chunks,
        &[(b"IDAT", &data), (b"IEND", &[])],
    ]
    .concat()
    {
        let mut checksum = flate2::Crc::new();
        checksum.update(name);
        checksum.update(body);
        out.extend(
            [
                &(body.len() as u32).to_be_bytes(),
                name,
                body,
                &checksum.sum().to_be_bytes(),
            ]
            .concat(),
        );
    }
    out
}

/// The [`ramp`] of 1, 3 or 4 bands as a JPEG of the best quality.
pub fn jpeg(bands: u8, configure: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let colour = match bands {
        1 => ColorType::Luma,
        3 => ColorType::Rgb,
        _ => ColorType::Cmyk,
    };
    let mut out = Vec::new();
    let mut encoder = Encoder::new(&mut out, 100);
    configure(&mut encoder);
    encoder.encode(&ramp(bands), 16, 16, colour).unwrap();
    out
}

/// A BMP with the basic header. A negative height means that the top row comes first.
pub fn bmp(
    [width, height]: [i32; 2],
    bits: i32,
    compression: i32,
    palette: &[u8],
    pixels: &[u8],
) -> Vec<u8> {
    let (offset, length) = (54 + palette.len() as i32, pixels.len() as i32);
    let colours = palette.len() as i32 / 4;
    let file_header = [offset + length, 0, offset].map(i32::to_le_bytes);
    let header = [
        40,
        width,
        height,
        1 | bits << 16,
        compression,
        length,
        2835,
        2835,
        colours,
        0,
    ];
    let header = header.map(i32::to_le_bytes);
    [
        b"BM",
        file_header.as_flattened(),
        header.as_flattened(),
        palette,
        pixels,
    ]
    .concat()
}

/// The RGB [`ramp`] as a lossless WebP, with `exif` unless that is empty.
pub fn webp(exif: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut encoder = image_webp::WebPEncoder::new(&mut out);
    encoder.set_exif_metadata(exif.to_vec());
    encoder
        .encode(&ramp(3), 16, 16, image_webp::ColorType::Rgb8)
        .unwrap();
    out
}

/// Sound TIFF files that between them reach every codec and layout.
pub fn tiff_samples() -> Vec<Vec<u8>> {
    let bytes = &ramp(1)[..24];
    let rgb = Page::new(2, 2, 3, 16, bytes);
    let grey = Page::new(3, 2, 1, 32, bytes);
    let mut pages = vec![
        tiff::fax_page(),
        grey.clone()
            .with(tag::SAMPLE_FORMAT, &[3])
            .with(tag::PREDICTOR, &[3]),
        Page::new(4, 4, 1, 12, bytes).with(tag::PHOTOMETRIC, &[0]),
        Page::new(4, 1, 1, 2, &[0x1B])
            .with(tag::PHOTOMETRIC, &[3])
            .with(tag::COLOUR_MAP, &[0x8080; 12]),
        Page::new(3, 2, 4, 8, bytes)
            .with(tag::EXTRA_SAMPLES, &[1])
            .with(tag::ORIENTATION, &[6])
            .with(tag::X_RESOLUTION, &[300, 7])
            .with(tag::Y_RESOLUTION, &[150, 1])
            .with_bytes(tag::DESCRIPTION, b"ImageJ=1.54\nimages=1\nunit=mm\n\0")
            .with_bytes(tag::PROFILE, &profile(b"RGB ")),
        Page::new(3, 3, 2, 8, &[])
            .with(tag::PLANAR, &[2])
            .with(tag::TILE_WIDTH, &[2])
            .with(tag::TILE_HEIGHT, &[2])
            .with_chunks(vec![vec![1, 2, 3, 4]; 8]),
        Page::new(16, 16, 3, 8, &jpeg(3, |_| ()))
            .with(tag::COMPRESSION, &[7])
            .with(tag::PHOTOMETRIC, &[6]),
    ];
    pages.extend(tiff::compressed(bytes).map(|(code, strip)| {
        rgb.clone()
            .with(tag::COMPRESSION, &[code])
            .with(tag::PREDICTOR, &[2])
            .with_chunks([strip])
    }));
    let stacks = [false, true].map(|big| tiff::file(&[rgb.clone(), grey.clone()], true, big));
    pages.into_iter().map(Page::file).chain(stacks).collect()
}

/// Sound BMP files: true colour, a palette, runs and bit fields.
pub fn bmp_samples() -> Vec<Vec<u8>> {
    let palette = [0, 0, 0, 0, 10, 20, 30, 0];
    let masks = [0xF800_u32, 0x7E0, 0x1F].map(u32::to_le_bytes).concat();
    vec![
        bmp([4, 2], 24, 0, &[], &ramp(1)[..24]),
        bmp([32, -2], 1, 0, &palette, &[0xA5; 8]),
        bmp([3, 2], 8, 1, &palette, &[3, 1, 0, 0, 2, 0, 1, 1, 0, 1]),
        bmp([2, 2], 16, 3, &masks, &ramp(1)[..8]),
    ]
}

/// Sound PNM, PFM and `.npy` files. The last byte of each belongs to a sample.
pub fn raster_samples() -> Vec<Vec<u8>> {
    let with_raster = |header: &[u8], count| [header, &ramp(1)[..count]].concat();
    vec![
        b"P1 3 2 010 110".to_vec(),
        b"P2\n# note\n2 2\n1000\n0 500\n1000 7".to_vec(),
        b"P3 1 1 15 1 2 3".to_vec(),
        with_raster(b"P4\n9 2\n", 4),
        with_raster(b"P5\n2 2\n65535\n", 8),
        with_raster(b"P6\n2 1\n100\n", 6),
        with_raster(b"PF\n1 2\n-1.0\n", 24),
        npy(">i2", true, "(2, 1, 2, 3)", &ramp(1)[..24]),
    ]
}
