//! Formats that are known and not read, each with a way out.

use super::reason::Parsed;
use super::signature::{Signature, is_deltavision};

pub(super) const RAW: &str = "develop it into a 16-bit TIFF, for example with darktable";
const BIO_FORMATS: &str = "export it as OME-TIFF, for example with Bio-Formats' bfconvert";
const DICOM: &str = "convert the series to NIfTI, for example with dcm2niix";
const AS_NIFTI: &str = "convert it to NIfTI, for example with 3D Slicer or SimpleITK";
const ONE_FILE: &str = "save it as one .nii, for example with nibabel";
const FROM_MGH: &str = "convert it to .nii with mri_convert, or with nibabel's nib-convert";
const AS_ARRAY: &str = "save the array with numpy.save or as OME-TIFF";
const AS_PICTURE: &str = "convert it to PNG or TIFF";

/// The offset and bytes of a mark, the format's name, and the way out.
type Mark = (usize, &'static [u8], &'static str, &'static str);

const FORMATS: [Mark; 22] = [
    (128, b"DICM", "DICOM", DICOM),
    (0, b"NRRD000", "NRRD", AS_NIFTI),
    (0, b"ObjectType", "MetaImage", AS_NIFTI),
    (344, b"ni1\0", "NIfTI in two files", ONE_FILE),
    (4, b"ni2\0", "NIfTI in two files", ONE_FILE),
    (0, b"\x5C\x01\0\0", "Analyze 7.5", ONE_FILE),
    (0, b"\0\0\x01\x5C", "Analyze 7.5", ONE_FILE),
    (0, b"\x89HDF\r\n\x1A\n", "HDF5", AS_ARRAY),
    (0, b"ZISRAWFILE", "Zeiss CZI", BIO_FORMATS),
    (0, b"\xDA\xCE\xBE\x0A", "Nikon ND2", BIO_FORMATS),
    (4, b"ftyphei", "HEIC", AS_PICTURE),
    (4, b"ftypmif1", "HEIC", AS_PICTURE),
    (4, b"ftypavi", "AVIF", AS_PICTURE),
    (4, b"jP  ", "JPEG 2000", AS_PICTURE),
    (4, b"JXL ", "JPEG XL", AS_PICTURE),
    (
        0,
        b"\x76\x2F\x31\x01",
        "OpenEXR",
        "convert it to a TIFF of floats",
    ),
    (4, b"ftypcrx", "Canon camera raw", RAW),
    (0, b"IIRO", "Olympus camera raw", RAW),
    (0, b"IIRS", "Olympus camera raw", RAW),
    (0, b"IIU\0", "Panasonic camera raw", RAW),
    (0, b"FUJIFILMCCD-RAW", "Fujifilm camera raw", RAW),
    (0, b"FOVb", "Sigma camera raw", RAW),
];

/// The same for those that may start as a TIFF does. Their marks are long, since the samples of a
/// true TIFF may lie at these offsets.
const LIKE_TIFF: [Mark; 2] = [
    (128, b"DICM\x02\0", "DICOM", DICOM),
    (0, b"II*\0\x10\0\0\0CR", "Canon camera raw", RAW),
];

pub(super) fn refuse(head: &[u8]) -> Parsed<()> {
    let marks: &[Mark] = match Signature::of(head) {
        None => &FORMATS,
        Some(Signature::Tiff) => &LIKE_TIFF,
        Some(_) => &[],
    };
    let is_marked = |offset: usize, mark| {
        head.get(offset..)
            .is_some_and(|rest| rest.starts_with(mark))
    };
    let is_zarr = head.starts_with(b"{") && head.windows(11).any(|word| word == b"zarr_format");
    // Version 1, and after four lengths the code of the sample type.
    let is_mgh = is_marked(0, b"\0\0\0\x01") && matches!(head.get(20..24), Some([0, 0, 0, 0..=10]));
    let (name, way_out) = match marks
        .iter()
        .find(|(offset, mark, ..)| is_marked(*offset, mark))
    {
        Some(&(_, _, name, way_out)) => (name, way_out),
        None if Signature::of(head).is_some() => return Ok(()),
        None if is_zarr => ("Zarr", AS_ARRAY),
        None if is_mgh => ("FreeSurfer MGH/MGZ", FROM_MGH),
        None if is_deltavision(head) => ("DeltaVision", BIO_FORMATS),
        None => return Ok(()),
    };
    Err(format!("{name} is not supported; {way_out}"))
}
