//! RMSE, PSNR and SSIM against the values of scikit-image 0.26.0.

use ndarray::{Array2, Array3, Axis};
use tgvsolve::quality::{psnr, rmse, ssim};

/// A disturbed image and its reference.
fn pair(shape: (usize, usize, usize)) -> [Array3<f64>; 2] {
    let reference = Array3::from_shape_fn(shape, |(y, x, c)| {
        0.5 + 0.4 * (0.3 * x as f64 + c as f64).sin() * (0.2 * y as f64).cos()
    });
    let noise = Array3::from_shape_fn(shape, |(y, x, c)| {
        ((7 * x + 13 * y + 5 * c + x * y) % 17) as f64 / 100.0
    });
    [0.9 * &reference + noise, reference]
}

#[test]
fn grey_and_colour_agree_with_scikit_image() {
    // The root of `mean_squared_error`, `peak_signal_noise_ratio` and `structural_similarity`,
    // with `data_range` and `channel_axis=2`.
    let cases = [
        (
            (24, 31, 1),
            [1.0, 0.0, 1.0],
            [0.061856355184176356, 24.172313477809343, 0.9061778634554677],
        ),
        (
            (19, 16, 3),
            [1.0, 0.0, 1.0],
            [0.06245813102825851, 24.088220311260912, 0.9045710266049279],
        ),
        (
            (7, 7, 1),
            [1.0, 0.0, 1.0],
            [0.05023231328755961, 25.98033642689903, 0.9219333343102305],
        ),
        (
            (12, 9, 2),
            [255.0, 0.0, 255.0],
            [16.00627985753436, 24.04499549007015, 0.8985694984633297],
        ),
        (
            (16, 16, 1),
            [100.0, 1000.0, 4095.0],
            [6.252446809955004, 56.32407800509359, 0.998402466844071],
        ),
    ];
    for (shape, [scale, offset, range], expected) in cases {
        let [image, reference] = pair(shape).map(|samples| samples * scale + offset);
        let (image, reference) = (image.view(), reference.view());
        let found = [
            rmse(image, reference),
            psnr(image, reference, range),
            ssim(image, reference, range),
        ];
        for (found, expected) in found.map(Result::unwrap).into_iter().zip(expected) {
            assert!(
                (found / expected - 1.0).abs() < 1e-11,
                "{shape:?}: {found} for {expected}"
            );
        }
    }
}

#[test]
fn two_axes_are_one_channel() {
    let [image, reference] = pair((9, 12, 1));
    let planes = [&image, &reference].map(|samples| samples.index_axis(Axis(2), 0));
    assert_eq!(
        ssim(planes[0], planes[1], 1.0).unwrap(),
        ssim(image.view(), reference.view(), 1.0).unwrap()
    );
}

#[test]
fn equal_images_score_best() {
    let [image, _] = pair((8, 8, 3));
    assert_eq!(rmse(image.view(), image.view()).unwrap(), 0.0);
    assert_eq!(
        psnr(image.view(), image.view(), 1.0).unwrap(),
        f64::INFINITY
    );
    assert!((ssim(image.view(), image.view(), 1.0).unwrap() - 1.0).abs() < 1e-14);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let [square, narrow, empty] = [(8, 8), (8, 6), (0, 8)].map(Array2::<f64>::zeros);
    let undefined = &square + f64::NAN;
    let cases = [
        (rmse(square.view(), narrow.view()), "same shape"),
        (rmse(empty.view(), empty.view()), "no axis empty"),
        (rmse(undefined.view(), square.view()), "NaN"),
        (psnr(square.view(), square.view(), 0.0), "data range"),
        (ssim(square.view(), square.view(), f64::NAN), "data range"),
        (ssim(narrow.view(), narrow.view(), 1.0), "7 pixels a side"),
    ];
    for (outcome, cause) in cases {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
}
