//! Tiles give the picture of the whole solve, in less memory.

use ndarray::{Array2, Array3};
use tgvsolve::{Image, Restoration};

use crate::common_cli::{Folder, assert_has, distance, noisy, scene};

const HALF_A_LEVEL: f64 = 0.5 / 255.0;

#[test]
fn tiles_lie_within_half_a_level_of_the_whole() {
    let folder = Folder::default();
    let grey = scene(24, 130);
    let colour = Array3::from_shape_fn((24, 130, 3), |(y, x, _)| grey[(y, x)]);
    let volume = Array3::from_shape_fn((70, 8, 9), |(z, y, x)| grey[(y + x, z)]);
    let holes = Array2::from_shape_fn(grey.dim(), |(y, x)| f64::from(y > 16 && x % 40 > 34));
    folder.save("grey.npy", &noisy(&grey, 0.02));
    folder.save("colour.npy", &noisy(&colour, 0.03));
    folder.save("volume.npy", &noisy(&volume, 0.03));
    folder.save("holes.npy", &holes);
    folder.save("map.npy", &(scene(24, 260) * 0.01));
    folder.file("motion.csv", "0.5, 0.3, 0.2\n");
    for line in [
        "denoise colour.npy",
        "denoise volume.npy --volume",
        "denoise grey.npy --data-term poisson --alpha1 0.05",
        "deblur grey.npy --kernel motion.csv --border mirror",
        "deblur grey.npy --kernel motion.csv --data-term poisson",
        "inpaint grey.npy --mask holes.npy",
        "zoom grey.npy --factor 2,1 --alpha1 map.npy",
    ] {
        folder.run(&format!("{line} -o whole.npy"));
        folder.run(&format!("{line} -o tiled.npy --tile 32 --report r.json"));
        let apart = distance(&folder.load("tiled.npy"), &folder.load("whole.npy"));
        let report = folder.json("r.json");
        let solves = report["solves"].as_array().unwrap();
        let seam = solves[0]["disagreement"].as_f64().unwrap();
        assert!(solves.len() >= 3 && seam < HALF_A_LEVEL, "{line}: {seam}");
        assert!(apart < HALF_A_LEVEL, "{line}: {apart}");
    }
}

#[test]
fn the_disagreement_is_that_of_two_crops_and_a_large_one_is_told() {
    let folder = Folder::default();
    let input = noisy(&scene(16, 40), 0.1);
    let crop = |columns| {
        input
            .slice(ndarray::s![.., ..])
            .select(ndarray::Axis(1), columns)
    };
    let (left, right) = (Vec::from_iter(0..22), Vec::from_iter(18..40));
    let [left, right] = [&left, &right].map(|part| folder.denoise(&crop(part), "--alpha1 0.2"));
    let expected = distance(&left.column(19).to_owned(), &right.column(1).to_owned());

    folder.save("in.npy", &input);
    let line = "denoise in.npy -o out.npy --alpha1 0.2 --tile 20 --overlap 2 --report r.json";
    assert_has(&folder.run(line).messages, &["warning: ", "--overlap"]);
    let found = folder.json("r.json")["solves"][1]["disagreement"].as_f64();
    assert!((found.unwrap() - expected).abs() < 1e-9);
}

#[test]
fn the_advised_tile_fits() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(40, 700), 0.02));
    for line in [
        "denoise --max-memory 1.6M",
        "deblur --kernel gaussian:0.4 --max-memory 2.5M",
    ] {
        let line = format!("{line} in.npy -o out.npy --tol 1e-2");
        let told = folder.exits(1, &line).messages;
        let advice = told
            .split_once("give ")
            .unwrap()
            .1
            .split_once(',')
            .unwrap()
            .0;
        assert_has(
            &folder.run(&format!("{line} {advice}")).messages,
            &["parts"],
        );
    }
}

#[test]
fn the_estimate_counts_long_lines_and_the_choice_of_the_model() {
    let folder = Folder::default();
    folder.save("row.npy", &scene(1, 30_000));
    folder.refuses(
        1,
        "denoise row.npy -o out.npy --alpha1 0.1 --max-memory 4M",
        &["--tile"],
    );
    folder.save("page.npy", &noisy(&scene(100, 100), 0.05));
    folder.refuses(
        1,
        "denoise page.npy -o out.npy --max-memory 1.5M",
        &["--tile"],
    );
    folder.run("denoise page.npy -o out.npy --max-memory 1.5M --alpha1 0.05");
    let told = folder
        .run("denoise page.npy -o out.npy --max-memory 1.5M --tile 48")
        .messages;
    assert_has(&told, &["no memory for trial solves"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_address_space_refuses_a_run_or_lets_it_finish() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(2, 60_000), 0.05));
    let run = |megabytes: usize| {
        let line = "denoise in.npy -o out.npy --threads 2 --tol 1e-2";
        let script = format!("ulimit -v {}; exec \"$0\" {line}", 1024 * megabytes);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_tgvsolve")]);
        shell
            .current_dir(folder.path(""))
            .output()
            .unwrap()
            .status
            .code()
    };
    let codes = Vec::from_iter((70..=160).step_by(10).map(run));
    assert!(
        codes.iter().all(|code| matches!(code, Some(0 | 1))),
        "{codes:?}"
    );
    assert_eq!((codes[0], codes[codes.len() - 1]), (Some(1), Some(0)));
}

#[test]
fn tiles_lie_within_half_a_level_of_the_whole_solve_or_warn() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(60, 300), 0.08).mapv(f64::abs));
    for model in [
        "--alpha1 0.06",
        "--alpha1 0.4 --data-term poisson",
        "--alpha1 0.05 --alpha0 0.5",
    ] {
        folder.run(&format!("denoise in.npy -o whole.npy {model}"));
        let told = folder
            .run(&format!("denoise in.npy -o tiled.npy {model} --tile 100"))
            .messages;
        let apart = distance(&folder.load("tiled.npy"), &folder.load("whole.npy"));
        assert!(
            apart < HALF_A_LEVEL || told.contains("raise --overlap"),
            "{model}: {apart}"
        );
    }
}

#[test]
fn a_sea_of_voids_is_passed_over() {
    let sea = Array2::from_shape_fn((16, 200), |(_, x)| x >= 60);
    let image = Image::new(noisy(&scene(16, 200), 0.02), "YX").unwrap();
    let image = image.with_voids(sea).unwrap();
    let restoration = Restoration::denoise().alpha1(0.02);
    let whole = restoration.run(&image).unwrap().image.into_samples();
    let tiled = restoration.tile(20).run(&image).unwrap();
    assert_eq!(tiled.pages[0].solves.len(), 3);
    assert!(distance(&tiled.image.into_samples(), &whole) < HALF_A_LEVEL);
}

#[test]
fn what_tiles_cannot_do_is_refused() {
    let folder = Folder::default();
    let mut input = scene(90, 40);
    input[(80, 3)] = -1.0;
    folder.save("in.npy", &input);
    for (code, flags, word) in [
        (2, "--tile 4", "16 or more"),
        (2, "--tile 32 --save-state s.npz", "--save-state"),
        (
            1,
            "--tile 20 --data-term poisson",
            "begins at row 80, column 0",
        ),
    ] {
        folder.refuses(code, &format!("denoise in.npy -o o.npy {flags}"), &[word]);
    }
}
