//! NumPy's `.npy` format.
//!
//! `ndarray-npy` allocates whatever length a header claims, has no float16, and wants the element
//! type at compile time. The header has three fixed keys, so it is read here.

use super::atomic::write_atomically;
use super::encoding::{Encoding, NumberKind};
use super::reason::{Parsed, damaged, format_error, reserve};
use super::signature::NPY_MAGIC;
use super::source::{Source, check_length};
use super::text::quote;
use crate::Result;
use ndarray::{ArrayD, ArrayViewD, IxDyn, ShapeBuilder};
use std::io::{self, Read, Write};
use std::path::Path;

/// The data starts at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
/// Numbers are converted this many at a time, so that no second copy of the array is held.
const BLOCK: usize = 8192;
/// NumPy itself loads no header beyond 10,000 bytes. In an archive, a longer one costs no space.
const LONGEST_HEADER: u64 = 1 << 16;

/// Reads a `.npy` file of booleans, integers or floats, in either byte order and memory order.
///
/// Values come as they are stored: integers are not scaled. The array has the file's memory order.
///
/// # Errors
///
/// If the file cannot be read, is truncated, or holds another type, such as complex numbers.
///
/// # Examples
///
/// ```
/// use tgvsolve::io::{read_array, write_array};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("weights.npy");
/// let weights = ndarray::array![[0.1, 0.2], [0.3, 0.4]].into_dyn();
/// write_array(&path, weights.view())?;
/// assert_eq!(read_array(&path)?, weights);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_array(path: impl AsRef<Path>) -> Result<ArrayD<f64>> {
    let path = path.as_ref();
    let mut source = Source::open(path)?;
    read(&mut source.stream, source.length).map_err(|reason| format_error(path, reason))
}

/// Writes an array as a `.npy` file of float64 in C order.
///
/// # Errors
///
/// Those of [`write_atomically`].
pub fn write_array(path: impl AsRef<Path>, array: ArrayViewD<'_, f64>) -> Result<()> {
    write_atomically(path, |out| encode(array, out))
}

/// [`write_array`] to any writer.
pub(super) fn encode(view: ArrayViewD<'_, f64>, out: &mut impl Write) -> io::Result<()> {
    write_header(view.shape(), NumberKind::Float, 8, out)?;
    let mut values = view.iter();
    let mut block = Vec::new();
    while values.len() > 0 {
        block.clear();
        block.extend(
            values
                .by_ref()
                .take(BLOCK)
                .flat_map(|value| value.to_le_bytes()),
        );
        out.write_all(&block)?;
    }
    Ok(())
}

/// Announces little-endian numbers of `bytes` each, in C order.
pub(super) fn write_header(
    shape: &[usize],
    kind: NumberKind,
    bytes: usize,
    out: &mut (impl Write + ?Sized),
) -> io::Result<()> {
    let kind = match kind {
        NumberKind::Unsigned => 'u',
        NumberKind::Signed => 'i',
        NumberKind::Float => 'f',
    };
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let fields =
        format!("{{'descr': '<{kind}{bytes}', 'fortran_order': False, 'shape': ({shape}), }}");
    let before = NPY_MAGIC.len() + 4;
    let length = (before + fields.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let length_field = u16::try_from(length)
        .map_err(|_| io::Error::other("the array has too many axes for .npy"))?;
    out.write_all(&[NPY_MAGIC, &[1, 0], &length_field.to_le_bytes()].concat())?;
    writeln!(out, "{fields:<0$}", length - 1)
}

pub(super) fn read(stream: &mut impl Read, length: u64) -> Parsed<ArrayD<f64>> {
    NpyHeader::read(stream, length)?.read_values(stream)
}

pub(super) struct NpyHeader {
    pub shape: Vec<usize>,
    /// A boolean is an unsigned integer of one bit.
    pub encoding: Encoding,
    fortran_order: bool,
}

impl NpyHeader {
    /// Reads the header of a file of `length` bytes, and checks that the data is all there.
    pub fn read(stream: &mut impl Read, length: u64) -> Parsed<Self> {
        let mut start = [0; 8];
        if stream.read_exact(&mut start).is_err() || !start.starts_with(NPY_MAGIC) {
            return Err("this is not a .npy file; save the array with numpy.save".into());
        }
        let field_bytes = match start[6] {
            1 => 2,
            2 | 3 => 4,
            version => return Err(damaged(format!("unknown .npy version {version}"))),
        };
        let mut field = [0; 4];
        stream
            .read_exact(&mut field[..field_bytes])
            .map_err(damaged)?;
        let text_bytes = u64::from(u32::from_le_bytes(field));
        if text_bytes > LONGEST_HEADER {
            return Err(damaged(format!("its header claims {text_bytes} bytes")));
        }
        let data_start = (start.len() + field_bytes) as u64 + text_bytes;
        check_length(length, data_start)?;
        let mut text = String::new();
        stream
            .take(text_bytes)
            .read_to_string(&mut text)
            .map_err(damaged)?;
        let header = Self::parse(&text)?;
        let data_bytes = header
            .shape
            .iter()
            .fold(header.encoding.bytes() as u64, |bytes, &axis| {
                bytes.saturating_mul(axis as u64)
            });
        let end = data_start.saturating_add(data_bytes);
        check_length(length, end)?;
        if length > end {
            return Err(format!(
                "{} bytes follow the array; save one array a file",
                length - end
            ));
        }
        Ok(header)
    }

    fn parse(text: &str) -> Parsed<Self> {
        let text: String = text.replace('"', "'").split_whitespace().collect();
        let after = |key: &str| Some(text.split_once(key)?.1);
        if after("'descr':[").is_some() {
            return Err("it holds a structured array; save one numeric field of it".into());
        }
        let fields = || {
            let descriptor = after("'descr':'")?.split_once('\'')?.0;
            let fortran_order = match after("'fortran_order':")?.split([',', '}']).next()? {
                "True" => true,
                "False" => false,
                _ => return None,
            };
            // Python 2 wrote long integers with an L.
            let axes = after("'shape':(")?.split_once(')')?.0.split_terminator(',');
            let shape = axes
                .map(|axis| axis.trim_end_matches('L').parse().ok())
                .collect::<Option<_>>()?;
            Some((descriptor, fortran_order, shape))
        };
        let (descriptor, fortran_order, shape) =
            fields().ok_or_else(|| damaged("its header is not understood"))?;
        Ok(Self {
            shape,
            encoding: parse_descriptor(descriptor)?,
            fortran_order,
        })
    }

    pub fn read_values(&self, stream: &mut impl Read) -> Parsed<ArrayD<f64>> {
        let count = self
            .shape
            .iter()
            .fold(1_usize, |count, &axis| count.saturating_mul(axis));
        let (encoding, width) = (self.encoding, self.encoding.bytes());
        let mut values = reserve(count)?;
        let mut block = vec![0; BLOCK * width];
        while values.len() < count {
            let block = &mut block[..BLOCK.min(count - values.len()) * width];
            stream.read_exact(block).map_err(damaged)?;
            if (encoding.kind, encoding.bits, encoding.big_endian) == (NumberKind::Float, 64, false)
            {
                // The usual type needs no decoding byte by byte.
                values.extend(
                    block
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&bytes| f64::from_le_bytes(bytes)),
                );
            } else {
                values.extend(
                    block
                        .chunks_exact(width)
                        .map(|bytes| encoding.value(encoding.word(bytes))),
                );
            }
        }
        ArrayD::from_shape_vec(IxDyn(&self.shape).set_f(self.fortran_order), values)
            .map_err(damaged)
    }
}

fn parse_descriptor(descriptor: &str) -> Parsed<Encoding> {
    let (kind, bits) = match descriptor
        .trim_start_matches(['<', '>', '|', '='])
        .as_bytes()
    {
        b"b1" | b"?" => (NumberKind::Unsigned, 1),
        [b'u', size @ (b'1' | b'2' | b'4' | b'8')] => (NumberKind::Unsigned, 8 * (size - b'0')),
        [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (NumberKind::Signed, 8 * (size - b'0')),
        [b'f', size @ (b'2' | b'4' | b'8')] => (NumberKind::Float, 8 * (size - b'0')),
        [b'c', ..] => {
            return Err("it holds complex numbers; save their real part or magnitude".into());
        }
        _ => {
            return Err(format!(
                "its type {} is not supported; save it as float64",
                quote(descriptor)
            ));
        }
    };
    let big_endian =
        descriptor.starts_with('>') || cfg!(target_endian = "big") && !descriptor.starts_with('<');
    Ok(Encoding {
        kind,
        bits: bits.into(),
        big_endian,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array, s};

    #[test]
    fn a_strided_view_longer_than_a_block_round_trips() {
        let array = Array::from_shape_fn((150, 200), |(y, x)| (y * 200 + x) as f64 / 7.0);
        let view = array.slice(s![..;-1, ..;2]).reversed_axes().into_dyn();
        let mut bytes = Vec::new();
        encode(view.view(), &mut bytes).unwrap();
        assert_eq!((bytes.len() - 8 * view.len()) % ALIGNMENT, 0);
        assert_eq!(read(&mut &bytes[..], bytes.len() as u64).unwrap(), view);
    }
}
