//! Logarithms, angles, stripes, and numbers in the wrong units.

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array2, Axis};

use crate::common_cli::{Folder, assert_has, noisy, rms, scene};

#[test]
fn the_logarithm_removes_noise_in_proportion_to_the_brightness() {
    let clean = scene(64, 64).mapv(|f| 10_f64.powf(6.0 * f - 3.0));
    let mut image = &clean * &noisy(&Array2::ones((64, 64)), 0.2);
    image[(5, 5)] = 0.0;
    let result = Folder::default().denoise(&image, "--stabilise log");
    assert_eq!(result[(5, 5)], 0.0);
    let ratio = &result / &clean;
    assert!(rms(&ratio, &Array2::ones((64, 64))) < 0.07);
    assert!((ratio.mean().unwrap() - 1.0).abs() < 0.01);
}

#[test]
fn angles_are_denoised_across_their_wrap() {
    let wrapped = |angle: f64| (angle + PI).rem_euclid(TAU) - PI;
    let clean = Array2::from_shape_fn((64, 64), |(y, x)| 0.2 * x as f64 + 0.002 * (y * y) as f64);
    let image = noisy(&clean, 0.4).mapv(wrapped);
    for flags in ["", "--tile 32", "--alpha1 0.3 --linear-solver direct"] {
        let result = Folder::default().denoise(&image, &format!("--period {TAU} {flags}"));
        assert!(result.iter().all(|angle| angle.abs() <= PI));
        let error = (&result - &clean).mapv(wrapped);
        assert!(rms(&error, &Array2::zeros((64, 64))) < 0.15, "{flags}");
    }
}

#[test]
fn stripes_go_and_a_slope_and_a_horizon_stay() {
    let folder = Folder::default();
    let clean = Array2::from_shape_fn((96, 80), |(y, _)| {
        0.2 + 0.002 * y as f64 + 0.4 * f64::from(y > 50)
    });
    let offsets = noisy(&Array1::zeros(96), 0.02).insert_axis(Axis(1));
    let image = noisy(&clean, 0.01) + offsets;
    let error = |flags| rms(&folder.denoise(&image, flags), &clean);
    assert!(error("--stripes rows") < 0.6 * error("--alpha1 0.01"));
    let turned = folder.denoise(&image.t().to_owned(), "--stripes columns");
    assert!((rms(&turned.t().to_owned(), &clean) - error("--stripes rows")).abs() < 1e-4);
    assert!(rms(&folder.denoise(&clean, "--stripes both --alpha1 0"), &clean) < 1e-9);
}

#[test]
fn a_brightness_in_the_units_of_the_file_gets_its_one_warning() {
    let folder = Folder::default();
    folder.save_levels("in.pgm", &(255.0 * noisy(&scene(48, 48), 0.03)), 255);
    for (flag, levels, meant) in [
        ("noise", 25, 0.098),
        ("alpha1", 15, 0.0588),
        ("min", 16, 0.0627),
        ("max", 235, 0.922),
        ("saturation", 250, 0.98),
    ] {
        let told = folder
            .run(&format!("denoise in.pgm -o out.npy -q --{flag} {levels}"))
            .messages;
        assert_has(&told, &[&format!("give --{flag} {meant}")]);
        assert_eq!(told.lines().count(), 1, "{told}");
    }
    let told = folder.run("denoise in.pgm -o out.npy -q --alpha1 1.5 --data-term l1 --max 1");
    assert_eq!(told.messages, "");
}

#[test]
fn terraces_that_round_back_name_the_output_type() {
    let folder = Folder::default();
    let hill = Array2::from_shape_fn((96, 96), |(y, x)| {
        300.0 + 0.07 * x as f64 + 0.0004 * (y * y) as f64
    });
    folder.save_levels("in.pgm", &hill, 65535);
    assert_has(
        &folder.run("denoise in.pgm -o out.pgm -q").messages,
        &["--output-type"],
    );
    assert_eq!(folder.run("denoise in.pgm -o out.npy -q").messages, "");
    let rounding = rms(&hill.round(), &hill);
    assert!(rms(&(65535.0 * folder.load("out.npy")), &hill) < 0.6 * rounding);
}

#[test]
fn lines_of_print_are_no_stripes() {
    let is_ink = |y: usize, x: usize| y % 9 < 5 && (x * x / 7 + y / 9) % 5 < 3;
    let clean = Array2::from_shape_fn((90, 120), |(y, x)| {
        if is_ink(y, x) {
            0.1 + 0.04 * (x % 9) as f64
        } else {
            0.9
        }
    });
    let image = noisy(&clean, 0.01) + noisy(&Array1::zeros(90), 0.03).insert_axis(Axis(1));
    let result = Folder::default().denoise(&image, "--stripes rows --alpha1 0.003");
    assert!(rms(&result, &clean) < 0.5 * rms(&image, &clean));
}
