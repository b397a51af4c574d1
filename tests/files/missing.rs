//! Voids that the user declares by their value.

use ndarray::array;
use tgvsolve::io::{Picture, PictureFile};

/// Reads `file` with a missing value, and returns the picture with its voids as 0 and 1.
fn read(file: &[u8], missing: f64) -> (Picture, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in");
    std::fs::write(&path, file).unwrap();
    let picture = PictureFile::open(&path).unwrap().missing(missing);
    let picture = picture.read().unwrap();
    let voids = picture.image(0).unwrap().voids().map(|it| it.to_owned());
    (picture, voids.into_iter().flatten().map(u8::from).collect())
}

#[test]
fn the_value_is_in_the_units_of_the_file_and_in_every_channel() {
    assert_eq!(read(b"P2 3 1 1000 0 7 1000", 7.0).1, [0, 1, 0]);
    assert_eq!(read(b"P3 2 1 255 7 7 7 7 7 8", 7.0).1, [1, 1, 1, 0, 0, 0]);
    for absent in [-9999.0, 0.4, 1e6] {
        assert!(read(b"P2 3 1 1000 0 7 1000", absent).1.is_empty());
    }
    // This file stores −9, −8 and so on, with a slope of 0.25 and an intercept of 100.
    let scaled = include_bytes!("../fixtures/science/scaled.nii");
    assert_eq!(read(scaled, 98.0).1[..3], [0, 1, 0]);
}

#[test]
fn they_come_back_unmarked_and_no_measurement_joins_them() {
    let (mut picture, _) = read(b"P2 3 1 255 0 7 9", 7.0);
    let restored = array![[7.2, 100.0, 9.0]] / 255.0;
    let image = picture.image(0).unwrap().with_samples(restored).unwrap();
    picture.replace_image(0, image).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, is_float) in [
        ("a.png", false),
        ("a.tif", false),
        ("a.fits", false),
        ("a.nii", true),
    ] {
        let (path, mut picture) = (folder.path().join(name), picture.clone());
        if is_float {
            picture.set_output_type::<f32>();
        }
        assert_eq!(picture.write(&path).unwrap(), [""; 0]);
        let again = Picture::read(&path).unwrap();
        assert_eq!(again.outlines()[0].voids, 0);
        let white = again.outlines()[0].working_scale[1];
        let numbers = again
            .page(0)
            .unwrap()
            .mapv(|sample| (sample * white) as f32);
        let first = if is_float { 7.2 } else { 8.0 };
        assert_eq!(numbers, array![[[first], [7.0], [9.0]]], "{name}");
    }
}
