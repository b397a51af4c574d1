//! Undoing the differencing that precedes compression.

use super::code::unsupported;
use crate::io::encoding::{Encoding, NumberKind};
use crate::io::picture::metadata::ifd::{Directory, tag};
use crate::io::reason::Parsed;

#[derive(Clone, Copy)]
pub(super) enum Predictor {
    None,
    /// Each sample is the difference to the pixel on its left.
    Horizontal,
    /// A row holds all highest bytes, then all second bytes and so on, differenced as bytes.
    FloatingPoint,
}

impl Predictor {
    pub fn read(directory: &Directory, encoding: Encoding) -> Parsed<Self> {
        match directory.number(tag::PREDICTOR)? {
            None | Some(1) => Ok(Self::None),
            Some(2) if encoding.is_machine_word() => Ok(Self::Horizontal),
            Some(3) if encoding.kind == NumberKind::Float => Ok(Self::FloatingPoint),
            Some(code) => Err(unsupported(format!(
                "predictor {code} on {}-bit samples",
                encoding.bits
            ))),
        }
    }

    pub fn undo(self, row: &mut [u8], bands: usize, encoding: Encoding) {
        let width = encoding.bytes();
        // Where the byte of significance `rank`, 0 for the lowest, lies in a sample.
        let place = |rank| {
            if encoding.big_endian {
                width - 1 - rank
            } else {
                rank
            }
        };
        match self {
            Self::None => {}
            Self::Horizontal => {
                for start in (bands * width..row.len()).step_by(width) {
                    let word = |start: usize| encoding.word(&row[start..start + width]);
                    let sum = word(start).wrapping_add(word(start - bands * width));
                    (0..width)
                        .for_each(|rank| row[start + place(rank)] = (sum >> (8 * rank)) as u8);
                }
            }
            Self::FloatingPoint => {
                let mut planes = row.to_vec();
                for index in bands..planes.len() {
                    planes[index] = planes[index].wrapping_add(planes[index - bands]);
                }
                for (rank, plane) in planes.rchunks_exact(row.len() / width).enumerate() {
                    row.chunks_exact_mut(width)
                        .zip(plane)
                        .for_each(|(sample, &byte)| sample[place(rank)] = byte);
                }
            }
        }
    }
}
