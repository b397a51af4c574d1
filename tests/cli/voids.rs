//! Samples that are no measurements, whether the file says so or not.

use ndarray::{Array2, Array3, Array4, Axis, s};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

/// A noisy scene with `value` in a patch.
fn with_patch(value: f64) -> Array2<f64> {
    let mut image = noisy(&scene(48, 48), 0.05);
    image.slice_mut(s![30..40, 8..20]).fill(value);
    image
}

/// The error of the rows above the patch.
fn error_beside_patch(result: &Array2<f64>) -> f64 {
    let above = |image: &Array2<f64>| image.slice(s![..28, ..]).to_owned();
    rms(&above(result), &above(&scene(48, 48)))
}

#[test]
fn nan_infinity_and_the_missing_value_come_back_from_every_command() {
    let folder = Folder::default();
    let mut image = with_patch(-7.0);
    (image[(2, 5)], image[(6, 1)], image[(9, 9)]) = (f64::NAN, f64::INFINITY, f64::NEG_INFINITY);
    folder.save("in.npy", &image);
    for (command, factor) in [
        ("denoise", 1),
        ("deblur --kernel gaussian:0.6", 1),
        ("zoom --factor 2", 2),
    ] {
        folder.run(&format!("{command} in.npy -o out.npy --missing -7"));
        for (at, u) in folder.load("out.npy").indexed_iter() {
            let f = image[(at[0] / factor, at[1] / factor)];
            match f.is_finite() && f != -7.0 {
                true => assert!((0.0..1.0).contains(u), "{command}: {u}"),
                false => assert_eq!(u.to_bits(), f.to_bits(), "{command}"),
            }
        }
    }
    folder.run("inpaint in.npy -o out.npy --missing -7");
    assert!(rms(&folder.load("out.npy"), &scene(48, 48)) < 0.02);
    folder.save("clean.npy", &scene(48, 48));
    folder.save("holed.npy", &with_patch(f64::NAN));
    assert_has(
        &folder.run("metrics holed.npy clean.npy").out,
        &["PSNR 26.", "voids"],
    );
}

#[test]
fn the_missing_value_is_in_the_units_of_the_file() {
    let folder = Folder::default();
    folder.save_levels(
        "in.pgm",
        &with_patch(0.0).mapv(|f| if f == 0.0 { 1.0 } else { 255.0 * f }),
        255,
    );
    folder.run("denoise in.pgm -o out.npy --missing 1 --alpha1 0.5");
    assert!(
        folder
            .load("out.npy")
            .slice(s![30..40, 8..20])
            .iter()
            .all(|&u| u == 1.0 / 255.0)
    );

    // An inpainting also takes a value on the working scale that the picture has.
    folder.save_levels("in.pgm", &(255.0 * with_patch(1.0)), 255);
    for value in [1, 255] {
        folder.run(&format!("inpaint in.pgm -o out.npy --missing {value}"));
        assert!(rms(&folder.load("out.npy"), &scene(48, 48)) < 0.02);
    }
}

#[test]
fn an_undeclared_fill_value_is_found() {
    let folder = Folder::default();
    for fill in [-99.0, -9999.0, 1e10, f64::from(9.97e36_f32)] {
        folder.save("in.npy", &with_patch(fill));
        let told = folder.run("denoise in.npy -o out.npy").messages;
        assert_has(&told, &["a fill value", &format!("--missing {fill:?}")]);
        let result: Array2<f64> = folder.load("out.npy").into_dimensionality().unwrap();
        assert!(error_beside_patch(&result) < 0.015 && result[(35, 10)] == fill);
    }
}

#[test]
fn with_given_weights_huge_samples_get_a_warning_and_do_not_end_the_solve() {
    let folder = Folder::default();
    for fill in [-9999.0, 1e8] {
        folder.save("in.npy", &with_patch(fill));
        let told = folder
            .run("denoise in.npy -o out.npy --alpha1 0.05")
            .messages;
        assert_has(&told, &["warning", &format!("--missing {fill:?}")]);
        assert!(error_beside_patch(&folder.load("out.npy").into_dimensionality().unwrap()) < 0.016);
    }
}

#[test]
fn the_zeros_of_a_depth_map_are_holes_and_clipped_black_is_not() {
    let folder = Folder::default();
    let mut depth = noisy(&(4000.0 * scene(48, 48)), 8.0);
    depth.slice_mut(s![30..40, 8..20]).fill(0.0);
    folder.save_levels("depth.pgm", &depth, 65535);
    assert_has(
        &folder.run("zoom depth.pgm -o out.npy --factor 2").messages,
        &["--missing 0.0"],
    );
    let result = 65535.0 * folder.load("out.npy");
    assert!(result.slice(s![60..80, 16..40]).iter().all(|&u| u == 0.0));
    assert!(
        result
            .slice(s![59, 16..40])
            .iter()
            .all(|u| (990.0..1310.0).contains(u))
    );

    let shadows = noisy(&(scene(48, 48) - 0.35), 0.02).mapv(|f| 65535.0 * f.max(0.0));
    let drawing = scene(48, 48).mapv(|f| if f < 0.35 { 0.0 } else { f });
    folder.save_levels("shadows.pgm", &shadows, 65535);
    folder.save("drawing.npy", &drawing);
    folder.save("caption.npy", &with_patch(0.0));
    for name in ["caption.npy", "shadows.pgm", "drawing.npy"] {
        let told = folder.run(&format!("denoise {name} -o out.npy")).messages;
        assert!(!told.contains("--missing"), "{told}");
    }
}

#[test]
fn a_void_or_flat_plane_comes_back_as_it_was() {
    let folder = Folder::default();
    let picture = noisy(&scene(24, 24), 0.05);
    let mut pages = Array4::from_shape_fn((3, 24, 24, 1), |(page, y, x, _)| {
        [picture[(y, x)], f64::NAN, 0.25][page]
    });
    pages[(2, 3, 3, 0)] = f64::NAN;
    let bands = Array3::from_shape_fn((24, 24, 3), |(y, x, band)| pages[(band, y, x, 0)]);
    folder.save("pages.npy", &pages);
    folder.save("bands.npy", &bands);
    for (name, axis) in [("pages", 0), ("bands", 2)] {
        for command in [
            "denoise",
            "denoise --alpha1 0.05",
            "deblur --kernel gaussian:0.4",
            "inpaint",
        ] {
            folder.run(&format!("{command} {name}.npy -o out.npy"));
            let result = folder.load("out.npy");
            let [restored, void, flat] =
                [0, 1, 2].map(|k| result.index_axis(Axis(axis), k).to_owned());
            assert!(rms(&restored, &scene(24, 24)) < 0.04, "{command} {name}");
            assert!(void.iter().all(|u| u.is_nan()), "{command} {name}");
            let flat = flat.mapv(|u| if u.is_nan() { 0.25 } else { u });
            assert!(
                distance(&flat, &Array2::from_elem((24, 24), 0.25)) < 1e-3,
                "{command} {name}"
            );
        }
    }
}

#[test]
fn a_picture_without_noise_may_have_voids() {
    let mut image = scene(40, 40);
    image[(30, 3)] = f64::NAN;
    for flags in ["", "--tile 20", "--alpha1 0"] {
        let result = Folder::default().denoise(&image, flags);
        let is_kept = |(u, f): (&f64, &f64)| (u - f).abs() < 1e-3 || u.is_nan() && f.is_nan();
        assert!(result.iter().zip(&image).all(is_kept), "{flags}");
    }
}

#[test]
fn the_commands_that_restore_nothing_take_the_missing_value_too() {
    let folder = Folder::default();
    folder.save("in.npy", &with_patch(-7.0));
    folder.save("clean.npy", &scene(48, 48));
    assert_has(
        &folder.run("metrics in.npy clean.npy --missing -7").out,
        &["PSNR 26."],
    );
    assert_has(
        &folder.run("info in.npy --missing -7 --json").out,
        &["\"voids\":120"],
    );
    folder.run("add-noise in.npy -o out.npy --noise 0.1 --missing -7");
    assert_eq!(
        folder
            .load("out.npy")
            .iter()
            .filter(|&&f| f == -7.0)
            .count(),
        120
    );
    folder.run("denoise in.npy -o out.npy --missing -7 --reference clean.npy --report r.json");
    assert!(folder.json("r.json")["solves"][0]["psnr"].as_f64().unwrap() > 35.0);
}

#[test]
fn a_tile_that_sees_no_known_pixel_names_the_overlap() {
    let folder = Folder::default();
    let mut image = scene(16, 100);
    image.slice_mut(s![.., 20..80]).fill(f64::NAN);
    folder.save("in.npy", &image);
    folder.refuses(
        1,
        "inpaint in.npy -o out.npy --tile 16 --overlap 4",
        &["raise --overlap"],
    );
}
