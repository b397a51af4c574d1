//! The tags of one page after another, with failures as reasons.

use crate::io::reason::{Parsed, damaged};
use crate::io::source::{Source, Stream, check_length};
use tiff::TiffError;
use tiff::decoder::{Decoder, ifd::Value};
use tiff::tags::Tag;

pub(super) struct Tags<'a> {
    decoder: Decoder<&'a mut Box<dyn Stream>>,
    file_length: u64,
    pub big_endian: bool,
}

impl<'a> Tags<'a> {
    pub fn open(source: &'a mut Source) -> Parsed<Self> {
        let decoder = Decoder::new(&mut source.stream).map_err(reason)?;
        Ok(Self {
            decoder,
            file_length: source.length,
            big_endian: source.head.starts_with(b"MM"),
        })
    }

    /// False after the last page.
    pub fn next_page(&mut self) -> Parsed<bool> {
        if !self.decoder.more_images() {
            return Ok(false);
        }
        self.decoder.next_image().map_err(reason)?;
        Ok(true)
    }

    pub fn number(&mut self, tag: Tag) -> Parsed<Option<u32>> {
        Ok(self.numbers(tag)?.first().copied())
    }

    pub fn size(&mut self, tag: Tag) -> Parsed<Option<usize>> {
        Ok(self.number(tag)?.map(|number| number as usize))
    }

    /// Empty if the tag is absent.
    pub fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Parsed<Vec<T>> {
        self.count(tag)?;
        Ok(self
            .decoder
            .find_tag_unsigned_vec(tag)
            .map_err(reason)?
            .unwrap_or_default())
    }

    pub fn fraction(&mut self, tag: Tag) -> Parsed<Option<f64>> {
        self.count(tag)?;
        Ok(match self.decoder.find_tag(tag).map_err(reason)? {
            Some(Value::Rational(numerator, denominator)) => {
                Some(f64::from(numerator) / f64::from(denominator))
            }
            Some(Value::Float(value)) => Some(value.into()),
            Some(Value::Double(value)) => Some(value),
            other => other.and_then(|value| value.into_u32().ok()).map(f64::from),
        })
    }

    pub fn bytes(&mut self, tag: Tag) -> Parsed<Option<Vec<u8>>> {
        let mut bytes = vec![0; self.count(tag)? as usize];
        if bytes.is_empty() {
            return Ok(None);
        }
        self.decoder
            .image_ifd()
            .find_tag_bytes(tag, &mut bytes, 0)
            .map_err(reason)?;
        Ok(Some(bytes))
    }

    /// How many values a tag has, if the file is long enough for them.
    fn count(&mut self, tag: Tag) -> Parsed<u64> {
        let count = self
            .decoder
            .image_ifd()
            .find_entry(tag)
            .map_or(0, |entry| entry.count());
        check_length(self.file_length, count)?;
        Ok(count)
    }
}

fn reason(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(feature) => unsupported(format!("this feature ({feature})")),
        other => damaged(other),
    }
}

pub(super) fn unsupported(feature: impl std::fmt::Display) -> String {
    format!("TIFF with {feature} is not supported; save it as an uncompressed grey or RGB TIFF")
}
