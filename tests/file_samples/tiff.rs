//! TIFF files with any tags.

use std::collections::BTreeMap;

/// The codes of the tags that the tests set.
#[allow(missing_docs, reason = "the names are those of the TIFF specification")]
pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const DESCRIPTION: u16 = 270;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTES: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR: u16 = 284;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTES: u16 = 325;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const PROFILE: u16 = 34675;
}

/// A directory and its strips or tiles.
#[derive(Clone)]
pub struct Page {
    tags: BTreeMap<u16, Vec<u32>>,
    chunks: Vec<Vec<u8>>,
}

impl Page {
    /// One uncompressed strip: RGB from three bands on, else grey.
    pub fn new(width: u32, height: u32, bands: u32, bits: u32, strip: &[u8]) -> Self {
        let tags = [
            (tag::WIDTH, vec![width]),
            (tag::HEIGHT, vec![height]),
            (tag::SAMPLES, vec![bands]),
            (tag::BITS, vec![bits; bands as usize]),
            (tag::PHOTOMETRIC, vec![if bands < 3 { 1 } else { 2 }]),
        ];
        Self {
            tags: tags.into(),
            chunks: vec![strip.to_vec()],
        }
    }

    /// Sets a tag. A rational takes two values.
    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.insert(tag, values.to_vec());
        self
    }

    /// Sets a tag of text or bytes.
    pub fn with_bytes(self, tag: u16, bytes: &[u8]) -> Self {
        self.with(tag, &Vec::from_iter(bytes.iter().copied().map(u32::from)))
    }

    /// Replaces the strips or tiles.
    pub fn with_chunks(self, chunks: impl IntoIterator<Item = Vec<u8>>) -> Self {
        Self {
            chunks: chunks.into_iter().collect(),
            ..self
        }
    }

    /// A classic little-endian file of this page alone.
    pub fn file(self) -> Vec<u8> {
        file(&[self], false, false)
    }
}

/// A file of `pages`. Each has its samples, then its long values, then its directory.
pub fn file(pages: &[Page], big_endian: bool, big_tiff: bool) -> Vec<u8> {
    let number = |value: usize, size: usize| {
        let mut bytes = (value as u64).to_le_bytes()[..size].to_vec();
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let (word, count_size, magic): (_, _, &[_]) = if big_tiff {
        (8, 8, &[43, 8, 0])
    } else {
        (4, 2, &[42])
    };
    let mut out = if big_endian { b"MM" } else { b"II" }.to_vec();
    out.extend(magic.iter().flat_map(|&value| number(value, 2)));
    let mut link = out.len();
    out.extend(number(0, word));
    for page in pages {
        let mut tags = page.tags.clone();
        let (offsets, lengths) = if tags.contains_key(&tag::TILE_WIDTH) {
            (tag::TILE_OFFSETS, tag::TILE_BYTES)
        } else {
            (tag::STRIP_OFFSETS, tag::STRIP_BYTES)
        };
        for chunk in &page.chunks {
            tags.entry(offsets).or_default().push(out.len() as u32);
            tags.entry(lengths).or_default().push(chunk.len() as u32);
            out.extend(chunk);
        }
        let mut directory = number(tags.len(), count_size);
        for (code, values) in tags {
            let (kind, size, count) = match code {
                tag::DESCRIPTION => (2, 1, values.len()),
                tag::PROFILE => (7, 1, values.len()),
                tag::X_RESOLUTION | tag::Y_RESOLUTION => (5, 4, values.len() / 2),
                _ if values.iter().all(|&value| value < 1 << 16) => (3, 2, values.len()),
                _ => (4, 4, values.len()),
            };
            let mut field = Vec::from_iter(
                values
                    .iter()
                    .flat_map(|&value| number(value as usize, size)),
            );
            if field.len() > word {
                let offset = number(out.len(), word);
                out.extend(std::mem::replace(&mut field, offset));
            }
            field.resize(word, 0);
            directory.extend(
                [
                    number(code.into(), 2),
                    number(kind, 2),
                    number(count, word),
                    field,
                ]
                .concat(),
            );
        }
        out.splice(link..link + word, number(out.len(), word));
        out.extend(directory);
        link = out.len();
        out.extend(number(0, word));
    }
    out
}

/// The compression codes that suit any samples, each with `bytes` compressed by it.
pub fn compressed(bytes: &[u8]) -> [(u32, Vec<u8>); 5] {
    let mut lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let packbits = bytes.chunk_by(u8::eq).flat_map(|run| run.chunks(128));
    let packbits = packbits.flat_map(|run| [1_u8.wrapping_sub(run.len() as u8), run[0]]);
    let level = ruzstd::encoding::CompressionLevel::Fastest;
    [
        (1, bytes.to_vec()),
        (5, lzw.encode(bytes).unwrap()),
        (8, super::pictures::deflate(bytes)),
        (32773, packbits.collect()),
        (50000, ruzstd::encoding::compress_to_vec(bytes, level)),
    ]
}

/// Two rows of `00111000` in Group 4 fax code, where 1 is black.
pub fn fax_page() -> Page {
    // Horizontal mode, 2 white, 3 black; four times "as above"; the end of the block.
    let code = [0b0010_1111, 0b0111_1000, 0, 0b1000_0000, 0b0000_1000];
    Page::new(8, 2, 1, 1, &code)
        .with(tag::COMPRESSION, &[4])
        .with(tag::PHOTOMETRIC, &[0])
}
