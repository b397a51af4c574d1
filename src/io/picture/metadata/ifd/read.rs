//! Reading directories, within a budget of memory that the file's length sets.

use super::directory::{Directory, IfdEntry};
use super::field::{Field, Type};
use super::tag;
use super::write::Style;
use crate::io::encoding::{Encoding, NumberKind};
use crate::io::picture::decode::limits::{MAX_METADATA_BYTES, check_page_count};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use std::collections::HashSet;

/// The interoperability directory lies in the EXIF directory, which lies in a page's.
const DEEPEST: usize = 2;
/// libtiff's limit.
const MOST_ENTRIES: u64 = 4096;

pub struct Reader<'a> {
    source: &'a mut Source,
    pub style: Style,
    /// The offset of the first directory.
    pub first: u64,
    /// Fields may share their values, so that a small file could ask for any amount of them.
    budget: u64,
}

impl<'a> Reader<'a> {
    pub fn open(source: &'a mut Source) -> Parsed<Self> {
        let (big_endian, is_big) = match source.head[..] {
            [b'I', b'I', version @ (42 | 43), 0, ..] => (false, version == 43),
            [b'M', b'M', 0, version @ (42 | 43), ..] => (true, version == 43),
            _ => return Err(damaged("it has no TIFF header")),
        };
        let style = Style { big_endian, is_big };
        let mut reader = Self {
            budget: source.length.saturating_mul(4) + MAX_METADATA_BYTES,
            source,
            style,
            first: 0,
        };
        reader.first = reader.number_at(style.word() as u64, style.word())?;
        Ok(reader)
    }

    /// The offset of each page's directory. No field is read, so too many are found out quickly.
    pub fn chain(&mut self) -> Parsed<Vec<u64>> {
        let (mut offsets, mut seen) = (Vec::new(), HashSet::new());
        let mut offset = self.first;
        while offset != 0 {
            if !seen.insert(offset) {
                return Err(damaged("its pages form a ring"));
            }
            offsets.push(offset);
            check_page_count(offsets.len())?;
            let (start, bytes) = self.table(offset)?;
            offset = self.number_at(start.saturating_add(bytes), self.style.word())?;
        }
        Ok(offsets)
    }

    pub fn directory(&mut self, offset: u64) -> Parsed<Directory> {
        self.nested(offset, 0)
    }

    fn nested(&mut self, offset: u64, depth: usize) -> Parsed<Directory> {
        let (start, bytes) = self.table(offset)?;
        self.source.check_holds(start, bytes)?;
        // An entry is several times larger in memory.
        self.spend(bytes.saturating_mul(4))?;
        let table = self.source.bytes_at(start, bytes)?;
        let entries = table.chunks_exact(self.style.entry_bytes());
        entries.map(|entry| self.entry(entry, depth)).collect()
    }

    fn entry(&mut self, bytes: &[u8], depth: usize) -> Parsed<(u16, IfdEntry)> {
        let tag = self.number(&bytes[..2]) as u16;
        let Some(field) = self.field(&bytes[2..])? else {
            return Ok((tag, IfdEntry::Unreadable));
        };
        if !matches!(tag, tag::EXIF | tag::GPS | tag::INTEROPERABILITY) {
            return Ok((tag, IfdEntry::Field(field)));
        }
        let offset = field.integers().and_then(|mut offsets| offsets.next());
        let inner = offset
            .filter(|_| depth < DEEPEST)
            .map(|offset| self.nested(offset, depth + 1));
        self.spend(0)?;
        Ok((
            tag,
            inner
                .and_then(Result::ok)
                .map_or(IfdEntry::Unreadable, IfdEntry::Directory),
        ))
    }

    /// `None` if it is unreadable, which matters only if someone asks for it.
    fn field(&mut self, entry: &[u8]) -> Parsed<Option<Field>> {
        let kind = Type(self.number(&entry[..2]) as u16);
        let (count, room) = entry[2..].split_at(self.style.word());
        let Some(size) = kind.size() else {
            return Ok(None);
        };
        let length = self.number(count).saturating_mul(size as u64);
        let offset = (length > room.len() as u64).then(|| self.number(room));
        let mut bytes = match offset {
            None => room[..length as usize].to_vec(),
            Some(offset) if self.source.check_holds(offset, length).is_err() => return Ok(None),
            Some(offset) => {
                self.spend(length)?;
                self.source.bytes_at(offset, length)?
            }
        };
        if self.style.big_endian {
            kind.swap_bytes(&mut bytes);
        }
        Ok(Some(Field {
            kind,
            bytes: bytes.into(),
            offset,
        }))
    }

    /// The offset and length of a directory's entries.
    fn table(&mut self, offset: u64) -> Parsed<(u64, u64)> {
        let count = self.number_at(offset, self.style.count_bytes())?;
        if count > MOST_ENTRIES {
            return Err(damaged(format!("a directory has {count} tags")));
        }
        let bytes = count * self.style.entry_bytes() as u64;
        Ok((offset + self.style.count_bytes() as u64, bytes))
    }

    fn spend(&mut self, bytes: u64) -> Parsed<()> {
        self.budget = self.budget.saturating_sub(bytes);
        match self.budget {
            0 => Err(damaged("its tags are many times longer than the file")),
            _ => Ok(()),
        }
    }

    fn number_at(&mut self, offset: u64, width: usize) -> Parsed<u64> {
        let bytes = self.source.bytes_at(offset, width as u64)?;
        Ok(self.number(&bytes))
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let big_endian = self.style.big_endian;
        Encoding {
            kind: NumberKind::Unsigned,
            bits: 64,
            big_endian,
        }
        .word(bytes)
    }
}
