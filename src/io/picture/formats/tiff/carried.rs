//! The tags that pass from a page of the input to its page in the output. Every tag is either
//! stated anew by the writer, carried, or named in a warning.

use super::{code, geo, imagej};
use crate::io::picture::convert::Conversion;
use crate::io::picture::metadata::ifd::{Directory, Field, IfdEntry, Type, tag};
use crate::io::picture::metadata::{DensityUnit, Exif, Metadata, Resolution};
use crate::io::picture::samples::{NoData, SampleType};
use crate::io::picture::series::TiffOrigin;
use crate::io::reason::{Parsed, damaged};

pub fn read(directory: &Directory, origin: &TiffOrigin) -> Parsed<Metadata> {
    let bytes = |tag| Some(directory.field(tag)?.bytes.clone()).filter(|bytes| !bytes.is_empty());
    let mut metadata = Metadata {
        profile: bytes(tag::ICC_PROFILE),
        xmp: bytes(tag::XMP),
        resolution: Resolution::stated_in(directory),
        no_data: read_no_data(directory)?,
        calibration: geo::calibration(directory),
        ..Metadata::default()
    };
    if let Some(text) = &origin.imagej {
        metadata.calibration = metadata.calibration.or(imagej::calibration(text));
        if imagej::has_unit(text) {
            // One pixel per unit is a real scale once the description names the unit.
            metadata.resolution.get_or_insert(Resolution {
                density: [1.0; 2],
                unit: DensityUnit::Unstated,
            });
        }
    }
    let mut rest = directory.clone();
    rest.take(|tag, _| tag::is_structural(tag));
    metadata.leave_tags("unreadable tags", rest.prune());
    rest.take(|tag, _| matches!(tag, tag::ICC_PROFILE | tag::XMP));
    metadata.exif = Exif {
        fields: rest.take(|tag, _| tag::is_exif(tag)),
        big_endian: origin.big_endian,
    };
    let bound = rest.take(|tag, entry| {
        let may_point = matches!(entry, IfdEntry::Field(field) if field.kind.may_be_offsets());
        tag::is_bound_to_its_file(tag)
            || may_point && !matches!(tag, tag::IMAGEJ_COUNTS | tag::IPTC)
    });
    metadata.leave_tags("private tags that point into its own file", bound.tags());
    metadata.tiff = rest;
    Ok(metadata)
}

fn read_no_data(directory: &Directory) -> Parsed<Option<NoData>> {
    let text = directory.text(tag::GDAL_NO_DATA).map(str::trim);
    let number = match text {
        None if !directory.has(tag::GDAL_NO_DATA) => return Ok(None),
        Some("") => return Ok(None),
        // Old C libraries print NaN so, and some writers use the decimal comma of their country.
        Some(text) if text.contains("#QNAN") || text.contains("#IND") => Some(f64::NAN),
        _ => text.and_then(|text| text.replace(',', ".").parse().ok()),
    };
    number
        .map(|number| Some(NoData(number)))
        .ok_or_else(|| damaged("its NoData is no number"))
}

/// Keeps only the tags that say what the samples mean, for later planes of the same directory.
pub fn keep_only_meaning(metadata: &mut Metadata) {
    metadata.tiff = metadata
        .tiff
        .take(|tag, _| matches!(tag, tag::PHOTOMETRIC | tag::COLOR_MAP | tag::GDAL_NO_DATA));
    (metadata.exif, metadata.xmp) = Default::default();
    metadata.left_behind.clear();
}

/// What a carried tag holds, as the subject and verb of a warning; `None` if another warning
/// covers it.
pub fn name_of_tag(tag: u16) -> Option<String> {
    let name = match tag {
        tag::GDAL_NO_DATA => return None,
        tag::PHOTOMETRIC | tag::COLOR_MAP => "ImageJ's display table is",
        tag::IMAGEJ_COUNTS | tag::IMAGEJ_METADATA => "ImageJ's tables, labels and overlays are",
        tag::GDAL_METADATA => "GDAL's metadata is",
        _ if geo::is_placement(tag) => "the GeoTIFF coordinates are",
        _ => return Some(format!("the TIFF tag {tag} is")),
    };
    Some(name.into())
}

/// Adds a page's metadata, brought up to date, to the tags that say how it is stored.
pub fn state(page: &Conversion<'_>, directory: &mut Directory, warnings: &mut Vec<String>) {
    let metadata = &page.page.metadata;
    let mut carried = metadata.tiff.clone();
    let table = carried.take(|tag, _| tag == tag::PHOTOMETRIC);
    if let Ok(&[photometric]) = table.numbers::<u16>(tag::PHOTOMETRIC).as_deref() {
        // With other types than bytes, ImageJ finds its table although the page is marked as grey.
        if photometric != code::PALETTE || page.storage.sample_type == SampleType::BYTE {
            directory.set(tag::PHOTOMETRIC, Field::short(photometric));
        }
    }
    geo::update(&mut carried, page.page.zoom());
    if page.page.zoom() != [1.0; 2] && imagej::has_overlay(&carried) {
        warnings.push("ImageJ's selections and overlays still count the input's pixels".into());
    }
    let stated = read_no_data(&carried).ok().flatten().map(|stated| stated.0);
    let is_float = page.storage.levels().is_none();
    match page.no_data.map(|no_data| no_data.0) {
        no_data if no_data == stated => {}
        Some(number) if number.abs() < 1e15 => {
            carried.set(tag::GDAL_NO_DATA, Field::of_text(number.to_string()))
        }
        Some(number) => carried.set(
            tag::GDAL_NO_DATA,
            Field::of_text(format!("{number:e}").to_lowercase()),
        ),
        None if is_float && stated.is_some_and(f64::is_nan) => {}
        None => carried.remove(tag::GDAL_NO_DATA),
    }
    let exif = metadata.exif.fields_for([page.height, page.width], false);
    directory.extend(exif.entries().chain(carried.entries()).cloned());
    if let Some(resolution) = metadata.resolution {
        resolution.state_in(directory);
    }
    if let Some(profile) = page.profile() {
        directory.set(tag::ICC_PROFILE, Field::new(Type::UNDEFINED, profile));
    }
    if let Some(xmp) = page.xmp() {
        directory.set(tag::XMP, Field::new(Type::BYTE, xmp.as_bytes()));
    }
}
