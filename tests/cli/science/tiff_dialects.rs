//! What particular programs mean by their TIFF files.

use std::io::Cursor;

use tiff::encoder::{Rational, TiffEncoder, colortype};
use tiff::tags::Tag;

use super::fixtures::{self, contains, tiff_tag, written};
use crate::common_cli::assert_has;
use crate::file_samples::pictures::{jpeg, levels, read};
use crate::file_samples::tiff::{self as built, Page, tag};

const IMAGEJ: &[u8] = b"ImageJ=1.54\n\0";

/// With the two tags that libtiff always writes.
fn as_libtiff(page: Page) -> Vec<u8> {
    let page = page.with(tag::COMPRESSION, &[1]);
    page.with(tag::PLANAR, &[1]).file()
}

#[test]
fn true_is_one_in_a_mask_of_tifffile() {
    let picture = read(fixtures::bytes("booleans.tif"));
    assert_eq!(levels(&picture, 1.0)[..5], [0, 0, 1, 0, 0]);
    let scan = Page::new(3, 1, 1, 1, &[0b0010_0000]).with(tag::PHOTOMETRIC, &[0]);
    assert_eq!(levels(&read(scan.file()), 1.0), [1, 1, 0]);
}

#[test]
fn a_display_table_of_imagej_changes_no_value_and_stays() {
    let inverted = Page::new(2, 1, 1, 16, &[216, 0, 0, 1]).with(tag::PHOTOMETRIC, &[0]);
    let picture = read(inverted.with_bytes(tag::DESCRIPTION, IMAGEJ).file());
    assert_eq!(levels(&picture, 65535.0), [216, 256]);
    let (file, warnings) = written(&picture, "a.tif");
    let photometric = tiff_tag(&file, tag::PHOTOMETRIC).unwrap();
    assert_eq!((photometric.into_u16().unwrap(), &*warnings), (0, ""));
    assert_eq!(file[8..12], [216, 0, 0, 1]);

    let (file, _) = written(&read(fixtures::bytes("green.tif")), "a.tif");
    let green = (0..=255_u8).flat_map(|shade| [shade; 2]);
    assert!(contains(&file, Vec::from_iter(green)));
}

#[test]
fn the_planes_of_metamorph_lie_behind_one_directory() {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut directory = encoder.image_directory().unwrap();
    let offset = directory.write_data(&[1_u8, 2, 3, 4, 5, 6][..]).unwrap() as u32;
    for (code, value) in [
        (256, 2),
        (257, 1),
        (258, 8),
        (262, 1),
        (273, offset),
        (279, 2),
    ] {
        directory.write_tag(Tag::Unknown(code), value).unwrap();
    }
    let distances = [(); 3].map(|()| Rational { n: 1, d: 2 });
    directory
        .write_tag(Tag::Unknown(33629), &distances[..])
        .unwrap();
    directory.finish().unwrap();
    let picture = read(file.into_inner());
    assert_eq!(picture.outlines()[0].axes, "ZYX");
    assert_eq!(written(&picture, "a.nii").0[352..], [1, 2, 3, 4, 5, 6]);
}

#[test]
fn libtiff_departs_from_the_standard() {
    let page = Page::new(3, 1, 1, 8, &[5, 6, 7]).with(tag::PREDICTOR, &[2]);
    let picture = read(as_libtiff(page));
    assert_eq!(levels(&picture, 255.0), [5, 6, 7]);
    assert_has(&picture.warnings()[0], &["predictor"]);

    let page = Page::new(1, 1, 1, 24, &[3, 2, 1]).with(tag::COMPRESSION, &[1]);
    let picture = read(built::file(&[page.with(tag::PLANAR, &[1])], true, false));
    assert_eq!(levels(&picture, 16_777_215.0), [0x01_02_03]);
    assert_has(&picture.warnings()[0], &["24-bit"]);
}

#[test]
fn the_fill_order_does_not_apply_to_jpeg() {
    let stream = jpeg(1, |_| ());
    let page = Page::new(16, 16, 1, 8, &stream).with(tag::COMPRESSION, &[7]);
    let picture = read(page.with(266, &[2]).file());
    assert_eq!(picture.page(0), read(stream).page(0));
}

#[test]
fn a_pyramid_and_private_offsets_are_left_out_with_a_warning() {
    let page = Page::new(1, 1, 1, 8, &[0]).with(330, &[8]);
    let page = page.with(65000, &[70_000]).with(65001, &[7]);
    let (file, warnings) = written(&read(page.file()), "a.tif");
    assert_has(&warnings, &["pyramid", "65000"]);
    assert!(tiff_tag(&file, 65000).is_none() && tiff_tag(&file, 65001).is_some());
}

#[test]
fn the_lowest_float_marks_voids_however_it_is_printed() {
    for text in ["-3.4028234663852886e+38", "-3.40282e+38", "-3,402823E+38"] {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        let mut page = encoder.new_image::<colortype::Gray32Float>(2, 1).unwrap();
        page.encoder().write_tag(Tag::GdalNodata, text).unwrap();
        page.write_data(&[f32::MIN, 7.0]).unwrap();
        let image = read(file.into_inner()).image(0).unwrap();
        assert_eq!(Vec::from_iter(image.voids().unwrap()), [&true, &false]);
    }
}

#[test]
fn a_description_that_does_not_fit_leaves_a_list_of_pages() {
    let ome = r#"<OME><Image><Pixels DimensionOrder="XYZCT" SizeC="1" SizeT="1" SizeZ="3">
        <TiffData IFD="0" PlaneCount="3"/></Pixels></Image></OME>"#;
    for text in [ome, "ImageJ=1.54\nimages=6\nslices=6\n"] {
        let page = Page::new(1, 1, 1, 8, &[0]);
        let first = page.clone().with_bytes(tag::DESCRIPTION, text.as_bytes());
        let picture = read(built::file(&[first, page], false, false));
        assert_eq!(picture.outlines()[0].axes, "PYX");
        assert_has(&picture.warnings()[0], &["taken as a list"]);
    }
}
