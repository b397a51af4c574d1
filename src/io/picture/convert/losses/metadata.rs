//! What the input says besides its samples, and the output has no place for.

use crate::Colour;
use crate::io::picture::convert::conversion::Conversion;
use crate::io::picture::convert::format::Format;
use crate::io::picture::formats::tiff::name_of_tag;
use crate::io::picture::series::{Contents, FileOrigin};

pub fn of_page(converted: &Conversion<'_>) -> Vec<String> {
    let (format, page) = (converted.format, converted.page);
    let (metadata, image) = (&page.metadata, &page.image);
    let mut warnings = metadata.left_behind.clone();
    if !converted.storage.is_as_fine_as(page.storage) {
        let (from, to) = (page.storage.sample_type, converted.storage.sample_type);
        warnings.push(format!(
            "depth is lost: {from} are written as {to}; .tif and .npy keep it"
        ));
    }
    let is_tiff = format == Format::Tiff;
    let keeps_exif = is_tiff || metadata.exif.is_empty() || converted.exif(false).is_some();
    let keeps_note = !is_tiff && metadata.exif.block_holds_maker_note();
    let marks_voids = converted.no_data.is_some() || converted.has_mask();
    let losses = [
        (
            image.colour() == Colour::Cmyk && converted.colour != Colour::Cmyk,
            "CMYK is converted to RGB without colour management; .tif and .jpg keep it",
        ),
        (
            converted.alpha_index.is_none() && image.alpha().is_some(),
            "alpha is dropped, as {format} has none; .png and .tif keep it",
        ),
        (
            !marks_voids && page.has_void(f64::is_finite),
            "the voids are no longer marked, and hold their old numbers; .tif and .fits mark them",
        ),
        (
            !marks_voids
                && converted.storage.levels().is_some()
                && page.has_void(|sample| !sample.is_finite()),
            "NaN and infinity are written as 0, as integers have neither; .tif and .npy keep them",
        ),
        (
            metadata.calibration.is_some() && !format.holds_values(),
            "the scale and offset of the values are dropped; .tif, .nii and .fits keep them",
        ),
        (
            format != Format::Png
                && metadata.profile.is_none()
                && metadata.png_colour.differ_from_srgb(),
            "the gamma and primaries are dropped; .png keeps them",
        ),
        (
            metadata.profile.is_some() && converted.profile().is_none(),
            "the ICC profile is dropped, as {format} cannot hold it for these channels",
        ),
        (
            metadata
                .resolution
                .is_some_and(|resolution| !format.holds_resolution(resolution)),
            "the resolution is dropped, as {format} cannot hold it; .tif keeps it",
        ),
        (
            !keeps_exif,
            "the EXIF data, such as date and description, is dropped; .png and .tif keep it",
        ),
        (
            keeps_exif && !keeps_note && metadata.exif.maker_note().is_some(),
            "the camera's maker note is dropped, as it cannot stay at its place in the file",
        ),
        (
            metadata.xmp.is_some() && converted.xmp().is_none(),
            "the XMP data is dropped, as it is unreadable or {format} cannot hold it",
        ),
        (
            format != Format::Png && !metadata.png_text.is_empty(),
            "the PNG's texts are dropped; .png keeps them",
        ),
        (
            format != Format::Jpeg && !metadata.jpeg_segments.is_empty(),
            "the JPEG's comments and IPTC data are dropped; .jpg keeps them",
        ),
    ];
    let losses = losses.into_iter().filter(|loss| loss.0);
    warnings.extend(losses.map(|(_, warning)| warning.replace("{format}", &format.to_string())));
    let names = metadata
        .tiff
        .tags()
        .filter(|_| !is_tiff)
        .filter_map(name_of_tag);
    warnings.extend(names.map(|name| format!("{name} dropped; .tif keeps all tags")));
    warnings
}

pub fn of_origin(contents: &Contents, format: Format) -> Option<String> {
    let (own, lost) = match &contents.origin {
        FileOrigin::Tiff(origin) if origin.ome.is_some() => {
            (Format::Tiff, "the OME-XML description")
        }
        FileOrigin::Tiff(origin) if origin.imagej.is_some() => {
            (Format::Tiff, "the ImageJ description")
        }
        FileOrigin::Nifti(_) => (
            Format::Nifti,
            "the NIfTI header, with the orientation and extensions,",
        ),
        FileOrigin::Mrc(_) => (
            Format::Mrc,
            "the MRC header, with the origin, symmetry and labels,",
        ),
        FileOrigin::Fits(_) => (
            Format::Fits,
            "the FITS header, with the coordinates and other extensions,",
        ),
        _ => return None,
    };
    let rest = if format.holds_values() {
        " but for axes and spacing"
    } else {
        ""
    };
    (own != format).then(|| format!("{lost} is dropped{rest}; {own} keeps it"))
}
