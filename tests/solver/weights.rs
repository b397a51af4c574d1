//! The noise estimate, the automatic weights, and the pictures that the defaults give.

use ndarray::{Array, Array2, Array3, Axis, Dimension, array, s, stack};
use tgvsolve::quality::{AutoWeights, Choice, add_noise, estimate_noise, psnr, rmse};
use tgvsolve::{Channels, Problem, Settings, Weights, gaussian_kernel};

/// A shaded background with a disc, a bar and a patch of ripples, from 0.2 to 0.9.
fn scene(height: usize, width: usize) -> Array2<f64> {
    Array2::from_shape_fn((height, width), |(row, column)| {
        let (y, x) = (row as f64 / height as f64, column as f64 / width as f64);
        if (x - 0.35).hypot(y - 0.4) < 0.22 {
            0.9 - 0.3 * y
        } else if (0.7..0.8).contains(&(x + 0.1 * y)) {
            0.2
        } else if y > 0.75 && x < 0.5 {
            0.5 + 0.1 * (0.7 * column as f64).sin() * (0.5 * row as f64).cos()
        } else {
            0.3 + 0.3 * x
        }
    })
}

fn noisy<D: Dimension>(clean: &Array<f64, D>, level: f64) -> Array<f64, D> {
    add_noise(clean.view(), level, 1).unwrap()
}

fn eight_bits(image: &Array2<f64>) -> Array2<f64> {
    image.mapv(|value| (255.0 * value.clamp(0.0, 1.0)).round() / 255.0)
}

fn choose_for<D: Dimension>(problem: &Problem<D>, auto: AutoWeights) -> Choice {
    auto.choose(problem, &Weights::new(0.0, 0.0), &Settings::default())
        .unwrap()
}

fn choose<D: Dimension>(image: &Array<f64, D>) -> Choice {
    choose_for(
        &Problem::denoise(image.view()).unwrap(),
        AutoWeights::default(),
    )
}

fn solve<D: Dimension>(problem: &Problem<D>, weights: &Weights) -> Array<f64, D> {
    let solution = problem.solve(weights, &Settings::default()).unwrap();
    assert!(solution.converged());
    solution.into_image()
}

fn restore<D: Dimension>(problem: &Problem<D>) -> Array<f64, D> {
    solve(
        problem,
        &choose_for(problem, AutoWeights::default()).weights(),
    )
}

fn denoise<D: Dimension>(image: &Array<f64, D>) -> Array<f64, D> {
    restore(&Problem::denoise(image.view()).unwrap())
}

fn decibels<D: Dimension>(image: &Array<f64, D>, clean: &Array<f64, D>) -> f64 {
    psnr(image.view(), clean.view(), 1.0).unwrap()
}

/// The decibels that the automatic weight loses against the best of some multiples of it.
fn loss<D: Dimension>(image: &Array<f64, D>, clean: &Array<f64, D>) -> f64 {
    let (problem, alpha1) = (
        Problem::denoise(image.view()).unwrap(),
        choose(image).alpha1,
    );
    let scores = [1.0, 0.4, 0.6, 0.8, 1.25, 1.6, 2.5].map(|factor| {
        let weights = Weights::new(factor * alpha1, 2.0 * factor * alpha1);
        decibels(&solve(&problem, &weights), clean)
    });
    scores.into_iter().fold(0.0, f64::max) - scores[0]
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected,
        "{value} is not within {share} of {expected}"
    );
}

/// Convolves with a kernel of odd size, mirroring the image about its edges.
fn convolve(image: &Array2<f64>, kernel: &Array2<f64>) -> Array2<f64> {
    let mirror = |index: usize, reach: usize, length: usize| {
        let folded = (index + 2 * length - reach / 2) % (2 * length);
        folded.min(2 * length - 1 - folded)
    };
    let ((height, width), (rows, columns)) = (image.dim(), kernel.dim());
    Array2::from_shape_fn(image.dim(), |(y, x)| {
        let taps = kernel.indexed_iter();
        taps.map(|((i, j), tap)| {
            tap * image[(mirror(y + i, rows, height), mirror(x + j, columns, width))]
        })
        .sum()
    })
}

#[test]
fn added_noise_has_its_level_and_follows_the_seed() {
    let clean = scene(100, 120);
    let first = noisy(&clean, 0.1);
    assert_near(rmse(first.view(), clean.view()).unwrap(), 0.1, 0.02);
    assert_ne!(first, add_noise(clean.view(), 0.1, 2).unwrap());
    let column_major = clean.t().as_standard_layout().into_owned().reversed_axes();
    assert_eq!(first, noisy(&column_major, 0.1));
    assert_eq!(noisy(&clean, 0.0), clean);
}

#[test]
fn white_noise_is_measured_at_any_level() {
    for level in [1e-4, 0.01, 0.05, 0.3] {
        let image = noisy(&scene(160, 200), level);
        assert_near(estimate_noise(image.view()).unwrap(), level, 0.05);
    }
    let row = noisy(&scene(1, 2000), 0.02);
    assert_near(estimate_noise(row.view()).unwrap(), 0.02, 0.12);
}

#[test]
fn the_weight_is_near_the_best() {
    let clean = scene(128, 128);
    for level in [0.02, 0.05, 0.2] {
        let loss = loss(&noisy(&clean, level), &clean);
        assert!(loss < 0.15, "{loss} dB at noise {level}");
    }
}

#[test]
fn a_ramp_gets_a_heavy_weight_and_a_faint_step_in_it_does_not() {
    for side in [64, 128] {
        let ramp = Array2::from_shape_fn((side, side), |(y, x)| {
            (3 * x + y) as f64 / (6 * side) as f64
        });
        assert!(
            decibels(&denoise(&noisy(&ramp, 0.1)), &ramp) > 48.0,
            "{side}"
        );
        let step =
            Array2::from_shape_fn((side, side), |(y, _)| if 2 * y < side { 0.0 } else { 0.15 });
        assert!(choose(&noisy(&(ramp + step), 0.1)).alpha1 < 0.2, "{side}");
    }
}

#[test]
fn small_busy_pictures_do_not_pass_for_correlated_noise() {
    let clean = Array2::from_shape_fn((64, 64), |(y, x)| {
        0.5 + 0.05 * ((x * x + 3 * y * y) as f64 / 150.0).sin()
    });
    assert_near(choose(&noisy(&clean, 0.05)).noise, 0.05, 0.25);
}

#[test]
fn correlated_noise_is_seen_and_removed() {
    let clean = scene(160, 160);
    let kernel = gaussian_kernel(0.9).unwrap();
    let image = &clean + &convolve(&noisy(&Array2::zeros(clean.dim()), 0.15), &kernel);
    assert_near(
        choose(&image).noise,
        rmse(image.view(), clean.view()).unwrap(),
        0.2,
    );
    assert!(loss(&image, &clean) < 0.4);
}

#[test]
fn clipping_does_not_hide_the_noise() {
    let clean = scene(128, 128).mapv(|value| (3.0 * value - 1.2).clamp(0.0, 1.0));
    let image = eight_bits(&noisy(&clean, 0.08));
    assert_near(choose(&image).noise, 0.08, 0.12);
    assert!(loss(&image, &clean) < 0.3);
}

#[test]
fn constant_padding_changes_little() {
    let image = noisy(&scene(120, 120), 0.05);
    for level in [-2.0, 0.5] {
        let mut padded = Array2::from_elem((260, 300), level);
        padded.slice_mut(s![70..190, 33..153]).assign(&image);
        assert_near(choose(&padded).noise, 0.05, 0.1);
        assert_near(choose(&padded).alpha1, choose(&image).alpha1, 0.25);
    }
}

#[test]
fn images_without_noise_come_back_as_they_are() {
    let drawing = scene(100, 100).mapv(|value| if value > 0.62 { 0.8 } else { 0.1 });
    let ramp = Array2::from_shape_fn((64, 80), |(y, x)| (x + 2 * y) as f64 / 211.0);
    for image in [
        drawing,
        ramp,
        Array2::zeros((40, 40)),
        Array2::from_elem((40, 40), 0.3),
    ] {
        assert_eq!(choose(&image).noise, 0.0);
        assert!(rmse(denoise(&image).view(), image.view()).unwrap() < 1e-12);
    }
    let rounded = eight_bits(&scene(128, 128));
    let problem = Problem::denoise(rounded.view()).unwrap();
    let choice = choose_for(&problem, AutoWeights::default().quantum(1.0 / 255.0));
    assert_near(choice.noise, 0.29 / 255.0, 0.2);
    assert!(decibels(&solve(&problem, &choice.weights()), &rounded) > 55.0);
}

#[test]
fn the_steps_of_a_depth_map_are_evened_out() {
    let surface = Array2::from_shape_fn((100, 100), |(y, x)| {
        let wall = if x > 70 { 0.8 } else { 0.0 };
        wall + 2e-4 * x as f64 + 2e-6 * (y * y) as f64
    });
    let stepped = surface.mapv(|depth| (1e3 * depth).round() / 1e3);
    assert!(decibels(&denoise(&stepped), &surface) > decibels(&stepped, &surface) + 3.0);
}

#[test]
fn every_shape_is_solved_and_its_transpose_gets_the_same_weights() {
    for (height, width) in [
        (1, 1),
        (1, 7),
        (2, 2),
        (5, 9),
        (8, 8),
        (3, 4000),
        (9, 1100),
        (40, 40),
        (101, 101),
        (90, 130),
    ] {
        let image = noisy(&scene(height, width), 0.1);
        let transpose = image.t().to_owned();
        assert_eq!(
            choose(&image).alpha1,
            choose(&transpose).alpha1,
            "{height}×{width}"
        );
        assert!(rmse(denoise(&image).t(), denoise(&transpose).view()).unwrap() < 1e-3);
    }
}

#[test]
fn the_choice_follows_the_scale_and_ignores_an_offset() {
    let image = eight_bits(&noisy(&scene(120, 140), 0.1));
    let problem = Problem::denoise(image.view()).unwrap();
    let expected = choose_for(
        &problem,
        AutoWeights::default().quantum(1.0 / 255.0).range(0.0, 1.0),
    )
    .alpha1;
    for (scale, offset) in [
        (1.0, 0.0),
        (255.0, 0.0),
        (4080.0 / 65535.0, 0.0),
        (1e-9, 0.0),
        (1e-3, 0.9),
    ] {
        assert_near(
            choose(&(&image * scale + offset)).alpha1,
            scale * expected,
            1e-3,
        );
    }
    let single = image.mapv(|value| f64::from(value as f32));
    assert_near(choose(&single).alpha1, expected, 1e-3);
}

#[test]
fn repeated_and_constant_channels_do_not_change_the_result() {
    let grey = noisy(&scene(96, 96), 0.08);
    let (expected, constant) = (denoise(&grey), Array2::from_elem(grey.dim(), 0.25));
    let repeated = denoise(&stack![Axis(2), grey, grey, grey]);
    let padded = denoise(&stack![Axis(2), constant, grey]);
    for plane in repeated
        .axis_iter(Axis(2))
        .chain([padded.index_axis(Axis(2), 1)])
    {
        assert!(rmse(plane, expected.view()).unwrap() < 2e-3);
    }
    assert!(rmse(padded.index_axis(Axis(2), 0), constant.view()).unwrap() < 1e-12);
}

#[test]
fn colour_gets_a_good_weight_and_gains_from_coupling() {
    let grey = scene(96, 96);
    let clean = Array3::from_shape_fn((96, 96, 5), |(y, x, channel)| {
        grey[(y, x)] * (1.0 - 0.1 * channel as f64)
    });
    let image = noisy(&clean, 0.1);
    assert!(loss(&image, &clean) < 0.15);
    let problem = Problem::denoise(image.view()).unwrap();
    let base = Weights::new(0.0, 0.0).channels(Channels::Separate);
    let separate = AutoWeights::default()
        .choose(&problem, &base, &Settings::default())
        .unwrap();
    assert!(
        decibels(&denoise(&image), &clean)
            > decibels(&solve(&problem, &separate.weights()), &clean)
    );
}

#[test]
fn options_apply_and_solver_settings_do_not() {
    let image = noisy(&scene(64, 64), 0.1);
    let (problem, plain) = (Problem::denoise(image.view()).unwrap(), choose(&image));
    assert_eq!(format!("{:.4e}", plain.alpha1).parse(), Ok(plain.alpha1));
    assert_near(plain.alpha0, 2.0 * plain.alpha1, 1e-4);
    assert_near(
        choose_for(&problem, AutoWeights::default().strength(3.0)).alpha1,
        3.0 * plain.alpha1,
        1e-4,
    );
    let told = choose_for(&problem, AutoWeights::default().noise(0.05));
    assert_eq!(told.noise, 0.05);
    assert!(told.alpha1 < 0.5 * plain.alpha1);

    let settings = Settings::default()
        .tolerance(1e-9)
        .max_sweeps(1)
        .linear_solver("direct".parse().unwrap());
    let choice = AutoWeights::default().choose(&problem, &Weights::new(f64::NAN, -1.0), &settings);
    assert_eq!(choice.unwrap().alpha1, plain.alpha1);
}

#[test]
fn bad_options_are_refused_by_name() {
    let image = array![[0.1, 0.2], [0.4, 0.1]];
    let (problem, auto) = (
        Problem::denoise(image.view()).unwrap(),
        AutoWeights::default,
    );
    for (options, name) in [
        (auto().noise(-1.0), "noise"),
        (auto().strength(f64::NAN), "strength"),
        (auto().quantum(f64::INFINITY), "quantum"),
        (auto().range(1.0, 0.0), "range"),
    ] {
        let error = options.choose(&problem, &Weights::new(0.0, 0.0), &Settings::default());
        assert!(error.unwrap_err().to_string().contains(name));
    }
    assert!(add_noise(image.view(), -0.1, 0).is_err());
    assert!(estimate_noise(array![[0.0, f64::NAN]].view()).is_err());
}

#[test]
fn default_deblurring_sharpens_at_any_scale_of_the_kernel() {
    let (clean, kernel) = (scene(64, 64), gaussian_kernel(1.5).unwrap());
    for level in [0.0, 0.01, 0.05] {
        let blurred = noisy(&convolve(&clean, &kernel), level);
        let problem = Problem::deblur(blurred.view(), kernel.view()).unwrap();
        assert!(
            decibels(&restore(&problem), &clean) > decibels(&blurred, &clean) + 2.0,
            "noise {level}"
        );

        let tenfold = Problem::deblur((10.0 * &blurred).view(), (10.0 * &kernel).view()).unwrap();
        let [alpha1, scaled] =
            [problem, tenfold].map(|problem| choose_for(&problem, AutoWeights::default()).alpha1);
        assert_near(scaled, 100.0 * alpha1, 1e-3);
    }
}

#[test]
fn default_inpainting_fills_holes_and_keeps_clean_pixels() {
    let clean = scene(64, 64);
    let mut missing = noisy(&Array2::zeros(clean.dim()), 1.0).mapv(|draw| draw > 0.0);
    missing.slice_mut(s![2..10, 2..10]).fill(true);
    let filled = restore(&Problem::inpaint(clean.view(), Some(missing.view())).unwrap());
    assert!(decibels(&filled, &clean) > 27.0);
    for ((pixel, &missing), truth) in missing.indexed_iter().zip(&clean) {
        assert!(missing || (filled[pixel] - truth).abs() < 0.01);
    }
}

#[test]
fn default_zoom_beats_repeated_pixels() {
    let clean = scene(64, 64);
    let small = Array2::from_shape_fn((32, 32), |(y, x)| {
        clean.slice(s![2 * y..2 * y + 2, 2 * x..2 * x + 2]).sum() / 4.0
    });
    let repeated = Array2::from_shape_fn((64, 64), |(y, x)| small[(y / 2, x / 2)]);
    let zoomed = restore(&Problem::zoom(small.view(), 2).unwrap());
    assert!(decibels(&zoomed, &clean) > decibels(&repeated, &clean) + 1.5);
}
