//! Text as editors and spreadsheets save it: byte-order marks, UTF-16, any line ending.

use super::reason::{Parsed, damaged};
use super::source::Source;
use std::io::{self, BufRead, Cursor};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The lines of a text file, read one at a time.
pub(super) struct Lines {
    source: Source,
    line: Vec<u8>,
    /// The number of the current line, from 1.
    pub number: usize,
}

impl Lines {
    pub fn new(mut source: Source) -> Parsed<Self> {
        let utf16: Option<fn([u8; 2]) -> u16> = match source.head[..] {
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        // UTF-8 is streamed; only the rare UTF-16 is converted in memory.
        if let Some(unit) = utf16 {
            let bytes = source.bytes_at(0, source.length)?;
            let (pairs, []) = bytes.as_chunks() else {
                return Err(damaged("it ends inside a UTF-16 character"));
            };
            let text = String::from_utf16_lossy(&Vec::from_iter(pairs.iter().copied().map(unit)));
            source = Source::new(Cursor::new(text)).map_err(damaged)?;
        }
        if source.head.starts_with(b"\x1F\x8B") {
            return Err("the file is compressed with gzip; unpack it first".into());
        }
        if source.head.contains(&0) {
            return Err("this is not text in UTF-8 or UTF-16; save it as plain text".into());
        }
        Ok(Self {
            source,
            line: Vec::new(),
            number: 0,
        })
    }

    /// The length of the whole text in bytes.
    pub fn length(&self) -> u64 {
        self.source.length
    }

    /// Moves to the next line that is not blank. False at the end of the file.
    pub fn advance(&mut self) -> Parsed<bool> {
        while self.read_line().map_err(damaged)? {
            self.number += 1;
            if !self.bytes().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads through the next LF, CRLF or CR. False at the end of the file.
    fn read_line(&mut self) -> io::Result<bool> {
        let stream = &mut self.source.stream;
        self.line.clear();
        loop {
            let buffer = stream.fill_buf()?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let taken = end.map_or(buffer.len(), |end| end + 1);
            self.line.extend_from_slice(&buffer[..taken]);
            stream.consume(taken);
            if end.is_some() || taken == 0 {
                break;
            }
        }
        if self.line.ends_with(b"\r") && stream.fill_buf()?.starts_with(b"\n") {
            stream.consume(1);
        }
        Ok(!self.line.is_empty())
    }

    /// The current line, trimmed.
    pub fn bytes(&self) -> &[u8] {
        self.line
            .strip_prefix(UTF8_MARK)
            .unwrap_or(&self.line)
            .trim_ascii()
    }

    /// The current line, trimmed. Bytes of a legacy code page can be part of no number, so that
    /// replacing them changes titles and comments only.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        // The strict check is several times faster on ASCII than the lossy one.
        str::from_utf8(self.bytes())
            .map_or_else(|_| String::from_utf8_lossy(self.bytes()), Into::into)
    }
}

/// Reads a number, also with a typographic minus or Fortran's exponent `1.5D-3`.
pub(super) fn parse_number(field: &str) -> Option<f64> {
    field
        .parse()
        .or_else(|_| field.replace('−', "-").replace(['d', 'D'], "e").parse())
        .ok()
}

pub(super) fn parse_finite(field: &str) -> Parsed<f64> {
    match parse_number(field) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(format!(
            "{} is not finite; replace it with a number",
            quote(field)
        )),
        None => Err(format!(
            "{} is not a number; write numbers like 0.25 or 2.5e-1",
            quote(field)
        )),
    }
}

pub(super) fn at_line(number: usize, reason: impl std::fmt::Display) -> String {
    format!("line {number}: {reason}")
}

/// A piece of a file, short enough for a message.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
