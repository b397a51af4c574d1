//! Writing MRC, from the input's header if it has one.

use super::header::{
    self, BYTES, CELLA, CELLB, DMIN, IMAGE_STACK, ISPG, M, MACHST, MAP, MAPC, MODE, MODES, N,
    NSTART, NVERSION, ORIGIN, RGB_MODE, RMS, VOLUME, VOLUME_STACK,
};
use crate::io::picture::convert::Stack;
use crate::io::picture::formats::raw_header::RawHeader;
use crate::io::picture::series::{Arrangement, C, FileOrigin, T, Z, first_centre};
use std::io::{self, Write};

const ORDER: [usize; 3] = [T, C, Z];

pub fn write(
    stack: &Stack<'_>,
    origin: &FileOrigin,
    name: &str,
    out: &mut dyn Write,
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let page = stack.first();
    let sample_type = page.storage.sample_type;
    // IMOD's unsigned bytes and its RGB are in no standard, so only its own header states them.
    let mode = MODES.iter().find(|known| known.1 == sample_type);
    let mut header = match origin {
        FileOrigin::Mrc(header) if mode.is_none() || page.bands == 1 => {
            zoomed(header.clone(), stack, warnings)
        }
        _ => new_header(stack, warnings),
    };
    if let Some(&(mode, _)) = mode {
        header.set(MODE, mode);
    }
    let is_rgb = header.get(MODE) == RGB_MODE;
    let sections = stack.pages.len() * if is_rgb { 1 } else { page.bands };
    header.set_all(
        N,
        [page.width, page.height, sections].map(|length| length as f64),
    );
    state_sections(&mut header, stack, name, warnings);
    let statistics = stack.statistics();
    header.set_all(
        DMIN,
        [statistics.least, statistics.greatest, statistics.mean],
    );
    header.set(RMS, statistics.deviation);
    header.set_bytes(MAP, b"MAP ");
    if !matches!(header.bytes[MACHST], 0x11 | 0x44)
        || header.big_endian != (header.bytes[MACHST] == 0x11)
    {
        let stamp = if header.big_endian { 0x11 } else { 0x44 };
        header.set_bytes(MACHST, &[stamp, stamp, 0, 0]);
    }

    out.write_all(&header.bytes)?;
    stack.write(ORDER, is_rgb, header.big_endian, out)
}

/// Makes the header and the output's `name` agree on whether the sections are images or a volume.
fn state_sections(
    header: &mut RawHeader,
    stack: &Stack<'_>,
    name: &str,
    warnings: &mut Vec<String>,
) {
    let (group, [frames, depth, _]) = (header.get(ISPG), stack.lengths());
    let is_named_stack = header::names_stack(name);
    let must_change = match is_named_stack {
        true => group != IMAGE_STACK,
        false => frames > 1 && !header::states_stack(header),
    };
    if group >= VOLUME_STACK {
        return;
    }
    if is_named_stack && depth > 1 && stack.series.arrangement != Arrangement::List {
        warnings
            .push("a file of this name is read as a stack of images; .mrc keeps the volume".into());
    }
    if must_change {
        let ([x, y, slices], [a, b, c]) = (header.get_all(M), header.get_all(CELLA));
        header.set(ISPG, IMAGE_STACK);
        header.set_all(M, [x, y, 1.0]);
        header.set_all(CELLA, [a, b, c / slices.max(1.0)]);
    }
}

fn new_header(stack: &Stack<'_>, warnings: &mut Vec<String>) -> RawHeader {
    let [frames, depth, channels] = stack.lengths();
    if channels > 1 {
        warnings.push(
            "MRC has no channels, so each is an image or volume of the stack; .tif keeps them"
                .into(),
        );
    }
    if stack.spacing.interval.is_some() && frames > 1 {
        warnings.push("the time between frames is dropped; .nii and .tif keep it".into());
    }
    let samples = [stack.first().width, stack.first().height, depth].map(|length| length as f64);
    let [z, y, x] = stack.spacing.in_one_of(&["Å"], warnings).steps_or(0.0);
    let mut header = RawHeader::zeroed(BYTES);
    header.set_all(M, samples);
    header.set_all(CELLA, [x * samples[0], y * samples[1], z * samples[2]]);
    header.set_all(CELLB, [90.0; 3]);
    header.set_all(MAPC, [1.0, 2.0, 3.0]);
    header.set(
        ISPG,
        match (frames * channels, depth) {
            (_, 1) => IMAGE_STACK,
            (1, _) => VOLUME,
            _ => VOLUME_STACK,
        },
    );
    header.set(NVERSION, 20141.0);
    header
}

/// The header of a finer grid over the same cell.
fn zoomed(mut header: RawHeader, stack: &Stack<'_>, warnings: &mut Vec<String>) -> RawHeader {
    let [z, y, x] = stack.zoom;
    let (voxel, axes) = (header::voxel(&header), header::cell_axes(&header));
    let [mut samples, mut cell, mut start, mut origin] =
        [M, CELLA, NSTART, ORIGIN].map(|place| header.get_all::<3>(place));
    // Programs place a map by its origin, or where that is zero by the index of its first sample.
    let is_indexed = origin == [0.0; 3] && start != [0.0; 3];
    let mut is_shifted = false;
    for (index, zoom) in [x, y, z]
        .into_iter()
        .enumerate()
        .filter(|&(_, zoom)| zoom != 1.0)
    {
        let axis = axes[index];
        let exact = (start[index] + if is_indexed { first_centre(zoom) } else { 0.0 }) * zoom;
        start[index] = exact.round();
        is_shifted |= is_indexed && (exact - start[index]).abs() > 1e-6;
        if voxel[axis].is_finite() {
            samples[axis] = (samples[axis] * zoom).round().max(1.0);
            cell[axis] = samples[axis] * voxel[axis] / zoom;
            origin[axis] += if is_indexed {
                0.0
            } else {
                first_centre(zoom) * voxel[axis]
            };
        }
    }
    for (place, values) in [
        (M, samples),
        (CELLA, cell),
        (NSTART, start),
        (ORIGIN, origin),
    ] {
        header.set_all(place, values);
    }
    if is_shifted {
        warnings.push("the map moves by half a new voxel, as its start is a whole index; an odd factor avoids that".into());
    }
    header
}
