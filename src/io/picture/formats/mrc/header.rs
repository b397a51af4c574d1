//! The fields of the header, under the names of the MRC2014 specification.

use crate::io::picture::formats::raw_header::{RawHeader, Slot};
use crate::io::picture::samples::SampleType::{self, Float, Signed, Unsigned};
use crate::io::picture::series::Affine;

pub const BYTES: usize = 1024;
/// Columns, rows and sections, like `NSTART`.
pub const N: Slot = Slot(0, Signed(32));
pub const MODE: Slot = Slot(12, Signed(32));
pub const NSTART: Slot = Slot(16, Signed(32));
/// The samples along the cell's axes x, y and z.
pub const M: Slot = Slot(28, Signed(32));
/// The cell's lengths in ångström.
pub const CELLA: Slot = Slot(40, Float(32));
pub const CELLB: Slot = Slot(52, Float(32));
pub const MAPC: Slot = Slot(64, Signed(32));
/// Followed by `DMAX` and `DMEAN`.
pub const DMIN: Slot = Slot(76, Float(32));
pub const ISPG: Slot = Slot(88, Signed(32));
/// The length of the extended header.
pub const NSYMBT: Slot = Slot(92, Signed(32));
pub const NVERSION: Slot = Slot(108, Signed(32));
/// Followed by IMOD's flags.
pub const IMOD_STAMP: Slot = Slot(152, Signed(32));
pub const ORIGIN: Slot = Slot(196, Float(32));
pub const MAP: usize = 208;
pub const MACHST: usize = 212;
pub const RMS: Slot = Slot(216, Float(32));

pub const RGB_MODE: f64 = 16.0;
pub const MODES: [(f64, SampleType); 5] = [
    (0.0, Signed(8)),
    (1.0, Signed(16)),
    (2.0, Float(32)),
    (6.0, Unsigned(16)),
    (12.0, Float(16)),
];

// The values of `ISPG` that say what the sections are.
pub const IMAGE_STACK: f64 = 0.0;
pub const VOLUME: f64 = 1.0;
pub const VOLUME_STACK: f64 = 401.0;

/// Whether a file of this name is by custom a stack of images: particles, or a tilt series.
pub fn names_stack(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    [".mrcs", ".st", ".ali", ".preali"]
        .iter()
        .any(|end| name.ends_with(end))
}

/// Whether the header says that the sections are separate images. The standard gives such a stack
/// the space group 0 and MZ = 1, while RELION writes volumes with that group and MZ = NZ.
pub fn states_stack(header: &RawHeader) -> bool {
    let [sections, depth] = [N, M].map(|slot| header.get_all::<3>(slot)[2]);
    header.get(ISPG) == IMAGE_STACK && depth != sections
}

/// The cell's axis, from 0, along the columns, the rows and the sections.
pub fn cell_axes(header: &RawHeader) -> [usize; 3] {
    let axes = header
        .get_all(MAPC)
        .map(|axis| (axis as usize).wrapping_sub(1));
    if (0..3).all(|axis| axes.contains(&axis)) {
        axes
    } else {
        [0, 1, 2]
    }
}

/// The voxel's size along the cell's axes.
pub fn voxel(header: &RawHeader) -> [f64; 3] {
    let (cell, samples) = (header.get_all::<3>(CELLA), header.get_all::<3>(M));
    std::array::from_fn(|axis| cell[axis] / samples[axis])
}

/// Where the map lies: at its origin, or where that is zero at its start index. The cell's angles
/// are left out. `None` without a voxel size.
pub fn affine(header: &RawHeader) -> Option<Affine> {
    let (voxel, axes) = (voxel(header), cell_axes(header));
    let [stated, start] = [ORIGIN, NSTART].map(|slot| header.get_all::<3>(slot));
    let (mut origin, mut steps) = (stated, [[0.0; 3]; 3]);
    for (index, axis) in axes.into_iter().enumerate() {
        steps[index][axis] = Some(voxel[axis]).filter(|size| size.is_normal())?;
        if stated == [0.0; 3] {
            origin[axis] = start[index] * voxel[axis];
        }
    }
    Some(Affine { origin, steps })
}
