//! With no flags, the model suits the data, and the summary's flags repeat the run.

use ndarray::{Array, Array2, Array3, Array4, ArrayD, Axis, Dimension, array, s, stack};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, Poisson};
use tgvsolve::{Image, Restoration, gaussian_kernel};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

/// Runs a command on `input` with no flags, checks that it finds what it should and that its flags
/// repeat it, and returns its result and that of `--plain`.
#[track_caller]
fn diagnosed<D: Dimension>(
    folder: &Folder,
    command: &str,
    input: &Array<f64, D>,
    words: &[&str],
) -> [ArrayD<f64>; 2] {
    folder.save("in.npy", input);
    let run = |flags: &str| {
        let told = folder
            .run(&format!("{command} in.npy -o out.npy {flags}"))
            .messages;
        (folder.load("out.npy"), told)
    };
    let (result, told) = run("");
    assert_has(&told, words);
    assert!(
        run(told.split_once("chose ").unwrap().1).0 == result,
        "{told}"
    );
    [result, run("--plain").0]
}

/// The decibels that denoising with no flags gains on `--plain`.
#[track_caller]
fn gain<D: Dimension>(input: &Array<f64, D>, clean: &Array<f64, D>, words: &[&str]) -> f64 {
    let [result, plain] = diagnosed(&Folder::default(), "denoise", input, words);
    20.0 * (rms(&plain, clean) / rms(&result, clean)).log10()
}

fn counted(rates: &Array2<f64>) -> Array2<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    rates.mapv(|rate| Poisson::new(rate).unwrap().sample(&mut random))
}

/// Bells of this width and these heights, on a lattice.
fn spots(side: usize, apart: usize, width: f64, height: impl Fn(usize) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((side, side), |(y, x)| {
        let [down, across] = [y, x].map(|at| (at % apart) as f64 - (apart / 2) as f64);
        let bell = (-0.5 * (down * down + across * across) / (width * width)).exp();
        height(y / apart * side + x / apart) * bell
    })
}

/// The part of the convolution that needs no padding, and the scene under it.
fn photographed(scene: &Array2<f64>, kernel: &Array2<f64>) -> [Array2<f64>; 2] {
    let (flipped, (rows, columns)) = (kernel.slice(s![..;-1, ..;-1]), kernel.dim());
    let blurred = ndarray::Zip::from(scene.windows(kernel.dim()))
        .map_collect(|window| (&window * &flipped).sum());
    let under = s![
        rows / 2..rows / 2 + blurred.nrows(),
        columns / 2..columns / 2 + blurred.ncols()
    ];
    [noisy(&blurred, 0.003), scene.slice(under).to_owned()]
}

fn chequers(side: usize) -> Array2<f64> {
    Array2::from_shape_fn((side, side), |(y, x)| {
        0.1 + 0.2 * ((y / 7 + x / 9) % 2) as f64
    })
}

#[test]
fn a_dim_channel_gets_a_weight_of_its_own() {
    let (clean, folder) = (scene(64, 64), Folder::default());
    let dim = noisy(&clean.t().to_owned(), 0.05);
    let both = stack![Axis(2), noisy(&clean, 0.05), &dim * 0.02];
    let [result, _] = diagnosed(&folder, "denoise", &both, &["unlike channels"]);
    let error = |dim: &Array2<f64>| rms(dim, &clean.t().to_owned());
    let together = result.slice(s![.., .., 1]).mapv(|sample| sample / 0.02);
    assert!(error(&together) < 1.12 * error(&folder.denoise(&dim, "")));
}

#[test]
fn a_photograph_is_denoised_as_luma_and_chroma() {
    let grey = chequers(64);
    let clean = Array3::from_shape_fn((64, 64, 3), |(y, x, c)| {
        grey[(y, x)] + 0.002 * (c * x) as f64
    });
    assert!(gain(&noisy(&clean, 0.05), &clean, &["--colour luma-chroma"]) > 1.0);
}

#[test]
fn a_mosaic_is_no_noise() {
    let grey = scene(63, 65);
    let clean = Array2::from_shape_fn(grey.dim(), |(y, x)| {
        grey[(y, x)] * [0.5, 1.0, 0.7][y % 2 + x % 2]
    });
    let input = noisy(&clean, 0.02);
    let [result, plain] = diagnosed(&Folder::default(), "denoise", &input, &["--mosaic yes"]);
    assert!(rms(&result, &clean) < 0.5 * rms(&input, &clean));
    assert!(rms(&plain, &clean) < 1.05 * rms(&input, &clean));
}

#[test]
fn a_removed_pattern_gets_a_warning() {
    let folder = Folder::default();
    let stripes = Array2::from_shape_fn((64, 64), |(y, _)| 0.06 * (y % 2) as f64);
    folder.save("in.npy", &noisy(&(scene(64, 64) + stripes), 0.03));
    let told = folder.run("denoise in.npy -o out.npy").messages;
    assert_has(&told, &["warning: ", "a pattern, not noise"]);
}

#[test]
fn few_and_many_counts_are_smoothed_and_keep_their_sum() {
    for (peak, word, least) in [(0.4, "few photons", 10.0), (60.0, "--stabilise", 1.5)] {
        let rates = spots(96, 48, 8.0, |_| peak) + 0.02 * peak;
        let input = counted(&rates);
        let [result, plain] = diagnosed(&Folder::default(), "denoise", &input, &[word]);
        assert!(
            20.0 * (rms(&plain, &rates) / rms(&result, &rates)).log10() > least,
            "{word}"
        );
        assert!((result.sum() / input.sum() - 1.0).abs() < 0.1, "{word}");
    }
}

#[test]
fn impulses_go() {
    let clean = scene(64, 64);
    let (chance, value) = (
        noisy(&Array2::zeros((64, 64)), 1.0).reversed_axes(),
        |k: usize| (k * 37 % 101) as f64 / 100.0,
    );
    let hit = |beyond: f64, level: &dyn Fn(usize) -> f64| {
        let mut input = noisy(&clean, 0.01);
        for (k, (sample, _)) in input
            .iter_mut()
            .zip(&chance)
            .filter(|pair| *pair.1 > beyond)
            .enumerate()
        {
            *sample = level(k);
        }
        input
    };
    assert!(gain(&hit(2.5, &|_| 1.0), &clean, &["--impulses"]) > 10.0);
    assert!(gain(&hit(1.3, &|k| (k % 2) as f64), &clean, &["--impulses"]) > 10.0);
    assert!(gain(&hit(1.3, &value), &clean, &["--data-term l1"]) > 3.0);
}

#[test]
fn stars_strokes_and_hatchings_raise_no_alarm() {
    let stars = |width| spots(96, 12, width, |k| 0.03 * 1.6_f64.powi((k * 7 % 11) as i32)) + 0.05;
    let strokes = Array2::from_shape_fn((96, 96), |(y, x)| {
        f64::from(y % 9 > 5 || (x + y / 3) % 5 != 0)
    });
    let hatching = Array2::from_shape_fn((96, 96), |(y, x)| 0.2 + 0.6 * ((y + x) % 2) as f64);
    let shot = |scene: Array2<f64>| noisy(&scene, 0.005).clamp(0.0, 1.0);
    for picture in [
        shot(stars(0.8)),
        shot(stars(0.3)),
        shot(0.9 * &strokes),
        strokes,
        hatching,
    ] {
        let image = Image::new(picture.clone(), "YX").unwrap();
        let restored = Restoration::denoise().run(&image).unwrap();
        let told = restored.pages[0].chosen.to_string();
        assert!(
            !told.contains("impulses") && !told.contains("mosaic"),
            "{told}"
        );
        let apart = distance(&restored.image.into_samples(), &picture);
        assert!(
            apart < 0.05 || !restored.pages[0].warnings.is_empty(),
            "{apart}: {told}"
        );
    }
}

#[test]
fn pages_with_the_same_noise_share_their_weights() {
    let page = |k: usize| scene(48, 48) * (k % 3) as f64 * 0.5;
    let mut stack = noisy(
        &Array4::from_shape_fn((5, 48, 48, 1), |(k, y, x, _)| page(k)[(y, x)]),
        0.03,
    );
    stack
        .index_axis_mut(Axis(0), 2)
        .assign(&noisy(&page(2), 0.1).insert_axis(Axis(2)));
    let restored = Restoration::denoise()
        .run(&Image::new(stack, "TYXC").unwrap())
        .unwrap();
    let flags: Vec<_> = restored
        .pages
        .iter()
        .map(|page| page.chosen.flags())
        .collect();
    assert!(
        [1, 3, 4].iter().all(|&k| flags[k] == flags[0]) && flags[2] != flags[0],
        "{flags:?}"
    );
}

#[test]
fn a_blur_reaches_in_from_outside_and_from_clipped_lamps() {
    let folder = Folder::default();
    let motion = Array2::eye(7) / 7.0;
    folder.save("motion.npy", &motion);
    let scene_of_discs = spots(46, 21, 5.0, |_| 1.0).mapv(|bell| 0.2 + 0.5 * f64::from(bell > 0.3));
    let [input, clean] = photographed(&scene_of_discs, &motion);
    let [result, plain] = diagnosed(
        &folder,
        "deblur --kernel motion.npy",
        &input,
        &["--border free"],
    );
    assert!(rms(&result, &clean) < 0.5 * rms(&plain, &clean));

    let (square, mut night) = (Array2::from_elem((5, 5), 0.04), chequers(44));
    folder.save("square.npy", &square);
    night[(20, 20)] = 100.0;
    let [input, clean] = photographed(&night, &square).map(|image| image.clamp(0.0, 1.0));
    let results = diagnosed(
        &folder,
        "deblur --kernel square.npy",
        &input,
        &["--saturation 1.0"],
    );
    assert!(results[0][[18, 18]] >= 1.0);
    let [result, plain] = results.map(|result| {
        rms(
            &result.slice(s![26.., ..]).to_owned(),
            &clean.slice(s![26.., ..]).to_owned(),
        )
    });
    assert!(result < 0.5 * plain, "{result} against {plain}");
}

#[test]
fn stars_get_no_black_rings() {
    let folder = Folder::default();
    let sky = spots(48, 16, 1.2, |k| 500.0 * (1 + k % 5) as f64) + 20.0;
    let [result, plain] = diagnosed(
        &folder,
        "deblur --kernel gaussian:1.2",
        &counted(&sky),
        &["--min 0.0"],
    );
    assert!(result.iter().all(|&u| u >= 0.0) && plain.iter().any(|&u| u < 0.0));
}

#[test]
fn kernels_are_mended_or_doubted() {
    let folder = Folder::default();
    let bell = gaussian_kernel(1.0).unwrap();
    let [input, clean] = photographed(&chequers(40), &bell);
    let placed = |side: usize, first: usize| {
        let mut frame = Array2::zeros((side, side));
        for ((y, x), &tap) in bell.indexed_iter() {
            frame[((first + y) % side, (first + x) % side)] = tap;
        }
        frame
    };
    let bead = noisy(&(placed(21, 3) + 0.01), 1e-4);
    let mut errors = Vec::new();
    for (kernel, word) in [
        (bell.clone(), "noise"),
        (placed(101, 46) + 1e-30, "noise"),
        (placed(12, 8), "--kernel-origin corner"),
        (&bead / bead.sum(), "--kernel-origin peak --kernel-floor"),
    ] {
        folder.save("k.npy", &kernel);
        let [result, _] = diagnosed(&folder, "deblur --kernel k.npy", &input, &[word]);
        errors.push(rms(&result, &clean));
    }
    assert!(
        errors.iter().all(|&error| error < 1.15 * errors[0]),
        "{errors:?}"
    );
    folder.save("k.npy", &placed(10, 0));
    let told = folder
        .run("deblur in.npy -o out.npy --kernel k.npy")
        .messages;
    assert_has(&told, &["warning: ", "-1.0 in x and -1.0 in y"]);
}

#[test]
fn masks_mean_the_strokes_that_were_drawn() {
    let image = Image::new(scene(20, 20), "YX").unwrap();
    let strokes = Array2::from_shape_fn((20, 20), |(y, _)| f64::from(y == 7 || y == 8));
    let grey = |marks: Array2<f64>| Image::new(marks, "YX").unwrap();
    let inpaint = |mask: &Image| Restoration::inpaint().drawn_mask(mask);
    for restoration in [
        inpaint(
            &grey(Array2::zeros((20, 20)))
                .with_alpha(strokes.clone())
                .unwrap(),
        ),
        inpaint(&grey(noisy(&strokes, 0.02).clamp(0.0, 1.0))),
        inpaint(&grey(strokes.mapv(|mark| mark.max(1.0 / 255.0)))),
        inpaint(&grey(1.0 - &strokes)).invert_mask(),
    ] {
        let outcome = &restoration.run(&image).unwrap().pages[0];
        assert_eq!((outcome.missing, outcome.warnings.len()), (Some(0.1), 0));
    }
    let inverted = inpaint(&grey(1.0 - &strokes)).run(&image).unwrap();
    assert_has(&inverted.pages[0].warnings[0], &["90 %", "--invert-mask"]);

    let erased = image.with_alpha(1.0 - &strokes).unwrap();
    for restoration in [
        inpaint(&grey(strokes)),
        Restoration::inpaint().ignore_transparent(true),
    ] {
        let filled = restoration.run(&erased).unwrap().image;
        assert!(
            filled
                .alpha()
                .unwrap()
                .iter()
                .all(|&opacity| opacity == 1.0)
        );
    }
}

#[test]
fn black_under_transparent_pixels_leaves_no_rim() {
    let inside = Array2::from_shape_fn((14, 14), |(y, x)| {
        f64::from(y.abs_diff(7) + x.abs_diff(7) < 5)
    });
    let cutout = Image::new(0.8 * &inside, "YX")
        .unwrap()
        .with_alpha(inside)
        .unwrap();
    let zoomed = Restoration::zoom(3).run(&cutout).unwrap().image;
    let (samples, alpha) = (zoomed.samples(), zoomed.alpha().unwrap());
    assert!(
        samples
            .iter()
            .zip(alpha)
            .all(|(u, &opacity)| opacity == 0.0 || (u - 0.8).abs() < 0.004)
    );
}

#[test]
fn a_result_that_rings_is_doubted() {
    let folder = Folder::default();
    folder.save("in.npy", &chequers(24));
    folder.save("k.npy", &array![[0.25, 0.5, 0.25]]);
    let told = folder
        .run("deblur in.npy -o out.npy --kernel k.npy --alpha1 1e-4")
        .messages;
    assert_has(&told, &["warning: ", "rings", "wrong kernel"]);
}
