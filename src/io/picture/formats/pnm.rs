//! PBM, PGM and PPM, plain and binary, and PFM.
//!
//! The `image` crate rounds samples from the maxval to 8 or 16 bits and has no PFM, so this small
//! family is read and written here.

use crate::io::picture::convert::Conversion;
use crate::io::picture::decode::limits::check_size;
use crate::io::picture::decode::{Opened, PageHeader};
use crate::io::picture::metadata::Orientation;
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::Page;
use crate::io::reason::{Parsed, damaged, reserve};
use crate::io::source::Source;
use crate::io::text::quote;
use std::io::{self, Write};

pub fn open(source: Source) -> Parsed<Opened> {
    let mut scanner = Scanner {
        source,
        position: 0,
    };
    let kind = scanner.word()?.as_bytes()[1];
    let (width, height) = (scanner.number("width")?, scanner.number("height")?);
    let bands = if matches!(kind, b'3' | b'6' | b'F') {
        3
    } else {
        1
    };
    check_size(&[[height, width, bands]])?;
    let mut header = PageHeader::new(height, width, bands, SampleType::Unsigned(1));
    let mut big_endian = true;
    match kind {
        b'1' | b'4' => {}
        b'f' | b'F' => {
            // Only the sign of the scale matters to other readers, too.
            big_endian = scanner.number::<f64>("scale")?.is_sign_positive();
            header.sample_type = SampleType::Float(32);
            header.orientation = Orientation::BOTTOM_UP;
        }
        _ => {
            header.sample_type =
                SampleType::UpTo(scanner.number::<std::num::NonZeroU16>("maxval")?.get())
        }
    }
    let raster_bytes = match kind {
        // At least: a digit for each sample.
        b'1'..=b'3' => height * width * bands,
        b'4' => height * width.div_ceil(8),
        _ => header.stored_bytes(),
    } as u64;
    scanner.source.check_holds(scanner.position, raster_bytes)?;
    Opened::single(header, move |header| match kind {
        b'1'..=b'3' => read_plain(scanner, header),
        b'4' => unpack_bits(&scanner.raster(raster_bytes)?, header),
        _ => {
            let bytes = scanner.raster(raster_bytes)?;
            let page = header.into_page_from(&bytes, big_endian)?;
            check_maxval(page)
        }
    })
}

fn read_plain(mut scanner: Scanner, header: PageHeader) -> Parsed<Page> {
    let count = header.height * header.width * header.bands;
    let mut bytes = reserve(header.stored_bytes())?;
    for _ in 0..count {
        match header.sample_type.bits() {
            // The digits of a bitmap need no space between them, and 1 is black.
            1 => match scanner.next_visible()? {
                Some(digit @ (b'0' | b'1')) => bytes.push(b'1' - digit),
                _ => return Err(damaged("a pixel is missing, or neither 0 nor 1")),
            },
            8 => bytes.push(scanner.number("sample")?),
            _ => bytes.extend(scanner.number::<u16>("sample")?.to_be_bytes()),
        }
    }
    if scanner.next_visible()?.is_some() {
        return Err(SURPLUS.into());
    }
    check_maxval(header.into_page_from(&bytes, true)?)
}

fn unpack_bits(bytes: &[u8], header: PageHeader) -> Parsed<Page> {
    let row_bytes = header.width.div_ceil(8);
    header.into_page(|row, column, pixel| {
        pixel[0] = f64::from(!bytes[row * row_bytes + column / 8] >> (7 - column % 8) & 1);
    })
}

fn check_maxval(page: Page) -> Parsed<Page> {
    match page.storage.sample_type {
        SampleType::UpTo(maxval) if page.samples().iter().any(|&sample| sample > 1.0) => {
            Err(damaged(format!("a sample exceeds the maxval {maxval}")))
        }
        _ => Ok(page),
    }
}

const SURPLUS: &str = "more follows the picture than its header announces; save one picture a file";

/// Reads the words of a header or a plain raster, skipping `#` comments.
struct Scanner {
    source: Source,
    position: u64,
}

impl Scanner {
    fn next_byte(&mut self) -> Parsed<Option<u8>> {
        let byte = self
            .source
            .stream
            .fill_buf()
            .map_err(damaged)?
            .first()
            .copied();
        if byte.is_some() {
            self.source.stream.consume(1);
            self.position += 1;
        }
        Ok(byte)
    }

    /// The next byte, where a comment counts as the line break that ends it.
    fn next_uncommented(&mut self) -> Parsed<Option<u8>> {
        let mut byte = self.next_byte()?;
        if byte == Some(b'#') {
            while !matches!(byte, None | Some(b'\n' | b'\r')) {
                byte = self.next_byte()?;
            }
        }
        Ok(byte)
    }

    fn next_visible(&mut self) -> Parsed<Option<u8>> {
        loop {
            match self.next_uncommented()? {
                Some(byte) if byte.is_ascii_whitespace() => {}
                other => return Ok(other),
            }
        }
    }

    /// The next word. The one byte of white space that ends it is consumed.
    fn word(&mut self) -> Parsed<String> {
        const LONGEST: usize = 400;
        let mut word = String::from(char::from(
            self.next_visible()?
                .ok_or_else(|| damaged("it ends early"))?,
        ));
        while let Some(byte) = self
            .next_uncommented()?
            .filter(|byte| !byte.is_ascii_whitespace())
        {
            if word.len() > LONGEST {
                return Err(damaged(format!("{} is no number", quote(&word))));
            }
            word.push(byte.into());
        }
        Ok(word)
    }

    fn number<T: std::str::FromStr>(&mut self, name: &str) -> Parsed<T> {
        let word = self.word()?;
        word.parse()
            .map_err(|_| damaged(format!("{} is no valid {name}", quote(&word))))
    }

    /// The `count` bytes that follow the header, which the file is known to have.
    fn raster(mut self, count: u64) -> Parsed<Vec<u8>> {
        let source = &mut self.source;
        // A header that ends in CRLF has one byte more than the format allows.
        let has_spare_byte = source.length > self.position + count;
        let start = self.position
            + u64::from(has_spare_byte && source.bytes_at(self.position - 1, 2)? == b"\r\n");
        let after = source.bytes_at(start + count, (source.length - start - count).min(8))?;
        if !after.trim_ascii().is_empty() {
            return Err(SURPLUS.into());
        }
        source.bytes_at(start, count)
    }
}

pub fn write_integers(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let magic = if page.bands == 1 { "P5" } else { "P6" };
    writeln!(
        out,
        "{magic}\n{} {}\n{}",
        page.width,
        page.height,
        page.storage.sample_type.scale()
    )?;
    page.write_rows(true, out)
}

pub fn write_floats(page: &Conversion<'_>, out: &mut dyn Write) -> io::Result<()> {
    let magic = if page.bands == 1 { "Pf" } else { "PF" };
    // A negative scale means little-endian.
    writeln!(out, "{magic}\n{} {}\n-1.0", page.width, page.height)?;
    (0..page.height)
        .rev()
        .try_for_each(|y| out.write_all(&page.row(y, false)))
}
