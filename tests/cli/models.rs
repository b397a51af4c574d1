//! Data terms, data weights, bounds, borders and kept pixels reach the solver, and bad ones do not.

use ndarray::{Array2, Ix2, array, s};
use tgvsolve::{Border, DataTerm, Image, Problem, ProblemBuilder, Restoration, Settings, Weights};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

#[test]
fn each_flag_states_the_problem_of_the_builder() {
    let folder = Folder::default();
    let input = noisy(&scene(10, 12), 0.04);
    let weights = Array2::from_shape_fn((10, 12), |(y, x)| ((y + 2 * x) % 4) as f64);
    let missing = weights.mapv(|weight| weight == 0.0);
    folder.save("in.npy", &input);
    folder.save("c.npy", &weights);
    folder.save("mask.npy", &missing.mapv(f64::from));
    folder.file("k.csv", "0.2, 0.5, 0.3\n");
    let kernel = array![[0.2, 0.5, 0.3]].into_dyn();
    let given = || -> ProblemBuilder<'_, Ix2> { Problem::builder(input.view()) };
    let poisson = || given().data_term(DataTerm::Poisson);
    let weighted = || given().data_weights(weights.view().into_dyn());
    let holes = Some(missing.view().into_dyn());
    for (line, problem) in [
        (
            "denoise --data-term l1",
            given().data_term(DataTerm::L1).denoise(),
        ),
        (
            "denoise --data-term poisson --background 0.1",
            poisson().background(0.1).denoise(),
        ),
        (
            "denoise --data-weights c.npy --spacing 1,3",
            weighted().spacing(&[3.0, 1.0]).denoise(),
        ),
        (
            "zoom --factor 2,1 --min 0.3 --max 0.5",
            given().min(0.3).max(0.5).zoom(&[1, 2]),
        ),
        (
            "deblur --kernel k.csv --border free",
            given().deblur(kernel.view(), Border::Free),
        ),
        (
            "inpaint --mask mask.npy --keep-known",
            given().keep_known().inpaint(holes),
        ),
    ] {
        folder.run(&format!(
            "{line} in.npy -o out.npy --alpha1 0.4 --nu 0.01 --tol 1e-8"
        ));
        let (weights, settings) = (
            Weights::new(0.4, 0.8).nu(0.01),
            Settings::default().tolerance(1e-8),
        );
        let expected = problem
            .unwrap()
            .solve(&weights, &settings)
            .unwrap()
            .into_image();
        assert!(
            distance(&folder.load("out.npy"), &expected) < 1e-6,
            "{line}"
        );
    }
}

#[test]
fn results_follow_the_scale_of_the_data_in_as_many_sweeps() {
    let folder = Folder::default();
    let input = noisy(&scene(32, 32), 0.04);
    for line in [
        "denoise --data-term l1",
        "denoise --data-term poisson",
        "denoise --min 0",
        "deblur --kernel gaussian:0.7 --data-term poisson",
        "inpaint --mask mask.npy --keep-known",
    ] {
        folder.save(
            "mask.npy",
            &Array2::from_shape_fn((32, 32), |(y, _)| f64::from(y == 12)),
        );
        let [small, plain, large] = [1e-4, 1.0, 1e4].map(|scale| {
            folder.save("in.npy", &(&input * scale));
            folder.run(&format!(
                "{line} in.npy -o out.npy --method alg2 --report r.json"
            ));
            let sweeps = folder.json("r.json")["solves"][0]["sweeps"].as_f64();
            (folder.load("out.npy") / scale, sweeps.unwrap())
        });
        for (result, sweeps) in [small, large] {
            assert!(rms(&result, &plain.0) < 2e-4, "{line}");
            assert!((sweeps / plain.1 - 1.0).abs() < 0.25, "{line}: {sweeps}");
        }
    }
}

#[test]
fn bad_models_get_one_line_and_touch_nothing() {
    let folder = Folder::default();
    folder.save("in.npy", &(scene(8, 9) - 0.3));
    folder.file("old.npy", "precious");
    for (name, value) in [("negative", -1.0), ("nan", f64::NAN), ("zero", 0.0)] {
        folder.save(&format!("{name}.npy"), &Array2::from_elem((8, 9), value));
    }
    folder.save("small.npy", &scene(4, 4));
    folder.save("pair.npy", &ndarray::Array3::ones((8, 9, 2)));
    for (code, flags, word) in [
        (1, "--data-term poisson", "negative"),
        (2, "--min 1 --max 0", "--min is above --max"),
        (1, "--data-weights negative.npy", "is -1"),
        (1, "--data-weights nan.npy", "NaN"),
        (1, "--data-weights zero.npy", "all zero"),
        (1, "--data-weights small.npy", "4×4"),
        (1, "--data-weights pair.npy", "1 channel"),
        (2, "--background 1", "poisson"),
        (2, "--stabilise 1 --min 0", "bounds"),
        (2, "--impulses -1", "impulses"),
        (1, "--stabilise 1,2", "2 offsets"),
        (1, "--colour luma-chroma", "three channels"),
        (1, "--channel-weights 1,2 --channels coupled", "2 factors"),
        (1, "--spacing 1,1,2", "spacing"),
    ] {
        for weights in ["", "--alpha1 0.1"] {
            folder.refuses(
                code,
                &format!("denoise in.npy -o old.npy {flags} {weights}"),
                &[word],
            );
        }
    }
}

#[test]
fn a_few_scratches_are_filled_in_windows_as_the_whole_would_fill_them() {
    let clean = noisy(&scene(300, 280), 0.01);
    let is_scratch =
        |(y, x): (usize, usize)| (40..170).contains(&y) && (y + 20..y + 23).contains(&x);
    let is_spot = |(y, x): (usize, usize)| y >= 282 && x < 16;
    let missing = Array2::from_shape_fn(clean.dim(), |at| is_scratch(at) || is_spot(at));
    let image = Image::new(clean.clone(), "YX").unwrap();
    let restoration = Restoration::inpaint().mask(missing.clone()).keep_known();
    let restored = restoration.run(&image).unwrap();
    let solves = &restored.pages[0].solves;
    assert!(restored.converged() && solves.len() > 2, "{}", solves.len());
    let filled = restored
        .image
        .into_samples()
        .into_dimensionality::<Ix2>()
        .unwrap();
    assert!(
        clean
            .indexed_iter()
            .all(|(at, known)| missing[at] || filled[at] == *known)
    );

    // One solve of a part that holds the whole scratch.
    let part = s![20..190, 40..215];
    let problem = Problem::builder(clean.slice(part)).keep_known();
    let problem = problem
        .inpaint(Some(missing.slice(part).into_dyn()))
        .unwrap();
    let weights = Weights::new(solves[0].report.alpha1, solves[0].report.alpha0);
    let whole = problem
        .solve(&weights, &Settings::default())
        .unwrap()
        .into_image();
    let apart = 255.0 * distance(&filled.slice(part).to_owned(), &whole);
    assert!(apart < 0.5, "{apart} levels");
}

#[test]
fn voids_take_no_part_and_come_back_unless_they_are_filled() {
    let clean = scene(48, 48);
    let voids = Array2::from_shape_fn((48, 48), |(y, x)| y > 38 && (10..20).contains(&x));
    let mut heights = noisy(&clean, 0.03);
    heights.zip_mut_with(&voids, |height, &void| {
        *height = if void { -3e38 } else { *height }
    });
    let image = Image::new(heights, "YX")
        .unwrap()
        .with_voids(voids.clone())
        .unwrap();
    let mut denoised = Restoration::denoise()
        .run(&image)
        .unwrap()
        .image
        .into_samples();
    for (at, _) in voids.indexed_iter().filter(|void| *void.1) {
        assert_eq!(
            std::mem::replace(&mut denoised[[at.0, at.1]], clean[at]),
            -3e38
        );
    }
    assert!(rms(&denoised, &clean) < 0.012);
    let filled = Restoration::inpaint().run(&image).unwrap().image;
    assert!(filled.voids().is_none() && rms(&filled.into_samples(), &clean) < 0.02);
}

#[test]
fn a_state_holds_the_image_and_starts_a_run_of_another_model() {
    let folder = Folder::default();
    let grey = scene(40, 40);
    let colour = ndarray::Array3::from_shape_fn((40, 40, 3), |(y, x, _)| grey[(y, x)]);
    folder.save("in.npy", &noisy(&colour, 0.05));
    let told = folder
        .run("denoise in.npy -o out.npy --save-state s.npz")
        .messages;
    assert_has(&told, &["--colour luma-chroma"]);
    assert_eq!(
        tgvsolve::State::read(folder.path("s.npz")).unwrap().u(),
        folder.load("out.npy")
    );
    folder.run("denoise in.npy -o out.npy --init s.npz --report r.json");
    let report = folder.json("r.json");
    assert_eq!(
        [
            &report["solves"][0]["sweeps"],
            &report["solves"][1]["sweeps"]
        ],
        [0, 0]
    );

    folder.save("grey.npy", &noisy(&scene(16, 18), 0.01));
    let deblur = "deblur grey.npy -o out.npy --kernel gaussian:0.5 --alpha1 0.01";
    for (first, second) in [("mirror", "free"), ("free", "mirror"), ("free", "free")] {
        folder.run(&format!("{deblur} --border {second}"));
        let cold = folder.load("out.npy");
        folder.run(&format!("{deblur} --border {first} --save-state s.npz"));
        folder.run(&format!("{deblur} --border {second} --init s.npz"));
        assert!(distance(&folder.load("out.npy"), &cold) < 1e-3);
    }
}
