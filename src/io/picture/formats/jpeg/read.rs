//! A JPEG file as a page.

use super::segments::{APP1, APP2, APP13, COMMENT, EXTENDED_XMP, XMP};
use super::stream::JpegStream;
use crate::Colour;
use crate::io::picture::decode::{Opened, PageHeader};
use crate::io::picture::samples::SampleType;
use crate::io::reason::Parsed;
use crate::io::source::Source;

pub fn open(mut source: Source) -> Parsed<Opened> {
    let mut stream = JpegStream::open(source.bytes_at(0, source.length)?)?;
    let mut header = PageHeader::new(stream.height, stream.width, stream.bands, SampleType::BYTE);
    header.alpha = None;
    header.coding.jpeg_step = stream.segments.quantisation_step();
    if stream.bands == 4 {
        header.colour = Colour::Cmyk;
    }
    header.metadata.profile = stream.profile.take().map(Into::into);
    header.metadata.resolution = stream.segments.resolution;
    let mut trailer = stream.segments.trailer;
    for (marker, body) in std::mem::take(&mut stream.segments.descriptions) {
        let metadata = &mut header.metadata;
        match marker {
            APP1 if body.starts_with(b"Exif\0\0") => header.orientation = metadata.read_exif(&body),
            APP1 if body.starts_with(XMP) => metadata.xmp = Some(body[XMP.len()..].into()),
            APP1 if body.starts_with(EXTENDED_XMP) => metadata.jpeg_segments.push((marker, body)),
            APP2 if body.starts_with(b"ICC_PROFILE") => {}
            APP2 if body.starts_with(b"MPF") => {
                // Those pictures are what follows the end marker.
                trailer = 0;
                metadata.left_behind.push("the further pictures in the input, such as previews or a gain map, are left out, and so is any video".into());
            }
            APP13 => metadata
                .jpeg_segments
                .push((marker, without_previews(&body))),
            COMMENT => metadata.jpeg_segments.push((marker, body)),
            _ => metadata.left_behind.push(format!(
                "the input's private APP{} segment is dropped",
                marker & 15
            )),
        }
    }
    if trailer > 0 {
        header.metadata.left_behind.push(format!(
            "the {trailer} bytes after the picture, such as a motion photo's video, are left out"
        ));
    }
    Opened::single(header, |header| {
        let is_ycck = stream.is_ycck();
        let mut bytes = stream.decode(true)?;
        if header.colour == Colour::Cmyk {
            // Adobe stores the inks inverted; its YCCK is the YCbCr of the first three, upright.
            for pixel in bytes.as_chunks_mut().0 {
                *pixel = if is_ycck {
                    inks_of_ycck(*pixel)
                } else {
                    pixel.map(|sample| !sample)
                };
            }
        }
        header.into_page_from(&bytes, true)
    })
}

/// Photoshop's resources, which hold IPTC, without its thumbnails. What is not understood stays.
fn without_previews(body: &[u8]) -> Vec<u8> {
    const START: &[u8] = b"Photoshop 3.0\0";
    const THUMBNAILS: [[u8; 2]; 2] = [[4, 9], [4, 12]];
    // A resource is "8BIM", its number, a counted name and counted data, both of even length.
    let resource_length = |rest: &[u8]| {
        let name = (usize::from(*rest.strip_prefix(b"8BIM")?.get(2)?) + 1).next_multiple_of(2);
        let data = u32::from_be_bytes(*rest.get(6 + name..)?.first_chunk()?);
        Some(10 + name + (data as usize).next_multiple_of(2)).filter(|&length| length <= rest.len())
    };
    let Some(mut rest) = body.strip_prefix(START) else {
        return body.to_vec();
    };
    let mut kept = START.to_vec();
    while let Some(length) = resource_length(rest) {
        if !THUMBNAILS.contains(&[rest[4], rest[5]]) {
            kept.extend(&rest[..length]);
        }
        rest = &rest[length..];
    }
    [&kept, rest].concat()
}

fn inks_of_ycck(pixel: [u8; 4]) -> [u8; 4] {
    let [luma, blue, red, black] = pixel.map(f32::from);
    let (blue, red) = (blue - 128.0, red - 128.0);
    [
        luma + 1.402 * red,
        luma - 0.344_136 * blue - 0.714_136 * red,
        luma + 1.772 * blue,
        255.0 - black,
    ]
    .map(|ink| ink.round() as u8)
}
