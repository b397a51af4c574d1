//! What is done to the image after its certificate.

use ndarray::{Array2, s};

use crate::common_cli::{Folder, distance, noisy, rms, scene};

/// The scene with a clipped highlight in its upper left part.
fn with_highlight(side: usize) -> Array2<f64> {
    let mut image = 0.3 * scene(side, side);
    image.slice_mut(s![2..4, 2..4]).fill(1.0);
    image
}

#[test]
fn data_that_is_no_picture_of_the_result_is_not_painted_into_it() {
    let folder = Folder::default();
    folder.save("in.npy", &with_highlight(16));
    let entries: String = (1..=256)
        .map(|row| format!("{row} {} 1\n", 257 - row))
        .collect();
    let header = "%%MatrixMarket matrix coordinate real general\n256 256 256\n";
    folder.file("turn.mtx", format!("{header}{entries}"));
    folder.run(
        "restore in.npy -o out.npy --operator turn.mtx --size 16x16 --alpha1 0.01 --saturation 0.95 --compare c.png",
    );
    assert!(folder.load("out.npy").iter().all(|&sample| sample < 0.3));
    // The input and the result, and no panel for their difference.
    assert_eq!(
        folder.picture("c.png").image(0).unwrap().lengths()[3],
        2 * 16
    );
}

#[test]
fn highlights_stay_bright_in_a_zoom() {
    let folder = Folder::default();
    folder.save("in.npy", &with_highlight(16));
    folder.run("zoom in.npy -o out.npy --factor 3,2 --alpha1 0.01 --saturation 0.95");
    let result = folder.load("out.npy");
    assert!(
        result
            .slice(s![4..8, 6..12])
            .iter()
            .all(|&sample| sample == 1.0)
    );
    assert_eq!(result.iter().filter(|&&sample| sample > 0.5).count(), 4 * 6);
}

#[test]
fn a_white_scratch_under_the_mask_is_no_highlight() {
    let folder = Folder::default();
    let image = with_highlight(16);
    folder.save("in.npy", &image);
    folder.save("mask.npy", &image.mapv(|sample| f64::from(sample == 1.0)));
    folder.run("inpaint in.npy -o out.npy --mask mask.npy --alpha1 0.01 --saturation 0.95");
    assert!(folder.load("out.npy").iter().all(|&sample| sample < 0.3));
}

#[test]
fn the_mean_that_stabilising_keeps_is_weighted() {
    let folder = Folder::default();
    let is_bad = |(y, x): (usize, usize)| (7 * y + x) % 10 == 0;
    let mut image = noisy(&Array2::from_elem((40, 40), 0.3), 0.02);
    (image.indexed_iter_mut().filter(|pixel| is_bad(pixel.0))).for_each(|pixel| *pixel.1 = 1.0);
    let weights = Array2::from_shape_fn((40, 40), |at| if is_bad(at) { 1e-6 } else { 1.0 });
    folder.save("weights.npy", &weights);
    let flags = "--stabilise 0.1 --alpha1 0.1 --data-weights weights.npy";
    assert!((folder.denoise(&image, flags).mean().unwrap() - 0.3).abs() < 0.003);
}

#[test]
fn tiles_find_known_pixels_that_repeat_with_any_period() {
    let folder = Folder::default();
    let clean = Array2::from_shape_fn((6, 1100), |(_, x)| 0.2 + 0.5 * x as f64 / 1100.0);
    let mut image = clean.clone();
    (image.indexed_iter_mut().filter(|pixel| pixel.0.1 % 3 != 1))
        .for_each(|pixel| *pixel.1 = f64::NAN);
    folder.save("in.npy", &image);
    let line = "inpaint in.npy --data-term l1 --alpha1 0.1";
    folder.run(&format!("{line} -o whole.npy"));
    folder.run(&format!("{line} -o tiled.npy --tile 256"));
    assert!(distance(&folder.load("tiled.npy"), &folder.load("whole.npy")) < 0.5 / 255.0);
    assert!(rms(&folder.load("tiled.npy"), &clean) < 0.01);
}
