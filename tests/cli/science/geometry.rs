//! A zoomed file covers the same place: the centres of the new cells surround the old centre.

use ndarray::ArrayD;
use tgvsolve::io::{Picture, PictureFile, Split};

use super::fixtures::{self, Seen, tiff_tag, written};
use crate::common_cli::assert_has;
use crate::file_samples::pictures::read;

/// With twice as many samples along each spatial axis of its pages or volumes.
fn doubled(name: &str, split: Split) -> Picture {
    let file = PictureFile::open(fixtures::path(name)).unwrap();
    let mut picture = file.split(split).unwrap().read().unwrap();
    for index in 0..picture.image_count() {
        let image = picture.image(index).unwrap();
        let factors = image
            .axes()
            .chars()
            .map(|axis| 1 + usize::from(axis != 'C'));
        let shape = image.samples().raw_dim();
        let shape = factors.enumerate().map(|(axis, zoom)| zoom * shape[axis]);
        let zoomed = image.with_samples(ArrayD::zeros(Vec::from_iter(shape)));
        picture.replace_image(index, zoomed.unwrap()).unwrap();
    }
    picture
}

#[track_caller]
fn assert_near(found: impl IntoIterator<Item = f64>, expected: &[f64]) {
    let found = Vec::from_iter(found.into_iter().take(expected.len()));
    let mut pairs = found.iter().zip(expected);
    let is_near = found.len() == expected.len() && pairs.all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near, "{found:?} for {expected:?}");
}

fn floats(bytes: &[u8], decode: fn([u8; 4]) -> f32) -> impl Iterator<Item = f64> {
    let words = bytes.as_chunks().0.iter();
    words.map(move |&word| decode(word).into())
}

#[test]
fn every_format_halves_its_spacing() {
    for (name, mut expected) in fixtures::all() {
        let found = Seen::all(&read(written(&doubled(&name, Split::Pages), &name).0));
        assert_eq!(found.len(), expected.len(), "{name}");
        for (found, expected) in found.iter().zip(&mut expected) {
            // A resolution of 1 without a unit says nothing.
            expected.spacing.retain(|_, step| *step != 1.0);
            for axis in ['X', 'Y'] {
                expected.spacing.entry(axis).and_modify(|step| *step /= 2.0);
            }
            found.assert_spacing_of(expected, &name);
            let voids = |seen: &Seen| seen.in_order().iter().filter(|it| it.is_nan()).count();
            assert_eq!(voids(found), 4 * voids(expected), "{name}");
        }
    }
}

#[test]
fn imagej_and_ome_volumes_gain_slices() {
    for (name, shape, step) in [
        ("hyperstack.tif", &[2, 4, 2, 6, 8][..], 0.2),
        ("series.ome.tif", &[2, 6, 8, 10], 0.25),
    ] {
        let picture = read(written(&doubled(name, Split::Volumes), name).0);
        let outline = &picture.outlines()[0];
        assert_eq!(outline.shape, shape);
        assert_eq!(outline.spacing[0], Some(step));
    }
}

#[test]
fn both_nifti_affines() {
    let (file, _) = written(&doubled("scaled.nii", Split::Volumes), "a.nii");
    let at = |offset: usize| floats(&file[offset..], f32::from_le_bytes);
    // The fixture's affine applied to (−¼, −¼, −¼).
    let [x, y, z] = [9.95, -20.375, 29.1];
    assert_near(at(80), &[0.75, 1.0, 1.5, 750.0]);
    assert_near(at(268), &[x, y, z]);
    let rows = [[0.0, -0.8, 0.9, x], [0.75, 0.0, 0.0, y], [0.0, 0.6, 1.2, z]];
    assert_near(at(280), rows.as_flattened());
}

#[test]
fn the_origin_or_the_start_of_a_map() {
    let (file, warnings) = written(&doubled("placed.mrc", Split::Volumes), "a.mrc");
    let at = |offset: usize| floats(&file[offset..], f32::from_be_bytes);
    assert_near(at(40), &[7.5, 8.0, 12.0]);
    assert_near(at(196), &[10.0 - 0.375, 20.0 - 0.5, 30.0 - 1.0]);
    assert_eq!(warnings, "");
    let (_, warnings) = written(&doubled("permuted.map", Split::Volumes), "a.map");
    assert_has(&warnings, &["half a new voxel"]);
}

#[test]
fn the_sky() {
    let (file, _) = written(&doubled("blank.fits", Split::Pages), "a.fits");
    let card = |name: &str| {
        let mut cards = file.chunks(80);
        let card = cards
            .find(|card| card.starts_with(name.as_bytes()))
            .unwrap();
        str::from_utf8(&card[10..30])
            .unwrap()
            .trim()
            .parse()
            .unwrap()
    };
    let names = ["CRPIX1", "CRPIX2", "CDELT1", "CDELT2", "CRVAL1"];
    assert_near(names.map(card), &[4.5, 3.5, -0.001, 0.001, 83.5]);
}

#[test]
fn the_ground_by_corners_or_by_centres() {
    let reals = |name, code| {
        let (file, _) = written(&doubled(name, Split::Pages), name);
        tiff_tag(&file, code).unwrap().into_f64_vec().unwrap()
    };
    assert_near(reals("heights.tif", 33550), &[15.0, 10.0, 0.0]);
    assert_near(reals("heights.tif", 33922), &[0.0, 0.0, 0.0, 6e5, 52e5]);
    // The corner is (6e5, 52e5), and the first centre half a new pixel from it.
    let rows = [[12.0, 6.0, 0.0, 6e5 + 9.0], [9.0, -8.0, 0.0, 52e5 + 0.5]];
    assert_near(reals("masked.tif", 34264), rows.as_flattened());
}
