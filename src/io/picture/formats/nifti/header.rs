//! The fields of the two headers, under the names of nifti1.h.

use crate::io::picture::formats::raw_header::{RawHeader, Slot};
use crate::io::picture::samples::SampleType::{self, Float, Signed, Unsigned};
use crate::io::picture::series::{Affine, C, T, Z};

/// The order of the pages in the file.
pub const ORDER: [usize; 3] = [C, T, Z];
pub const RGB24: f64 = 128.0;
pub const DATATYPES: [(f64, SampleType); 10] = [
    (2.0, Unsigned(8)),
    (4.0, Signed(16)),
    (8.0, Signed(32)),
    (16.0, Float(32)),
    (64.0, Float(64)),
    (256.0, Signed(8)),
    (512.0, Unsigned(16)),
    (768.0, Unsigned(32)),
    (1024.0, Signed(64)),
    (1280.0, Unsigned(64)),
];
/// By their codes in the three lowest bits of `xyzt_units`, from 1.
pub const LENGTH_UNITS: [&str; 3] = ["m", "mm", "µm"];
/// The same for the next three bits.
pub const TIME_UNITS: [&str; 3] = ["s", "ms", "µs"];
pub const SIZEOF_HDR: Slot = Slot(0, Signed(32));

pub struct Version {
    /// Without the four bytes that announce extensions.
    pub bytes: usize,
    pub magic: (usize, &'static [u8]),
    pub dim: Slot,
    pub intent_code: Slot,
    /// Followed by `bitpix`.
    pub datatype: Slot,
    pub pixdim: Slot,
    pub vox_offset: Slot,
    /// Followed by `scl_inter`.
    pub scl_slope: Slot,
    /// `slice_start`, `slice_end` and `slice_code`.
    pub slice_timing: [Slot; 3],
    pub toffset: Slot,
    pub xyzt_units: Slot,
    /// Followed by `sform_code`.
    pub qform_code: Slot,
    pub quatern: Slot,
    pub qoffset: Slot,
    /// Three rows of four.
    pub srow: Slot,
}

pub const NIFTI_1: Version = Version {
    bytes: 348,
    magic: (344, b"n+1\0"),
    dim: Slot(40, Signed(16)),
    intent_code: Slot(68, Signed(16)),
    datatype: Slot(70, Signed(16)),
    pixdim: Slot(76, Float(32)),
    vox_offset: Slot(108, Float(32)),
    scl_slope: Slot(112, Float(32)),
    slice_timing: [
        Slot(74, Signed(16)),
        Slot(120, Signed(16)),
        Slot(122, Unsigned(8)),
    ],
    toffset: Slot(136, Float(32)),
    xyzt_units: Slot(123, Unsigned(8)),
    qform_code: Slot(252, Signed(16)),
    quatern: Slot(256, Float(32)),
    qoffset: Slot(268, Float(32)),
    srow: Slot(280, Float(32)),
};

pub const NIFTI_2: Version = Version {
    bytes: 540,
    magic: (4, b"n+2\0\r\n\x1A\n"),
    datatype: Slot(12, Signed(16)),
    dim: Slot(16, Signed(64)),
    pixdim: Slot(104, Float(64)),
    vox_offset: Slot(168, Signed(64)),
    scl_slope: Slot(176, Float(64)),
    slice_timing: [
        Slot(224, Signed(64)),
        Slot(232, Signed(64)),
        Slot(496, Signed(32)),
    ],
    qform_code: Slot(344, Signed(32)),
    quatern: Slot(352, Float(64)),
    qoffset: Slot(376, Float(64)),
    srow: Slot(400, Float(64)),
    toffset: Slot(216, Float(64)),
    xyzt_units: Slot(500, Signed(32)),
    intent_code: Slot(504, Signed(32)),
};

impl Version {
    pub fn of(header: &RawHeader) -> Option<&'static Self> {
        let size = header.get(SIZEOF_HDR);
        [&NIFTI_1, &NIFTI_2]
            .into_iter()
            .find(|version| version.bytes as f64 == size)
    }

    /// The affine that the quaternion, `pixdim` and `qoffset` state.
    pub fn qform(&self, header: &RawHeader) -> Affine {
        let rotation = rotation(header.get_all(self.quatern));
        let [sign, x, y, z] = header.get_all(self.pixdim);
        // The sign of pixdim[0] mirrors z.
        let lengths = [x, y, if sign < 0.0 { -z } else { z }];
        Affine {
            origin: header.get_all(self.qoffset),
            steps: [0, 1, 2].map(|axis| rotation.map(|row| row[axis] * lengths[axis])),
        }
    }

    /// The sform if it is in use, or else the qform if that is.
    pub fn affine(&self, header: &RawHeader) -> Option<Affine> {
        match header.get_all(self.qform_code).map(|code| code > 0.0) {
            [_, true] => Some(Affine::of_rows(header.get_all(self.srow))),
            [has_qform, _] => has_qform.then(|| self.qform(header)),
        }
    }

    /// The lengths along x, y, z, t and the channels, which are the last three axes together.
    pub fn lengths(&self, header: &RawHeader) -> [f64; 5] {
        let dim: [f64; 8] = header.get_all(self.dim);
        let length = |axis: usize| {
            if axis as f64 <= dim[0] {
                dim[axis].max(0.0)
            } else {
                1.0
            }
        };
        [
            length(1),
            length(2),
            length(3),
            length(4),
            (5..8).map(length).product(),
        ]
    }
}

/// The matrix of the unit quaternion (a, b, c, d) with a ≥ 0.
fn rotation([b, c, d]: [f64; 3]) -> [[f64; 3]; 3] {
    let a = (1.0 - b * b - c * c - d * d).max(0.0).sqrt();
    [
        [
            a * a + b * b - c * c - d * d,
            2.0 * (b * c - a * d),
            2.0 * (b * d + a * c),
        ],
        [
            2.0 * (b * c + a * d),
            a * a + c * c - b * b - d * d,
            2.0 * (c * d - a * b),
        ],
        [
            2.0 * (b * d - a * c),
            2.0 * (c * d + a * b),
            a * a + d * d - b * b - c * c,
        ],
    ]
}
