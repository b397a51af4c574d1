//! Each finding on an input of its kind, and on the inputs that resemble it.

use ndarray::{Array2, s};
use tgvsolve::io::Picture;
use tgvsolve::quality::rmse;
use tgvsolve::{Image, Restoration, gaussian_kernel};

use super::drawing::{Grey, SIDE, blurred, cells, chance, clouds, print, sampled};
use super::{bytes, decibels, denoise, floats, grey, has, noisy, run};

/// The `image` with this `share` of its samples changed.
fn hit(image: &Grey, share: f64, change: impl Fn(f64, f64) -> f64) -> Grey {
    Array2::from_shape_fn(image.dim(), |(y, x)| {
        let [draw, size] = [11, 12].map(|key| chance([y as i64, x as i64, key]));
        if draw < share {
            change(image[(y, x)], size)
        } else {
            image[(y, x)]
        }
    })
}

#[test]
fn a_few_white_pixels_cost_little() {
    let clean = grey("photograph/skyline");
    let input = noisy(&clean, 0.02, 1);
    let [without, with] = [input.clone(), hit(&input, 0.004, |_, _| 1.0)]
        .map(|input| decibels(&run(Restoration::denoise(), &bytes(&input)).0, &clean));
    assert!(with > without - 0.5, "{with} against {without}");
}

#[test]
fn spikes_of_any_height_leave_floats() {
    let clean = grey("photograph/face");
    let input = noisy(&clean, 0.02, 1);
    let (result, outcome) = denoise(&hit(&input, 0.002, |_, size| 2.0 * 20_f64.powf(size)));
    assert!(has(&outcome, "impulses"));
    assert!(decibels(&result, &clean) > decibels(&denoise(&input).0, &clean) - 0.5);
}

#[test]
fn specks_leave_a_scan_of_two_tones_but_stipple_stays() {
    let clean = print(32.0, 0.0).round();
    let input = hit(&clean, 0.01, |f, _| 1.0 - f);
    let wrong = |image: &Grey| (image.round() - &clean).abs().sum();
    let (result, outcome) = run(Restoration::denoise(), &bytes(&input));
    assert!(
        wrong(&result) < 0.4 * wrong(&input),
        "{} of {}: {}",
        wrong(&result),
        wrong(&input),
        outcome.chosen
    );

    let stipple = hit(&Array2::ones(clean.dim()), 0.02, |_, _| 0.0);
    let thin = hit(&print(10.0, 0.0).round(), 0.002, |f, _| 1.0 - f);
    for drawing in [stipple, thin] {
        assert_eq!(
            run(Restoration::denoise(), &bytes(&drawing)).0.round(),
            drawing
        );
    }
}

#[test]
fn noise_in_proportion_to_the_brightness_takes_the_logarithm() {
    let clean = cells(14, |cell, _, _| 0.01 * 100_f64.powf(chance([cell, 0, 9])));
    let input = &clean * noisy(&Array2::zeros(clean.dim()), 0.3, 1).mapv(|n| (n - 0.045).exp());
    let (result, outcome) = denoise(&input);
    assert!(
        outcome.chosen.to_string().contains("--stabilise log"),
        "{}",
        outcome.chosen
    );
    let error = |image: &Grey| rmse(image.ln().view(), clean.ln().view()).unwrap();
    assert!(error(&result) < 0.3 * error(&input));
}

#[test]
fn a_coarse_jpeg_gets_a_least_weight() {
    let (clean, folder) = (grey("photograph/face"), tempfile::tempdir().unwrap());
    let (path, side) = (folder.path().join("coarse.jpg"), SIDE as u16);
    let samples: Vec<_> = clean.iter().map(|f| (255.0 * f).round() as u8).collect();
    let encoder = jpeg_encoder::Encoder::new_file(&path, 12).unwrap();
    encoder
        .encode(&samples, side, side, jpeg_encoder::ColorType::Luma)
        .unwrap();
    let image = Picture::read(&path).unwrap().image(0).unwrap();
    let (result, outcome) = run(Restoration::denoise(), &image);
    let input = image.into_samples().into_dimensionality().unwrap();
    assert!(has(&outcome, "JPEG"));
    assert!(decibels(&result, &clean) > decibels(&input, &clean) + 0.5);
}

#[test]
fn whole_metres_are_evened_out() {
    let metres = 180.0 + 40.0 * clouds(&[12.0], 0.0).slice(s![..64, ..64]).to_owned();
    let image = Image::from_array(metres.mapv(|m| m.round() as i16).view(), "YX").unwrap();
    let result = run(Restoration::denoise(), &image).0 * f64::from(i16::MAX);
    assert!(rmse(result.view(), metres.view()).unwrap() < 0.12);
}

#[test]
fn a_bright_sky_neither_rings_nor_grows_noisier() {
    let (sky, noise) = (0.01, 7e-5);
    let mut scene = Array2::from_elem((64, 64), sky);
    for (place, flux) in [((15, 20), 3.0), ((20, 50), 0.5), ((24, 9), 0.05)] {
        scene[place] += flux;
    }
    let deblur = |scene: &Grey| {
        let input = floats(&noisy(&blurred(scene, 1.2), noise, 1));
        run(Restoration::deblur(gaussian_kernel(1.2).unwrap()), &input).0
    };
    let result = deblur(&scene);
    assert!(result.iter().all(|&u| u > sky - 3.0 * noise));
    assert!(result.slice(s![36.., ..]).std(0.0) < 0.4 * noise);

    // A bound under the sky would fill in a dark cloud.
    scene.slice_mut(s![40..48, 30..38]).fill(0.5 * sky);
    assert!(deblur(&scene)[(44, 34)] < 0.6 * sky);
}

#[test]
fn a_flat_topped_kernel_keeps_its_centre() {
    let disc = sampled(|y, x| f64::from((y - 8.5).hypot(x - 8.5) < 2.6));
    let disc = disc.slice(s![..17, ..17]).to_owned();
    let scene = grey("photograph/face").slice(s![..64, ..64]).to_owned();
    let photo = ndarray::Zip::from(scene.windows(disc.dim()))
        .map_collect(|window| (&window * &disc).sum() / disc.sum());
    let (input, clean) = (
        floats(&noisy(&photo, 0.004, 1)),
        scene.slice(s![8..56, 8..56]).to_owned(),
    );
    let [exact, measured] = [disc.clone(), noisy(&(&disc + 0.1), 0.002, 2)].map(|kernel| {
        decibels(
            &run(Restoration::deblur(&kernel / kernel.sum()), &input).0,
            &clean,
        )
    });
    assert!(measured > exact - 0.5, "{measured} against {exact}");
}

#[test]
fn a_given_noise_is_not_blamed_on_a_mosaic() {
    let input = noisy(
        &grey("line-art/grid").slice(s![..56, ..56]).to_owned(),
        0.01,
        1,
    );
    let outcome = run(Restoration::denoise().noise(0.6), &floats(&input)).1;
    assert!(
        outcome
            .warnings
            .iter()
            .all(|warning| !warning.contains("mosaic"))
    );
}
