//! A gzip file as the source of what it holds. It is unpacked only as far as it is read.

use super::limits::DEFLATE_RATIO;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::{Source, Stream};
use flate2::bufread::MultiGzDecoder;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

pub fn open(mut packed: Source) -> Parsed<Source> {
    // The last four bytes are the length of the last member, modulo 2³²: no more than the whole.
    let trailer = packed.bytes_at(packed.length.saturating_sub(4), 4)?;
    let stated = u32::from_le_bytes(std::array::from_fn(|index| trailer[index]));
    let bound = packed.length.saturating_mul(DEFLATE_RATIO);
    packed.stream.rewind().map_err(damaged)?;
    let unpacked = Unpacked {
        decoder: MultiGzDecoder::new(packed.stream),
        position: 0,
    };
    let stream = BufReader::with_capacity(1 << 16, unpacked);
    let mut source = Source::between(stream, bound.min(stated.into()), bound).map_err(damaged)?;
    source.name = packed.name;
    Ok(source)
}

struct Unpacked {
    decoder: MultiGzDecoder<Box<dyn Stream>>,
    position: u64,
}

impl Read for Unpacked {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(bytes)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Stops at the end. Going back means starting again.
impl Seek for Unpacked {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let target = match target {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(_) => return Err(io::ErrorKind::Unsupported.into()),
        };
        if target < self.position {
            let mut packed = std::mem::replace(self.decoder.get_mut(), Box::new(io::empty()));
            packed.rewind()?;
            (self.decoder, self.position) = (MultiGzDecoder::new(packed), 0);
        }
        let distance = target - self.position;
        if distance > 0 {
            let mut skipped = BufReader::with_capacity(1 << 16, self.by_ref().take(distance));
            io::copy(&mut skipped, &mut io::sink())?;
        }
        Ok(self.position)
    }
}
