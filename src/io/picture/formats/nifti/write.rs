//! Writing NIfTI, from the input's header if it has one.

use super::header::{DATATYPES, LENGTH_UNITS, NIFTI_1, NIFTI_2, ORDER, RGB24, SIZEOF_HDR, Version};
use crate::Colour;
use crate::io::picture::convert::Stack;
use crate::io::picture::formats::raw_header::RawHeader;
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{FileOrigin, T, first_centre};
use std::io::{self, Write};

pub fn write(
    stack: &Stack<'_>,
    origin: &FileOrigin,
    out: &mut dyn Write,
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let page = stack.first();
    let sample_type = page.storage.sample_type;
    let is_rgb = (page.colour, page.bands, sample_type) == (Colour::Rgb, 3, SampleType::BYTE);
    let [frames, depth, channels] = if is_rgb {
        stack.series.lengths
    } else {
        stack.lengths()
    };
    let lengths = [page.width, page.height, depth, frames, channels].map(|length| length as f64);
    let is_short = lengths.iter().all(|&length| length <= i16::MAX.into());

    let inherited = match origin {
        FileOrigin::Nifti(header) => Version::of(header).map(|version| (version, header)),
        _ => None,
    };
    let (version, mut header) = match inherited {
        Some((version, header)) if is_short || version.bytes == NIFTI_2.bytes => {
            (version, zoomed(version, header.clone(), stack))
        }
        _ => {
            if inherited.is_some() {
                warnings.push("the NIfTI-1 header cannot state this size, so its orientation and extensions are dropped".into());
            }
            let version = if is_short { &NIFTI_1 } else { &NIFTI_2 };
            (version, new_header(version, stack, warnings))
        }
    };
    set_lengths(version, &mut header, lengths);
    let datatype = DATATYPES.iter().find(|known| known.1 == sample_type);
    header.set_all(
        version.datatype,
        match datatype {
            _ if is_rgb => [RGB24, 24.0],
            Some(&(code, _)) => [code, sample_type.bits().into()],
            None => return Err(io::Error::other(format!("NIfTI has no {sample_type}"))),
        },
    );
    let scaling = page.scaling();
    header.set_all(version.scl_slope, [scaling.slope, scaling.intercept]);
    header.set(version.vox_offset, header.bytes.len() as f64);

    out.write_all(&header.bytes)?;
    stack.write(ORDER, is_rgb, header.big_endian, out)
}

/// A header whose affine is the spacing alone.
fn new_header(version: &Version, stack: &Stack<'_>, warnings: &mut Vec<String>) -> RawHeader {
    const ALIGNED: f64 = 2.0;
    const SECONDS: usize = 8;
    let mut header = RawHeader::zeroed(version.bytes + 4);
    header.set(SIZEOF_HDR, version.bytes as f64);
    header.set_bytes(version.magic.0, version.magic.1);
    let spacing = stack.spacing.in_one_of(&LENGTH_UNITS, warnings);
    let unit = LENGTH_UNITS
        .iter()
        .position(|&unit| spacing.unit.as_deref() == Some(unit));
    let units = unit.map_or(0, |index| index + 1) + spacing.interval.map_or(0, |_| SECONDS);
    header.set(version.xyzt_units, units as f64);
    let [z, y, x] = spacing.steps_or(1.0);
    header.set_all(
        version.pixdim,
        [1.0, x, y, z, spacing.interval.unwrap_or(1.0), 1.0, 1.0, 1.0],
    );
    header.set_all(version.qform_code, [0.0, ALIGNED]);
    header.set_all(
        version.srow,
        [x, 0.0, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, 0.0, z, 0.0],
    );
    header
}

fn set_lengths(version: &Version, header: &mut RawHeader, lengths: [f64; 5]) {
    let mut dim: [f64; 8] = header.get_all(version.dim);
    // The channels may be spread over three axes, which stay so.
    if version.lengths(header)[4] != lengths[4] || dim[0] < 5.0 {
        dim[5..].copy_from_slice(&[lengths[4], 1.0, 1.0]);
    }
    dim[1..5].copy_from_slice(&lengths[..4]);
    let needed = lengths
        .iter()
        .rposition(|&length| length > 1.0)
        .map_or(0, |axis| axis + 1);
    dim[0] = if dim[0] == 0.0 {
        needed.max(2) as f64
    } else {
        dim[0].max(needed as f64)
    };
    header.set_all(version.dim, dim);
}

/// The header of a finer grid over the same anatomy.
fn zoomed(version: &Version, mut header: RawHeader, stack: &Stack<'_>) -> RawHeader {
    let ([z, y, x], faster) = (stack.zoom, stack.series.zoom(T));
    let zoom = [x, y, z];
    let shift = zoom.map(first_centre);
    let mut pixdim: [f64; 5] = header.get_all(version.pixdim);
    let mut srow: [f64; 12] = header.get_all(version.srow);
    let mut qform = version.qform(&header);
    for axis in (0..3).filter(|&axis| zoom[axis] != 1.0) {
        for row in 0..3 {
            srow[4 * row + 3] += srow[4 * row + axis] * shift[axis];
            srow[4 * row + axis] /= zoom[axis];
            qform.origin[row] += qform.steps[axis][row] * shift[axis];
        }
        pixdim[axis + 1] /= zoom[axis];
    }
    if faster != 1.0 {
        let start = header.get(version.toffset) + first_centre(faster) * pixdim[4];
        header.set(version.toffset, start);
        pixdim[4] /= faster;
    }
    header.set_all(version.pixdim, pixdim);
    header.set_all(version.srow, srow);
    header.set_all(version.qoffset, qform.origin);
    if stack.is_zoomed() {
        // The new slices were never acquired.
        version
            .slice_timing
            .into_iter()
            .for_each(|place| header.set(place, 0.0));
    }
    header
}
