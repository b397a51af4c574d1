//! Reading each fixture, and writing it in its own format and in the others.

use ndarray::Array3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tgvsolve::io::Picture;

use super::fixtures::{self, Seen, contains, tiff_tag, written};
use crate::common_cli::assert_has;
use crate::file_samples::pictures::read;
use crate::file_samples::tiff::{Page, tag};
use crate::file_samples::{Scratch, assert_refused, npy};

#[test]
fn each_fixture_is_read_as_its_library_reads_it() {
    let fixtures = fixtures::all();
    assert!(fixtures.len() > 20);
    for (name, expected) in fixtures {
        let picture = Picture::read(fixtures::path(&name)).unwrap();
        assert_eq!(picture.warnings(), [""; 0], "{name}");
        let found = Seen::all(&picture);
        assert_eq!(found.len(), expected.len(), "{name}");
        for (found, expected) in found.iter().zip(&expected) {
            found.assert_values_of(expected, &name);
            found.assert_spacing_of(expected, &name);
            for axis in "TZCS".chars() {
                assert_eq!(found.has(axis), expected.has(axis), "{name}: {axis}");
            }
        }
    }
}

#[test]
fn nifti_mrc_and_fits_come_back_byte_for_byte() {
    for name in fixtures::all()
        .keys()
        .filter(|name| !name.ends_with(".tif"))
    {
        let (mut bytes, warnings) = written(&Picture::read(fixtures::path(name)).unwrap(), name);
        assert_eq!(warnings, "", "{name}");
        let expected = fixtures::bytes(name);
        if name.ends_with(".mrc") || name.ends_with(".map") {
            // mrcfile sums the deviation in the samples' own type.
            let number = |bytes: &[u8]| match bytes[212] {
                0x11 => f32::from_be_bytes(bytes[216..220].try_into().unwrap()),
                _ => f32::from_le_bytes(bytes[216..220].try_into().unwrap()),
            };
            assert!((number(&bytes) / number(&expected) - 1.0).abs() < 1e-3);
            bytes[216..220].copy_from_slice(&expected[216..220]);
        }
        let difference = bytes.iter().zip(&expected).position(|(a, b)| a != b);
        assert_eq!((difference, bytes.len()), (None, expected.len()), "{name}");
    }
}

#[test]
fn a_tiff_keeps_its_descriptions_tables_and_coordinates() {
    let cases: [(_, &[u16]); 4] = [
        ("hyperstack.tif", &[270, 282, 283, 50838, 50839]),
        ("heights.tif", &[33550, 33922, 34735, 34737, 42112, 42113]),
        ("masked.tif", &[34264, 34735]),
        ("sparse.tif", &[42113]),
    ];
    for (name, codes) in cases {
        let input = fixtures::bytes(name);
        let (output, warnings) = written(&read(&input), name);
        assert_eq!(warnings, "", "{name}");
        for &code in codes {
            let expected = tiff_tag(&input, code).unwrap();
            assert_eq!(tiff_tag(&output, code), Some(expected), "{name}: {code}");
        }
    }
    let (output, _) = written(&read(fixtures::bytes("series.ome.tif")), "out.tif");
    let xml = tiff_tag(&output, 270).unwrap().into_string().unwrap();
    assert_has(&xml, &["nuclei &amp; spots", "DAPI", "GFP", "overview"]);
}

#[test]
fn converting_keeps_values_axes_and_spacing() {
    for (name, mut expected) in fixtures::all() {
        let mut picture = Picture::read(fixtures::path(&name)).unwrap();
        picture.set_output_type::<f32>();
        for output in ["a.tif", "a.ome.tif", "a.fits.gz", "a.nii.gz", "a.mrc"] {
            let case = format!("{name} to {output}");
            if expected.len() > 1 && ["a.nii.gz", "a.mrc"].contains(&output) {
                let path = Scratch::default().path(output);
                assert_refused(picture.check_output(&path), &path, "series");
                continue;
            }
            let (bytes, warnings) = written(&picture, output);
            if output == "a.mrc" && (expected[0].has('C') || expected[0].has('S')) {
                assert_has(&warnings, &["MRC has no channels"]);
                continue;
            }
            if output == "a.mrc" && expected[0].spacing.remove(&'T').is_some() {
                assert_has(&warnings, &["time between frames"]);
            }
            if output == "a.mrc" && warnings.contains("loses its unit") {
                // The numbers stay, in a field that is read as ångström.
                expected[0]
                    .spacing
                    .values_mut()
                    .for_each(|step| *step *= 1e-10);
            }
            let found = Seen::all(&read(bytes));
            assert_eq!(found.len(), expected.len(), "{case}");
            for (found, expected) in found.iter().zip(&expected) {
                found.assert_values_of(expected, &case);
                found.assert_spacing_of(expected, &case);
                assert_eq!(found.has('T'), expected.has('T'), "{case}");
            }
        }
    }
}

#[test]
fn what_another_format_cannot_hold_is_named() {
    for (name, output, words) in [
        ("scaled.nii", "a.tif", &["NIfTI header", ".nii keeps"][..]),
        ("placed.mrc", "a.nii", &["MRC header"]),
        ("blank.fits", "a.mrc", &["FITS header", "unit \"deg\""]),
        ("heights.tif", "a.png", &["GeoTIFF", "voids", "offset"]),
        ("hyperstack.tif", "a.nii", &["ImageJ's tables, labels"]),
        ("series.ome.tif", "a.fits", &["OME-XML"]),
    ] {
        assert_has(&written(&read(fixtures::bytes(name)), output).1, words);
    }
}

#[test]
fn a_name_stays_text_in_xml_and_in_a_fits_header() {
    let description = br#"{"shape": [1, 2], "name": "'/<\"&"}"#;
    let page = Page::new(2, 1, 1, 8, &[1, 2]);
    let picture = read(page.with_bytes(tag::DESCRIPTION, description).file());
    let xml = tiff_tag(&written(&picture, "a.ome.tif").0, 270).unwrap();
    let xml = xml.into_string().unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let image = document.root_element().first_element_child().unwrap();
    assert_eq!(image.attribute("Name"), Some("'/<\"&"));
    let header = written(&picture, "a.fits").0;
    assert!(contains(&header, "OBJECT  = '''/<\"&  '"));
}

#[test]
fn a_measurement_never_becomes_the_number_of_the_voids() {
    let mut picture = read(fixtures::bytes("blank.fits"));
    let image = picture.image(0).unwrap();
    // BLANK is −3, which stands for 98.5.
    let samples = image.samples().mapv(|_| 98.4);
    let image = image.with_samples(samples).unwrap();
    picture.replace_image(0, image).unwrap();
    let again = read(written(&picture, "a.fits").0);
    assert_eq!(again.outlines()[0].voids, 1);
    assert_eq!(again.page(0).unwrap()[[0, 0, 0]], 98.0);
}

#[test]
fn floats_become_integers_by_their_values_unless_they_are_shades() {
    for (values, expected, warning) in [
        ([0.2, 1.0], [51, 255], "multiplied by 255"),
        ([7.0, 300.0], [7, 255], "clamped"),
    ] {
        let samples = Array3::from_shape_vec((1, 2, 1), values.to_vec()).unwrap();
        let mut picture = Picture::from_samples(samples);
        picture.set_output_type::<u8>();
        let (bytes, warnings) = written(&picture, "a.tif");
        assert_eq!(bytes[8..10], expected);
        assert_has(&warnings, &[warning]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_chain_of_formats_keeps_integers(
        shape in [1..4_usize, 1..4, 1..4],
        descriptor in prop::sample::select(vec!["|u1", "|i1", "<u2", ">i2"]),
        bytes in prop::collection::vec(any::<u8>(), 54),
        chain in prop::collection::vec(prop::sample::select(vec!["a.nii", "a.mrc", "a.fits", "a.tif"]), 1..5),
    ) {
        let numbers: Vec<f64> = match descriptor {
            "|u1" => bytes.iter().map(|&byte| byte.into()).collect(),
            "|i1" => bytes.iter().map(|&byte| byte.cast_signed().into()).collect(),
            "<u2" => bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair).into()).collect(),
            _ => bytes.as_chunks().0.iter().map(|&pair| i16::from_be_bytes(pair).into()).collect(),
        };
        let count: usize = shape.iter().product();
        let tuple = format!("({}, {}, {}, 1)", shape[0], shape[1], shape[2]);
        let data = &bytes[..count * bytes.len() / numbers.len()];
        let mut picture = read(npy(descriptor, false, &tuple, data));
        for name in chain {
            picture = read(written(&picture, name).0);
        }
        let found = Seen::all(&picture)[0].in_order().mapv(f64::round);
        prop_assert_eq!(Vec::from_iter(found), &numbers[..count]);
    }
}
