//! Who took a picture, when, where and with what.

use super::ifd::{Directory, Field, IfdEntry, Style, tag};
use super::resolution::Resolution;

/// A JPEG segment ends before this, and so does any block that a maker note points into.
const BLOCK_BYTES: u64 = 1 << 16;

/// The fields that describe a picture, without those that describe its storage or its thumbnail.
#[derive(Clone, Debug, Default)]
pub struct Exif {
    pub fields: Directory,
    /// The order of the bytes inside comments and maker notes, which are copied unread.
    pub big_endian: bool,
}

impl Exif {
    /// The name of the program that wrote the input is not worth a block or a warning.
    pub fn is_empty(&self) -> bool {
        self.fields.tags().all(|tag| tag == tag::SOFTWARE)
    }

    /// A maker note is full of offsets in a private form, so it works only at its old place.
    pub fn maker_note(&self) -> Option<&Field> {
        self.fields.directory(tag::EXIF)?.field(tag::MAKER_NOTE)
    }

    /// Whether the maker note's old place is inside a block.
    pub fn block_holds_maker_note(&self) -> bool {
        let offset = self.maker_note().and_then(|note| note.offset);
        offset.is_none_or(|offset| (8..BLOCK_BYTES).contains(&offset))
    }

    /// The fields for an upright page of `[height, width]`.
    pub fn fields_for(&self, [height, width]: [usize; 2], keeps_maker_note: bool) -> Directory {
        let mut fields = self.fields.clone();
        if let Some(mut inner) = fields.directory(tag::EXIF).cloned() {
            for (tag, length) in [
                (tag::PIXEL_X_DIMENSION, width),
                (tag::PIXEL_Y_DIMENSION, height),
            ] {
                if inner.has(tag) {
                    inner.set(tag, Field::long(length));
                }
            }
            if !keeps_maker_note {
                inner.remove(tag::MAKER_NOTE);
            }
            fields.set_entry(tag::EXIF, IfdEntry::Directory(inner));
        }
        fields
    }

    /// The block that JPEG, PNG and WebP embed.
    pub fn block(&self, size: [usize; 2], resolution: Option<Resolution>) -> Vec<u8> {
        let style = Style {
            big_endian: self.big_endian,
            is_big: false,
        };
        let mut fields = self.fields_for(size, self.block_holds_maker_note());
        fields.set(tag::ORIENTATION, Field::short(1));
        if let Some(resolution) = resolution {
            resolution.state_in(&mut fields);
        }
        let note = self.maker_note().filter(|_| self.block_holds_maker_note());
        let note = note.and_then(|note| Some((note.offset? as usize, &note.bytes[..])));
        let mut at = style.header_bytes();
        if let Some((offset, bytes)) = note
            && at + style.encode(&fields, 0, false).len() > offset
        {
            at = (offset + bytes.len()).next_multiple_of(2);
        }
        let mut block = style.header(at as u64);
        let directory = style.encode(&fields, at as u64, false);
        for (offset, bytes) in note.into_iter().chain([(at, &directory[..])]) {
            block.resize(block.len().max(offset + bytes.len()), 0);
            block[offset..][..bytes.len()].copy_from_slice(bytes);
        }
        block
    }
}
