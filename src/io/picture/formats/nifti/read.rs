//! Reading NIfTI.

use super::header::{DATATYPES, LENGTH_UNITS, ORDER, RGB24, TIME_UNITS, Version};
use crate::io::picture::decode::limits::check_metadata;
use crate::io::picture::decode::{Opened, Raster};
use crate::io::picture::formats::raw_header::RawHeader;
use crate::io::picture::samples::{SampleType, Scaling, Storage};
use crate::io::picture::series::{Arrangement, FileOrigin, Series, Spacing};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;

pub fn open(mut source: Source) -> Parsed<Opened> {
    // The header's size is below 2¹⁶, so its first two bytes tell the byte order.
    let big_endian = source.head.starts_with(&[0, 0]);
    let mut header = RawHeader {
        bytes: source.bytes_at(0, 4)?,
        big_endian,
    };
    let version = Version::of(&header).ok_or_else(|| damaged("its header has a wrong size"))?;
    let shortest = version.bytes as u64 + 4;
    header.bytes = source.bytes_at(0, shortest)?;
    if !(1.0..=7.0).contains(&header.get(version.dim)) {
        return Err(damaged("it has no axes, or more than seven"));
    }
    let intent = header.get(version.intent_code) as u32;
    if matches!(intent, 3000..3100) {
        return Err("CIFTI is not supported; separate the volume from it with wb_command".into());
    }
    let [width, height, depth, frames, channels] =
        version.lengths(&header).map(|length| length as usize);
    let series = Series {
        arrangement: Arrangement::Volumes,
        order: ORDER,
        is_signal: header.get(version.dim) == 1.0,
        affine: version.affine(&header),
        ..Series::new([frames, depth, channels], spacing(version, &header))
    };
    // Old writers leave the offset at 0.
    let offset = shortest.max(header.get(version.vox_offset) as u64);
    check_metadata(offset)?;
    let (storage, bands) = storage(version, &header)?;
    let raster = Raster::new(
        offset,
        series.count(),
        [height, width, bands],
        storage,
        big_endian,
    );
    let shapes = raster.check(&mut source)?;
    header.bytes = source.bytes_at(0, offset)?;
    let decode = move |warnings: &mut _| raster.read_to_end(&mut source, warnings);
    let mut opened = Opened::new(shapes, vec![series], FileOrigin::Nifti(header), decode);
    if matches!(intent, 1002 | 1003) {
        opened.warnings.push(
            "the header says that the values are labels, which mean nothing once mixed".into(),
        );
    }
    Ok(opened)
}

/// The storage and the number of bands.
fn storage(version: &Version, header: &RawHeader) -> Parsed<(Storage, usize)> {
    let code = header.get(version.datatype);
    if code == RGB24 {
        return Ok((Storage::of(SampleType::BYTE), 3));
    }
    let Some(&(_, sample_type)) = DATATYPES.iter().find(|known| known.0 == code) else {
        return Err(match code as u32 {
            32 | 1792 | 2048 => {
                "it holds complex numbers; save their magnitude, or each part".into()
            }
            _ => format!("NIfTI with datatype {code} is not supported; save it as float32"),
        });
    };
    let [slope, intercept] = header.get_all(version.scl_slope);
    // A slope of 0 or NaN says that there is no scaling.
    let intercept = if intercept.is_finite() {
        intercept
    } else {
        0.0
    };
    let scaling = Scaling::new(slope, intercept).unwrap_or(Scaling::NONE);
    Ok((Storage::scaled(sample_type, scaling), 1))
}

fn spacing(version: &Version, header: &RawHeader) -> Spacing {
    let [_, x, y, z, t] = header.get_all(version.pixdim).map(Some);
    let units = header.get(version.xyzt_units) as usize;
    let name =
        |names: [&'static str; 3], code: usize| names.get((code & 7).checked_sub(1)?).copied();
    // An interval without a unit is in seconds by custom. The codes above 3 are no times.
    let time_unit = name(TIME_UNITS, (units >> 3 & 7).max(1)).unwrap_or_default();
    let has_time = version.lengths(header)[3] > 1.0;
    Spacing::new([z, y, x], name(LENGTH_UNITS, units))
        .with_interval(t.filter(|_| has_time), time_unit)
}
