//! Reading MRC.

use super::header::{
    self, BYTES, IMOD_STAMP, ISPG, M, MACHST, MAPC, MODE, MODES, N, NSYMBT, RGB_MODE, VOLUME_STACK,
};
use crate::io::picture::decode::limits::check_metadata;
use crate::io::picture::decode::{Opened, Raster};
use crate::io::picture::formats::raw_header::RawHeader;
use crate::io::picture::samples::{SampleType, Storage};
use crate::io::picture::series::{Arrangement, FileOrigin, Series, Spacing};
use crate::io::reason::Parsed;
use crate::io::source::Source;

pub fn open(mut source: Source) -> Parsed<Opened> {
    let bytes = source.bytes_at(0, BYTES as u64)?;
    // Many writers leave the machine stamp out or get it wrong, so small numbers decide first.
    let big_endian = match [MODE, MAPC].map(|place| &bytes[place.0..place.0 + 4]) {
        [[0, 0, 0, 1..=255], _] | [_, [0, 0, 0, 1..=3]] => true,
        [[1..=255, 0, 0, 0], _] | [_, [1..=3, 0, 0, 0]] => false,
        _ => bytes[MACHST] == 0x11,
    };
    let mut header = RawHeader { bytes, big_endian };
    let [width, height, sections] = header.get_all(N).map(|length| length as usize);
    let offset = BYTES as u64 + header.get(NSYMBT) as u64;
    check_metadata(offset)?;
    let (sample_type, bands) = sample_type(&header)?;
    let raster = Raster::new(
        offset,
        sections,
        [height, width, bands],
        Storage::of(sample_type),
        big_endian,
    );
    let shapes = raster.check(&mut source)?;
    header.bytes = source.bytes_at(0, offset)?;
    let series = vec![series(&header, sections, &source.name)];
    let decode = move |warnings: &mut _| raster.read_to_end(&mut source, warnings);
    Ok(Opened::new(shapes, series, FileOrigin::Mrc(header), decode))
}

/// The sample type and the number of bands.
fn sample_type(header: &RawHeader) -> Parsed<(SampleType, usize)> {
    const IMOD: f64 = 1_146_047_817.0;
    const SIGNED_BYTES: i64 = 1;
    let (mode, [stamp, flags]) = (header.get(MODE), header.get_all(IMOD_STAMP));
    match MODES.iter().find(|known| known.0 == mode) {
        _ if mode == RGB_MODE => Ok((SampleType::BYTE, 3)),
        _ if mode == 0.0 && stamp == IMOD && flags as i64 & SIGNED_BYTES == 0 => {
            Ok((SampleType::BYTE, 1))
        }
        Some(&(_, sample_type)) => Ok((sample_type, 1)),
        None if mode == 3.0 || mode == 4.0 => {
            Err("it holds a complex Fourier transform; give the map in real space".into())
        }
        None => Err(format!(
            "MRC of mode {mode} is not supported; convert it to mode 2"
        )),
    }
}

fn series(header: &RawHeader, sections: usize, name: &str) -> Series {
    let voxel = header::voxel(header);
    let [x, y, z] = header::cell_axes(header).map(|axis| Some(voxel[axis]));
    let (group, depth) = (header.get(ISPG), header.get_all::<3>(M)[2] as usize);
    let lengths = if group >= VOLUME_STACK && sections.is_multiple_of(depth) {
        [sections / depth, depth, 1]
    } else if header::names_stack(name) || header::states_stack(header) {
        [sections, 1, 1]
    } else {
        [1, sections, 1]
    };
    Series {
        arrangement: Arrangement::Volumes,
        affine: header::affine(header),
        ..Series::new(lengths, Spacing::new([z, y, x], Some("Å")))
    }
}
