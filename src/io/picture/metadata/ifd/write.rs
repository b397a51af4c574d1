//! The variants of the structure, and the bytes of a directory in each.

use super::directory::{Directory, IfdEntry};
use super::field::{Field, Type};
use super::tag;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub big_endian: bool,
    /// BigTIFF, whose offsets have 64 bits.
    pub is_big: bool,
}

impl Style {
    /// The bytes of an offset, and of the room for values in an entry.
    pub fn word(self) -> usize {
        if self.is_big { 8 } else { 4 }
    }

    /// The bytes of the number that opens a directory.
    pub fn count_bytes(self) -> usize {
        if self.is_big { 8 } else { 2 }
    }

    pub fn entry_bytes(self) -> usize {
        4 + 2 * self.word()
    }

    pub fn header_bytes(self) -> usize {
        2 * self.word()
    }

    pub fn offsets(self, values: impl IntoIterator<Item = u64>) -> Field {
        Field::of_integers(if self.is_big { Type::LONG8 } else { Type::LONG }, values)
    }

    /// The start of a file whose first directory lies at `offset`.
    pub fn header(self, offset: u64) -> Vec<u8> {
        let mut bytes = if self.big_endian { b"MM" } else { b"II" }.to_vec();
        let version: &[u64] = if self.is_big { &[43, 8, 0] } else { &[42] };
        bytes.extend(version.iter().flat_map(|&number| self.number(number, 2)));
        bytes.extend(self.number(offset, self.word()));
        bytes
    }

    /// A directory that will lie at the even offset `at`, followed by its values and, if
    /// `has_next`, by the next directory. A maker note is only pointed to: it stays where it was.
    pub fn encode(self, directory: &Directory, at: u64, has_next: bool) -> Vec<u8> {
        let mut entries: Vec<_> = directory.entries().collect();
        entries.retain(|entry| !matches!(entry.1, IfdEntry::Unreadable));
        entries.sort_by_key(|entry| entry.0);
        let table_bytes = self.count_bytes() + entries.len() * self.entry_bytes() + self.word();
        let mut table = self.number(entries.len() as u64, self.count_bytes());
        let mut values = Vec::new();
        for (tag, entry) in entries {
            let position = at + (table_bytes + values.len()) as u64;
            let field = match entry {
                IfdEntry::Field(field) => field,
                IfdEntry::Directory(inner) => {
                    values.extend(self.encode(inner, position, false));
                    &self.offsets([position])
                }
                IfdEntry::Unreadable => continue,
            };
            let mut bytes = field.bytes.to_vec();
            if self.big_endian {
                field.kind.swap_bytes(&mut bytes);
            }
            if let Some(offset) = field.offset.filter(|_| *tag == tag::MAKER_NOTE) {
                bytes = self.number(offset, self.word());
            } else if bytes.len() > self.word() {
                values.append(&mut bytes);
                values.resize(values.len().next_multiple_of(2), 0);
                bytes = self.number(position, self.word());
            }
            bytes.resize(self.word(), 0);
            table.extend(self.number((*tag).into(), 2));
            table.extend(self.number(field.kind.0.into(), 2));
            table.extend(self.number(field.count() as u64, self.word()));
            table.extend(bytes);
        }
        let end = at + (table_bytes + values.len()) as u64;
        table.extend(self.number(if has_next { end } else { 0 }, self.word()));
        table.extend(values);
        table
    }

    fn number(self, value: u64, width: usize) -> Vec<u8> {
        match self.big_endian {
            true => value.to_be_bytes()[8 - width..].to_vec(),
            false => value.to_le_bytes()[..width].to_vec(),
        }
    }
}
