//! A binary header whose fields have fixed places. It is kept as bytes, so that output inherits
//! the fields that are not understood.

use crate::io::picture::samples::SampleType;

/// The offset and type of a number, or of the first of several.
#[derive(Clone, Copy)]
pub struct Slot(pub usize, pub SampleType);

#[derive(Clone, Debug)]
pub struct RawHeader {
    pub bytes: Vec<u8>,
    pub big_endian: bool,
}

impl RawHeader {
    pub fn zeroed(length: usize) -> Self {
        Self {
            bytes: vec![0; length],
            big_endian: false,
        }
    }

    pub fn get(&self, place: Slot) -> f64 {
        self.get_all::<1>(place)[0]
    }

    pub fn get_all<const N: usize>(&self, Slot(offset, sample_type): Slot) -> [f64; N] {
        let encoding = sample_type.encoding(self.big_endian);
        std::array::from_fn(|index| {
            let bytes = &self.bytes[offset + index * encoding.bytes()..][..encoding.bytes()];
            encoding.value(encoding.word(bytes))
        })
    }

    pub fn set(&mut self, place: Slot, value: f64) {
        self.set_all(place, [value]);
    }

    pub fn set_all<const N: usize>(&mut self, Slot(offset, sample_type): Slot, values: [f64; N]) {
        self.set_bytes(offset, &sample_type.bytes(&values, self.big_endian));
    }

    pub fn set_bytes(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..][..bytes.len()].copy_from_slice(bytes);
    }
}
