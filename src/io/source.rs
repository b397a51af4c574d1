//! An input file of known length, against which the claims of a header are checked.

use super::reason::{Parsed, damaged, format_error, io_error, reserve};
use crate::Result;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

/// How much of a file's start is at hand for telling its format.
const HEAD_BYTES: u64 = 512;

pub(super) trait Stream: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Stream for T {}

/// A file that is open at its start and not empty.
pub(super) struct Source {
    pub stream: Box<dyn Stream>,
    /// The length in bytes. For a gzip stream it is a lower bound, which grows as more is read.
    pub length: u64,
    /// The most that the length can turn out to be.
    bound: u64,
    pub head: Vec<u8>,
    /// The file's name without its folder, for the few things that its content leaves open.
    pub name: String,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |error| io_error(path, error);
        let kind = match std::fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let reason = "there is no such file; check the name and the folder";
                return Err(failed(io::Error::new(error.kind(), reason)));
            }
            found => found.map_err(failed)?.file_type(),
        };
        if kind.is_dir() {
            let is_zarr = [".zarray", ".zgroup", "zarr.json"]
                .iter()
                .any(|name| path.join(name).exists());
            return Err(format_error(
                path,
                match is_zarr {
                    true => "Zarr is not supported; save the array with numpy.save or as OME-TIFF",
                    false => "this is a folder; name a file in it",
                },
            ));
        }
        if !kind.is_file() && !is_pipe(kind) {
            return Err(format_error(
                path,
                "this is a device; name a file or a pipe",
            ));
        }
        let mut file = File::open(path).map_err(failed)?;
        let mut source = if kind.is_file() {
            Self::new(BufReader::with_capacity(1 << 16, file))
        } else {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)
                .and_then(|_| Self::new(Cursor::new(bytes)))
        }
        .map_err(failed)?;
        if source.length == 0 {
            return Err(format_error(
                path,
                "the file is empty; copy or export it again",
            ));
        }
        source.name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        Ok(source)
    }

    pub fn new(mut stream: impl Stream + 'static) -> io::Result<Self> {
        let length = stream.seek(io::SeekFrom::End(0))?;
        Self::between(stream, length, length)
    }

    /// A stream of at least `length` and at most `bound` bytes.
    pub fn between(mut stream: impl Stream + 'static, length: u64, bound: u64) -> io::Result<Self> {
        let mut head = Vec::new();
        stream.rewind()?;
        stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        stream.rewind()?;
        Ok(Self {
            stream: Box::new(stream),
            length,
            bound,
            head,
            name: String::new(),
        })
    }

    /// The `count` bytes at `offset`. Nothing is allocated for bytes that the file does not have.
    pub fn bytes_at(&mut self, offset: u64, count: u64) -> Parsed<Vec<u8>> {
        self.require(offset.saturating_add(count))?;
        let mut bytes = reserve(usize::try_from(count).unwrap_or(usize::MAX))?;
        // Unlike `seek`, this keeps the buffer.
        let position = self.stream.stream_position().map_err(damaged)?;
        let distance = offset.wrapping_sub(position).cast_signed();
        self.stream
            .as_mut()
            .seek_relative(distance)
            .map_err(damaged)?;
        let read = self
            .stream
            .by_ref()
            .take(count)
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
        if read as u64 == count {
            Ok(bytes)
        } else {
            Err(damaged("it ends before its stated length"))
        }
    }

    /// Whether there are `end` bytes.
    pub fn reaches(&mut self, end: u64) -> Parsed<bool> {
        if self.length < end && end <= self.bound {
            // Each look ahead makes the next read unpack from the start, so they grow quickly.
            let target = end.max(self.length.saturating_mul(2));
            self.length = self
                .stream
                .seek(io::SeekFrom::Start(target))
                .map_err(damaged)?;
            if self.length < target {
                self.bound = self.length;
            }
        }
        Ok(end <= self.length)
    }

    /// Refuses a file of fewer than `end` bytes.
    pub fn require(&mut self, end: u64) -> Parsed<()> {
        self.reaches(end)?;
        check_length(self.length, end)
    }

    #[cfg(feature = "pictures")]
    pub fn check_holds(&self, offset: u64, count: u64) -> Parsed<()> {
        check_length(self.length, offset.saturating_add(count))
    }
}

pub(super) fn check_length(length: u64, needed: u64) -> Parsed<()> {
    if needed > length {
        return Err(damaged(format!(
            "it has {length} bytes where its header needs {needed}"
        )));
    }
    Ok(())
}

#[cfg(unix)]
fn is_pipe(kind: std::fs::FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&kind)
}

#[cfg(not(unix))]
fn is_pipe(_: std::fs::FileType) -> bool {
    false
}
