//! Writing uncompressed pages, which every reader takes at every depth.
//!
//! ImageJ reads only the first directory of a stack, and expects the pages to follow each other
//! without a gap. So all samples go first, then the masks, then the directories. Nothing is sought,
//! so that the output can be a pipe.

use super::descriptions::Descriptions;
use super::{carried, code};
use crate::Colour;
use crate::io::encoding::NumberKind;
use crate::io::picture::convert::Conversion;
use crate::io::picture::metadata::ifd::{Directory, Field, IfdEntry, Style, Type, tag};
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{Contents, FileOrigin};
use std::io::{self, Write};

/// Strips of about this size let a reader take a part of a large page.
const STRIP_BYTES: usize = 1 << 20;
/// Beyond this the 32-bit offsets of a classic TIFF come close to their end.
const CLASSIC_BYTES: u64 = 4_000_000_000;
const MASK_TYPE: SampleType = SampleType::Unsigned(1);

pub fn write<'a>(
    pages: &'a [Conversion<'a>],
    contents: &'a Contents,
    names_ome: bool,
    out: &mut dyn Write,
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let big_endian = match &contents.origin {
        // Readers disagree on 24 bits in a big-endian file.
        FileOrigin::Tiff(origin) => {
            origin.big_endian
                && pages
                    .iter()
                    .all(|page| page.storage.sample_type.bits() != 24)
        }
        _ => pages[0].page.metadata.exif.big_endian,
    };
    let descriptions = Descriptions::choose(pages, contents, names_ome, big_endian, warnings);
    let mut style = Style {
        big_endian,
        is_big: false,
    };
    let (mut end, mut directories) = encode_directories(&descriptions, style, warnings);
    if end + directories.len() as u64 > CLASSIC_BYTES {
        style.is_big = true;
        (end, directories) = encode_directories(&descriptions, style, warnings);
    }
    out.write_all(&style.header(end.next_multiple_of(2)))?;
    descriptions
        .pages
        .iter()
        .try_for_each(|page| write_samples(page, big_endian, out))?;
    let mut masked = descriptions.pages.iter().filter(|page| has_mask(page));
    masked.try_for_each(|page| write_mask(page, out))?;
    out.write_all(&[0][..(end % 2) as usize])?;
    out.write_all(&directories)
}

/// The offset at which the samples and masks end, and all that follows at the next even one.
fn encode_directories(
    descriptions: &Descriptions<'_>,
    style: Style,
    warnings: &mut Vec<String>,
) -> (u64, Vec<u8>) {
    let mut offset = style.header_bytes() as u64;
    let sizes = descriptions
        .pages
        .iter()
        .map(|page| Strips::of(page).bytes());
    let mut end = offset + sizes.sum::<u64>();
    let mut directories = Vec::new();
    for (index, page) in descriptions.pages.iter().enumerate() {
        let mut directory = Strips::of(page).directory(&mut offset, style);
        state_colour(page, &mut directory);
        let description = |text: &String| (tag::DESCRIPTION, IfdEntry::Field(Field::of_text(text)));
        directory.extend(
            descriptions
                .leading
                .iter()
                .filter(|_| index == 0)
                .map(description),
        );
        carried::state(page, &mut directory, warnings);
        directory.extend(descriptions.trailing.get(&index).map(description));
        if let Some(resolution) = descriptions.resolution {
            resolution.state_in(&mut directory);
        }
        directories.push(directory);
        if has_mask(page) {
            let strips = Strips {
                bands: 1,
                planes: 1,
                sample_type: MASK_TYPE,
                ..Strips::of(page)
            };
            let mut mask = strips.directory(&mut end, style);
            mask.set(tag::NEW_SUBFILE_TYPE, Field::long(code::IS_MASK as usize));
            mask.set(tag::PHOTOMETRIC, Field::short(code::MASK));
            directories.push(mask);
        }
    }
    let mut bytes = Vec::new();
    for (count, directory) in (1..).zip(&directories) {
        let at = end.next_multiple_of(2) + bytes.len() as u64;
        bytes.extend(style.encode(directory, at, count < directories.len()));
    }
    (end, bytes)
}

/// How a page is cut up.
struct Strips {
    height: usize,
    width: usize,
    bands: usize,
    /// 1, or one for each band.
    planes: usize,
    sample_type: SampleType,
}

impl Strips {
    fn of(page: &Conversion<'_>) -> Self {
        let planes = if page.page.metadata.is_planar {
            page.bands
        } else {
            1
        };
        Self {
            height: page.height,
            width: page.width,
            bands: page.bands,
            planes,
            sample_type: page.storage.sample_type,
        }
    }

    fn row_bytes(&self) -> usize {
        (self.width * self.bands / self.planes * self.sample_type.bits() as usize).div_ceil(8)
    }

    fn bytes(&self) -> u64 {
        (self.planes * self.height * self.row_bytes()) as u64
    }

    /// The tags of strips that start at `offset`, which moves to their end.
    fn directory(&self, offset: &mut u64, style: Style) -> Directory {
        let rows = (STRIP_BYTES / self.row_bytes()).clamp(1, self.height);
        let tops = (0..self.planes).flat_map(|_| (0..self.height).step_by(rows));
        let lengths = tops.map(|top| (rows.min(self.height - top) * self.row_bytes()) as u64);
        let offsets = lengths
            .clone()
            .map(|length| std::mem::replace(offset, *offset + length));
        let encoding = self.sample_type.encoding(false);
        let format = match encoding.kind {
            NumberKind::Unsigned => 1,
            NumberKind::Signed => 2,
            NumberKind::Float => 3,
        };
        let for_each_band = |value| Field::of_integers(Type::SHORT, vec![value; self.bands]);
        let fields = [
            (tag::IMAGE_WIDTH, Field::long(self.width)),
            (tag::IMAGE_LENGTH, Field::long(self.height)),
            (tag::SAMPLES_PER_PIXEL, Field::short(self.bands as u16)),
            (tag::BITS_PER_SAMPLE, for_each_band(encoding.bits.into())),
            (tag::SAMPLE_FORMAT, for_each_band(format)),
            (tag::COMPRESSION, Field::short(1)),
            (
                tag::PLANAR_CONFIGURATION,
                Field::short(if self.planes > 1 { 2 } else { 1 }),
            ),
            (tag::ROWS_PER_STRIP, Field::long(rows)),
            (tag::STRIP_OFFSETS, style.offsets(offsets)),
            (tag::STRIP_BYTE_COUNTS, style.offsets(lengths)),
        ];
        fields
            .into_iter()
            .map(|(tag, field)| (tag, IfdEntry::Field(field)))
            .collect()
    }
}

fn state_colour(page: &Conversion<'_>, directory: &mut Directory) {
    let photometric = match page.colour {
        Colour::Grey => code::BLACK_IS_ZERO,
        Colour::Rgb => code::RGB,
        Colour::Cmyk => code::CMYK,
    };
    directory.set(tag::PHOTOMETRIC, Field::short(photometric));
    let extra = |index| match (
        page.alpha_index == Some(index),
        page.page.image.is_premultiplied(),
    ) {
        (true, true) => code::PREMULTIPLIED_ALPHA,
        (true, false) => code::STRAIGHT_ALPHA,
        (false, _) => code::UNSPECIFIED,
    };
    let extras = page.colour.channels()..page.bands;
    if !extras.is_empty() {
        directory.set(
            tag::EXTRA_SAMPLES,
            Field::of_integers(Type::SHORT, extras.map(|index| extra(index).into())),
        );
    }
}

fn write_samples(page: &Conversion<'_>, big_endian: bool, out: &mut dyn Write) -> io::Result<()> {
    if !page.page.metadata.is_planar {
        return page.write_rows(big_endian, out);
    }
    let mut rows =
        (0..page.bands).flat_map(|band| (0..page.height).map(move |y| page.band(y, band)));
    rows.try_for_each(|row| out.write_all(&page.storage.sample_type.bytes(&row, big_endian)))
}

fn has_mask(page: &Conversion<'_>) -> bool {
    page.has_mask() && page.page.image.voids().is_some()
}

/// A pixel is masked if all its channels are voids.
fn write_mask(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let voids = page.page.image.plane().voids;
    voids
        .iter()
        .flat_map(|voids| voids.outer_iter())
        .try_for_each(|row| {
            let is_known = row
                .outer_iter()
                .map(|pixel| f64::from(pixel.iter().any(|&void| !void)));
            out.write_all(&MASK_TYPE.bytes(&is_known.collect::<Vec<_>>(), false))
        })
}
