//! What is written keeps what was read, or a warning says what is lost.

use crate::file_samples::pictures::{exif, jpeg, levels, png, profile, ramp, read};
use crate::file_samples::tiff::{self, Page, tag};
use crate::file_samples::{Scratch, assert_refused, npy};
use ::tiff::decoder::{Decoder, DecodingResult, ifd::Value};
use ::tiff::tags::Tag;
use ndarray::{Array3, ArrayD, array};
use std::io::Cursor;
use tgvsolve::io::{Picture, read_array};

/// The bytes of the output, which must come with exactly the `warnings`, given by a part of each.
#[track_caller]
fn write(picture: &Picture, extension: &str, warnings: &[&str]) -> Vec<u8> {
    let scratch = Scratch::default();
    let path = scratch.path(&format!("out.{extension}"));
    let found = picture.write(&path).unwrap();
    let agree = found
        .iter()
        .zip(warnings)
        .all(|(found, part)| found.contains(part));
    assert!(
        agree && found.len() == warnings.len(),
        "{extension}: {found:?}"
    );
    std::fs::read(path).unwrap()
}

/// The `.npy` output, which shows alpha too.
fn as_array(picture: &Picture) -> ArrayD<f64> {
    let scratch = Scratch::default();
    picture.write(scratch.path("out.npy")).unwrap();
    read_array(scratch.path("out.npy")).unwrap()
}

/// The TIFF output, opened by a decoder that is not the library's.
fn as_tiff(picture: &Picture) -> Decoder<Cursor<Vec<u8>>> {
    Decoder::new(Cursor::new(write(picture, "tif", &[]))).unwrap()
}

fn pixels_per_inch(picture: &Picture) -> [f64; 2] {
    let mut decoder = as_tiff(picture);
    let in_centimetres = decoder.get_tag_u32(Tag::ResolutionUnit).unwrap() == 3;
    [Tag::XResolution, Tag::YResolution].map(|tag| match decoder.get_tag(tag).unwrap() {
        Value::Rational(n, d) => {
            f64::from(n) / f64::from(d) * if in_centimetres { 2.54 } else { 1.0 }
        }
        other => panic!("{other:?}"),
    })
}

#[test]
fn lossless_formats_give_back_every_level() {
    for bands in [1, 3] {
        let picture = read(Page::new(16, 16, bands.into(), 8, &ramp(bands)).file());
        for extension in ["png", "PNG", "tif", "tiff", "bmp", "pnm", "pfm", "npy"] {
            let back = read(write(&picture, extension, &[]));
            assert_eq!(levels(&back, 255.0), levels(&picture, 255.0), "{extension}");
        }
        let back = read(write(&picture, "jpg", &[]));
        let error = tgvsolve::quality::rmse(back.page(0).unwrap(), picture.page(0).unwrap());
        assert!(error.unwrap() < 1.0 / 255.0);
    }
}

#[test]
fn tiff_keeps_every_sample_type() {
    let unsigned = [8, 9, 12, 16, 24, 31, 32].map(|bits| (1, bits));
    for (format, bits) in unsigned
        .into_iter()
        .chain([(2, 8), (2, 32), (3, 16), (3, 32), (3, 64)])
    {
        let strip = &ramp(1)[..bits as usize];
        let picture = read(
            Page::new(8, 1, 1, bits, strip)
                .with(tag::SAMPLE_FORMAT, &[format])
                .file(),
        );
        assert_eq!(read(write(&picture, "tif", &[])).page(0), picture.page(0));
        let mut decoder = as_tiff(&picture);
        let found =
            [Tag::SampleFormat, Tag::BitsPerSample].map(|tag| decoder.get_tag_u32(tag).unwrap());
        assert_eq!(found, [format, bits]);
    }
}

#[test]
fn a_ct_slice_comes_back_signed_in_its_units() {
    let units = [i16::MIN, -1000, 0, 3071];
    let page = Page::new(4, 1, 1, 16, &units.map(i16::to_le_bytes).concat());
    let picture = read(page.with(tag::SAMPLE_FORMAT, &[2]).file());
    assert_eq!(picture.page(0).unwrap()[[0, 1, 0]], -1000.0 / 32767.0);
    assert_eq!(picture.quantum(), Some(1.0 / 32767.0));
    assert_eq!(picture.range(), Some((-32768.0 / 32767.0, 1.0)));
    let written = as_tiff(&picture).read_image().unwrap();
    assert!(matches!(written, DecodingResult::I16(found) if found == units));
    write(&picture, "png", &["2 samples are clamped"]);
}

#[test]
fn depth_is_kept_or_its_loss_reported() {
    let picture = read("P2 2 1 1000 1 999");
    assert_eq!(
        write(&picture, "pgm", &[]),
        b"P5\n2 1\n1000\n\x00\x01\x03\xE7"
    );
    assert_eq!(levels(&read(write(&picture, "png", &[])), 1000.0), [1, 999]);
    assert_eq!(
        levels(&read(write(&picture, "bmp", &["depth is lost"])), 255.0),
        [0, 255]
    );
}

#[test]
fn integers_are_rounded_and_clamped_and_floats_never() {
    let overshoot = array![[[-0.1], [100.6 / 255.0], [1.1]]];
    let mut picture = read("P2 3 1 255 0 0 0");
    picture.replace_page(0, overshoot.clone()).unwrap();
    let clamped = read(write(&picture, "png", &["2 samples are clamped"]));
    assert_eq!(levels(&clamped, 255.0), [0, 101, 255]);
    assert_eq!(as_array(&picture).as_slice(), overshoot.as_slice());
    let floats = Picture::from_samples(overshoot.clone());
    assert_eq!(read(write(&floats, "tif", &[])).page(0).unwrap(), overshoot);
    let huge = Picture::from_samples(array![[[1e300]]]);
    write(&huge, "pfm", &["depth is lost", "infinite"]);
}

#[test]
fn every_page_of_a_stack_is_written() {
    let pages = [0, 51, 255].map(|level| Page::new(2, 1, 1, 8, &[level; 2]));
    let mut picture = read(tiff::file(&pages, false, false));
    picture.replace_page(2, array![[[0.4], [0.8]]]).unwrap();
    assert_eq!(
        as_array(&picture),
        array![[[0.0, 0.0]], [[0.2, 0.2]], [[0.4, 0.8]]].into_dyn()
    );
    let mut decoder = as_tiff(&picture);
    for (index, expected) in [[0, 0], [51, 51], [102, 204]].into_iter().enumerate() {
        decoder.seek_to_image(index).unwrap();
        assert!(
            matches!(decoder.read_image().unwrap(), DecodingResult::U8(found) if found == expected)
        );
    }
    assert!(!decoder.more_images());
    let path = Scratch::default().path("out.png");
    assert_refused(picture.check_output(&path), &path, "cannot hold 3 pages");
}

#[test]
fn a_preview_is_no_page() {
    let page = Page::new(1, 1, 1, 8, &[51]);
    let picture = read(tiff::file(
        &[page.clone(), page.with(tag::SUBFILE_TYPE, &[1])],
        false,
        false,
    ));
    assert_eq!(picture.page_count(), 1);
    write(&picture, "png", &["previews"]);
}

#[test]
fn npy_output_has_the_axes_of_its_input() {
    for shape in [&[6][..], &[2, 3], &[2, 3, 1], &[1, 2, 3], &[2, 1, 3, 1]] {
        let tuple = format!("{shape:?}").replace('[', "(").replace(']', ",)");
        assert_eq!(
            as_array(&read(npy("|u1", false, &tuple, &[0; 6]))).shape(),
            shape
        );
    }
}

#[test]
fn alpha_is_carried_through_unchanged() {
    let mut picture = read(png([2, 1], [8, 6, 0], &[], &[&[9, 9, 9, 0, 9, 9, 9, 51]]));
    picture
        .replace_page(0, array![[[1.0, 0.8, 0.6], [0.4, 0.2, 0.0]]])
        .unwrap();
    let expected = array![[[1.0, 0.8, 0.6, 0.0], [0.4, 0.2, 0.0, 0.2]]].into_dyn();
    for extension in ["png", "tif", "bmp", "webp"] {
        let back = read(write(&picture, extension, &[]));
        assert_eq!(back.page(0), picture.page(0), "{extension}");
        assert_eq!(as_array(&back), expected, "{extension}");
    }
    write(&picture, "jpg", &["alpha is dropped"]);
}

#[test]
fn premultiplied_colour_displays_the_same() {
    let premultiplied = |pixel: [u8; 2]| {
        read(
            Page::new(1, 1, 2, 8, &pixel)
                .with(tag::EXTRA_SAMPLES, &[1])
                .file(),
        )
    };
    let mut picture = premultiplied([51, 85]);
    assert_eq!(as_tiff(&picture).get_tag_u32(Tag::ExtraSamples).unwrap(), 1);
    assert_eq!(levels(&read(write(&picture, "tif", &[])), 255.0), [51]);
    assert_eq!(levels(&read(write(&picture, "png", &[])), 255.0), [153]);
    picture.replace_page(0, array![[[0.9]]]).unwrap();
    assert_eq!(levels(&picture, 255.0), [85]);
    write(&premultiplied([200, 85]), "png", &["clamped"]);
}

#[test]
fn cmyk_is_kept_or_converted_with_a_warning() {
    let picture = read(
        Page::new(1, 1, 4, 8, &[255, 0, 102, 51])
            .with(tag::PHOTOMETRIC, &[5])
            .file(),
    );
    assert_eq!(
        as_tiff(&picture).colortype().unwrap(),
        ::tiff::ColorType::CMYK(8)
    );
    let from_jpeg = read(write(&picture, "jpg", &[]));
    assert_eq!(levels(&from_jpeg, 25.0), [25, 0, 10, 5]);
    assert_eq!(
        as_tiff(&from_jpeg).colortype().unwrap(),
        ::tiff::ColorType::CMYK(8)
    );
    let rgb = read(write(&picture, "png", &["CMYK is converted to RGB"]));
    assert_eq!(levels(&rgb, 255.0), [0, 204, 122]);
}

#[test]
fn profile_orientation_and_pixel_size_survive_every_format_that_has_them() {
    let profile = profile(b"RGB ");
    // A second resolution has no whole number of pixels an inch, which JFIF cannot state.
    let fractional = Page::new(16, 16, 3, 8, &ramp(3))
        .with(tag::X_RESOLUTION, &[145, 2])
        .with(tag::Y_RESOLUTION, &[145, 2])
        .with_bytes(tag::PROFILE, &profile);
    let turned = jpeg(3, |encoder| {
        encoder.add_exif_metadata(&exif(6)).unwrap();
        encoder.add_icc_profile(&profile).unwrap();
    });
    for (file, expected) in [(turned, [150.0, 300.0]), (fractional.file(), [72.5; 2])] {
        let picture = read(file);
        for extension in ["png", "jpg", "tif", "bmp", "webp"] {
            let back = read(write(&picture, extension, &[]));
            let error = tgvsolve::quality::rmse(back.page(0).unwrap(), picture.page(0).unwrap());
            assert!(error.unwrap() < 1.0 / 255.0, "{extension}");
            assert_eq!(
                as_tiff(&back).get_tag_u8_vec(Tag::IccProfile).unwrap(),
                profile
            );
            for (found, expected) in pixels_per_inch(&back).into_iter().zip(expected) {
                assert!(
                    (found / expected - 1.0).abs() < 1e-3,
                    "{extension}: {found}"
                );
            }
        }
        write(
            &picture,
            "ppm",
            &["ICC profile is dropped", "resolution is dropped"],
        );
    }
}

#[test]
fn png_gamma_is_kept_or_its_loss_reported() {
    let linear = read(png(
        [1, 1],
        [8, 0, 0],
        &[(b"gAMA", &100_000_u32.to_be_bytes())],
        &[&[9]],
    ));
    write(&read(write(&linear, "png", &[])), "tif", &["gamma"]);
}

#[test]
fn a_larger_page_keeps_its_physical_size_and_its_alpha() {
    let mut picture = read(png(
        [2, 1],
        [8, 4, 0],
        &[(b"eXIf", &exif(1))],
        &[&[0, 0, 0, 255]],
    ));
    picture.replace_page(0, Array3::zeros((3, 4, 1))).unwrap();
    assert_eq!(pixels_per_inch(&picture), [600.0, 450.0]);
    let array = as_array(&picture);
    assert_eq!([0, 1, 2, 3].map(|x| array[[2, x, 1]]), [0.0, 0.0, 1.0, 1.0]);
    assert!(picture.replace_page(0, Array3::zeros((3, 4, 2))).is_err());
    assert!(picture.replace_page(1, Array3::zeros((3, 4, 1))).is_err());
}

#[test]
fn an_impossible_output_is_found_beforehand_and_touches_nothing() {
    let scratch = Scratch::default();
    let cases = [
        ((1, 1, 1), "out.gif", "no output format"),
        ((1, 1, 1), "out", "no output format"),
        ((1, 1, 1), "missing/out.png", "does not exist"),
        ((1, 1, 3), "out.pgm", "cannot hold colour"),
        ((1, 1, 4), "out.png", "cannot hold 4 channels"),
        ((1, 20_000, 1), "out.webp", "16383 a side"),
        ((0, 1, 1), "out.png", "empty"),
    ];
    for (shape, name, cause) in cases {
        let (picture, path) = (
            Picture::from_samples(Array3::zeros(shape)),
            scratch.path(name),
        );
        assert_refused(picture.check_output(&path), &path, cause);
        assert_refused(picture.write(&path), &path, cause);
    }
    assert_eq!(scratch.count(), 0);
}

#[test]
fn nan_is_kept_as_a_float_and_refused_as_an_integer() {
    let picture = Picture::from_samples(array![[[f64::NAN]]]);
    assert!(read(write(&picture, "tif", &[])).page(0).unwrap()[[0, 0, 0]].is_nan());
    let scratch = Scratch::default();
    let path = scratch.file("out.png", "old");
    assert_refused(picture.write(&path), &path, "NaN");
    assert_eq!(std::fs::read(path).unwrap(), b"old");
}
