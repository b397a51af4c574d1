//! `--volume` and its flags.

use ndarray::{Array3, Axis, array, s};
use tgvsolve::{Border, Problem, Settings, Weights, gaussian_kernel_axes};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms};

/// A shaded ball, in slices that lie `distance` pixels apart.
fn ball(depth: usize, side: usize, distance: f64) -> Array3<f64> {
    Array3::from_shape_fn((depth, side, side), |(z, y, x)| {
        let from_middle = |at: usize, length: usize| at as f64 - 0.5 * length as f64;
        let radius = (distance * from_middle(z, depth))
            .hypot(from_middle(y, side).hypot(from_middle(x, side)));
        0.3 + 0.2 * (radius / 2.5).cos() + if radius < 0.3 * side as f64 { 0.3 } else { 0.0 }
    })
}

#[test]
fn flags_name_their_axes_from_x_and_the_builder_from_z() {
    let folder = Folder::default();
    let input = noisy(&ball(5, 7, 1.0), 0.05);
    let kernel = array![[[0.2]], [[0.5]], [[0.3]]];
    let missing = input.mapv(|sample| sample > 0.8);
    folder.save("in.npy", &input);
    folder.save("k.npy", &kernel);
    folder.save("mask.npy", &missing.mapv(f64::from));
    let given = || Problem::builder(input.view()).volume();
    let gaussian = gaussian_kernel_axes(&[0.3, 0.4, 0.6]).unwrap();
    for (line, problem) in [
        (
            "denoise --spacing 1,2,3",
            given().spacing(&[3.0, 2.0, 1.0]).denoise(),
        ),
        (
            "deblur --kernel k.npy",
            given().deblur(kernel.view().into_dyn(), Border::Mirror),
        ),
        (
            "deblur --kernel gaussian:0.6,0.4,0.3",
            given().deblur(gaussian.view(), Border::Mirror),
        ),
        (
            "inpaint --mask mask.npy",
            given().inpaint(Some(missing.view().into_dyn())),
        ),
        ("zoom --factor 1,1,2", given().zoom(&[2, 1, 1])),
    ] {
        folder.run(&format!(
            "{line} in.npy -o out.npy --volume --alpha1 0.02 --tol 1e-8"
        ));
        let settings = Settings::default().tolerance(1e-8);
        let expected = problem
            .unwrap()
            .solve(&Weights::new(0.02, 0.04), &settings)
            .unwrap();
        assert_eq!(folder.load("out.npy").shape(), expected.image().shape());
        assert!(
            distance(&folder.load("out.npy"), &expected.into_image()) < 1e-6,
            "{line}"
        );
    }
    folder.refuses(
        1,
        "deblur in.npy -o out.npy --kernel gaussian:1,1,1",
        &["--volume"],
    );
    folder.refuses(1, "zoom in.npy -o out.npy --factor 1,1,2", &["--volume"]);
}

#[test]
fn a_volume_is_better_than_its_slices_with_no_other_flag() {
    let folder = Folder::default();
    for distance in [1.0, 3.0] {
        let clean = ball(12, 40, distance);
        folder.save("in.npy", &noisy(&clean, 0.1).insert_axis(Axis(3)));
        let error = |flags: &str| {
            let told = folder
                .run(&format!("denoise in.npy -o out.npy {flags}"))
                .messages;
            (rms(&folder.load("out.npy"), &clean), told)
        };
        let ((by_slices, _), (as_volume, told)) = (error("--plain"), error("--volume"));
        assert!(
            20.0 * (by_slices / as_volume).log10() > 0.3,
            "{by_slices} {as_volume} {told}"
        );
        let first = folder.bytes("out.npy");
        error(&format!(
            "--volume {}",
            told.split_once("chose ").unwrap().1
        ));
        assert!(folder.bytes("out.npy") == first);
    }
}

#[test]
fn the_records_cover_the_whole_volume() {
    let folder = Folder::default();
    let clean = ball(8, 10, 1.0);
    folder.save("clean.npy", &clean);
    folder.save("in.npy", &noisy(&clean, 0.1));
    let line = "denoise in.npy -o out.npy --volume --alpha1 0.05 --report r.json";
    let told = folder
        .run(&format!(
            "{line} --reference clean.npy --compare c.png --save-state s.npz"
        ))
        .messages;
    let result = folder
        .load("out.npy")
        .into_dimensionality::<ndarray::Ix3>()
        .unwrap();
    let rmse = folder.json("r.json")["solves"][0]["rmse"].as_f64().unwrap();
    assert!((rmse - rms(&result, &clean)).abs() < 1e-12);
    assert_has(
        &told,
        &[folder.run("metrics out.npy clean.npy --volume").out.trim()],
    );

    // The result's panel has the xy, xz and yz cuts, on one scale.
    let panels = folder.picture("c.png").page(0).unwrap().to_owned();
    assert_eq!(panels.dim(), (30, 30, 1));
    let cuts = [
        result.slice(s![4, .., ..]),
        result.slice(s![.., 5, ..]),
        result.slice(s![.., .., 5]),
    ];
    let values = || cuts.iter().flatten().copied();
    let (low, high) = (values().fold(1.0, f64::min), values().fold(0.0, f64::max));
    for (cut, top) in cuts.iter().zip([0, 12, 22]) {
        let shown = panels
            .slice(s![top..top + cut.nrows(), 10..20, 0])
            .to_owned();
        assert!(distance(&shown, &((cut - low) / (high - low))) < 0.003);
    }
    folder.run(&format!("{line} --init s.npz"));
    assert_eq!(folder.json("r.json")["solves"][0]["sweeps"], 0);
}

#[test]
fn ssim_of_a_volume_follows_its_definition() {
    let (clean, image) = (ball(7, 7, 1.0), noisy(&ball(7, 7, 1.0), 0.1));
    let (x, y) = (image.mean().unwrap(), clean.mean().unwrap());
    let covariance = ((&image - x) * (&clean - y)).sum() / 342.0;
    let expected = (2.0 * x * y + 1e-4) * (2.0 * covariance + 9e-4)
        / ((x * x + y * y + 1e-4) * (image.var(1.0) + clean.var(1.0) + 9e-4));
    let [image, clean] = [&image, &clean].map(|volume| volume.view().insert_axis(Axis(3)));
    let ssim = tgvsolve::quality::volume_ssim(image, clean, 1.0).unwrap();
    assert!((ssim - expected).abs() < 1e-12);
}
