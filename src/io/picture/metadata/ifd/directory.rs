//! Fields by their tags.

use super::field::Field;
use crate::io::reason::{Parsed, damaged};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum IfdEntry {
    Field(Field),
    /// A nested directory of EXIF, GPS or interoperability tags.
    Directory(Directory),
    /// Of an unknown type, or outside the file.
    Unreadable,
}

/// A tag may occur several times. The first counts. A clone shares the entries.
#[derive(Clone, Debug, Default)]
pub struct Directory(Arc<Vec<(u16, IfdEntry)>>);

impl Directory {
    pub fn entries(&self) -> impl ExactSizeIterator<Item = &(u16, IfdEntry)> {
        self.0.iter()
    }

    pub fn tags(&self) -> impl Iterator<Item = u16> {
        self.entries().map(|&(tag, _)| tag)
    }

    pub fn has(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    fn entry(&self, tag: u16) -> Option<&IfdEntry> {
        self.entries()
            .find(|entry| entry.0 == tag)
            .map(|entry| &entry.1)
    }

    pub fn field(&self, tag: u16) -> Option<&Field> {
        match self.entry(tag)? {
            IfdEntry::Field(field) => Some(field),
            _ => None,
        }
    }

    pub fn directory(&self, tag: u16) -> Option<&Self> {
        match self.entry(tag)? {
            IfdEntry::Directory(directory) => Some(directory),
            _ => None,
        }
    }

    /// Empty if the tag is absent.
    pub fn numbers<T: TryFrom<u64>>(&self, tag: u16) -> Parsed<Vec<T>> {
        if !self.has(tag) {
            return Ok(Vec::new());
        }
        let integers = self.field(tag).and_then(Field::integers);
        let numbers = integers.and_then(|all| all.map(|one| T::try_from(one).ok()).collect());
        numbers.ok_or_else(|| damaged(format!("its tag {tag} is unreadable")))
    }

    pub fn number(&self, tag: u16) -> Parsed<Option<u32>> {
        Ok(self.numbers(tag)?.first().copied())
    }

    pub fn size(&self, tag: u16) -> Parsed<Option<usize>> {
        Ok(self.number(tag)?.map(|number| number as usize))
    }

    /// Empty if the tag is absent or unreadable.
    pub fn reals(&self, tag: u16) -> Vec<f64> {
        self.field(tag).map(Field::reals).unwrap_or_default()
    }

    pub fn text(&self, tag: u16) -> Option<&str> {
        str::from_utf8(self.field(tag)?.text()).ok()
    }

    /// Replaces whatever has this tag.
    pub fn set(&mut self, tag: u16, field: Field) {
        self.set_entry(tag, IfdEntry::Field(field));
    }

    pub fn set_entry(&mut self, tag: u16, entry: IfdEntry) {
        self.remove(tag);
        self.extend([(tag, entry)]);
    }

    pub fn remove(&mut self, tag: u16) {
        self.take(|other, _| other == tag);
    }

    /// Moves the chosen entries to a directory of their own.
    pub fn take(&mut self, mut is_chosen: impl FnMut(u16, &IfdEntry) -> bool) -> Self {
        let entries = Arc::make_mut(&mut self.0);
        entries
            .extract_if(.., |(tag, entry)| is_chosen(*tag, entry))
            .collect()
    }

    /// Removes the unreadable entries at every level, and returns their tags.
    pub fn prune(&mut self) -> Vec<u16> {
        let unreadable = self.take(|_, entry| matches!(entry, IfdEntry::Unreadable));
        let mut tags: Vec<_> = unreadable.tags().collect();
        for (_, entry) in Arc::make_mut(&mut self.0) {
            if let IfdEntry::Directory(directory) = entry {
                tags.extend(directory.prune());
            }
        }
        tags
    }
}

impl FromIterator<(u16, IfdEntry)> for Directory {
    fn from_iter<I: IntoIterator<Item = (u16, IfdEntry)>>(entries: I) -> Self {
        Self(Arc::new(entries.into_iter().collect()))
    }
}

impl Extend<(u16, IfdEntry)> for Directory {
    fn extend<I: IntoIterator<Item = (u16, IfdEntry)>>(&mut self, entries: I) {
        Arc::make_mut(&mut self.0).extend(entries);
    }
}
