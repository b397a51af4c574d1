//! Each subcommand and flag reaches the library as it should.

use ndarray::{Array2, Array3, Ix2, array, s};
use tgvsolve::{Channels, Problem, Settings, Weights, gaussian_kernel};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

fn input(folder: &Folder) -> Array2<f64> {
    let input = noisy(&scene(10, 12), 0.05);
    folder.save("in.npy", &input);
    input
}

#[track_caller]
fn assert_solves(folder: &Folder, line: &str, problem: &Problem<Ix2>, weights: &Weights) {
    folder.run(&format!("{line} -o out.npy --tol 1e-8"));
    let expected = problem
        .solve(weights, &Settings::default().tolerance(1e-8))
        .unwrap()
        .into_image();
    let written = folder.load("out.npy");
    assert_eq!(written.shape(), expected.shape());
    assert!(distance(&written, &expected) < 1e-6, "{line}");
}

#[test]
fn weights_and_their_maps() {
    let folder = Folder::default();
    let problem = Problem::denoise(input(&folder).view()).unwrap();
    let map = scene(10, 12) * 0.1;
    folder.save("map.npy", &map);
    let mapped = Weights::new(0.0, 0.01).alpha1_map(map.view());
    for (flags, weights) in [
        ("--alpha1 0.03", Weights::new(0.03, 0.06)),
        (
            "--alpha1 0.03 --alpha0 0.01 --tikhonov 0 --nu 0.5",
            Weights::new(0.03, 0.01).tikhonov(0.0).nu(0.5),
        ),
        (
            "--alpha1 map.npy",
            mapped.clone().alpha0_map((2.0 * &map).view()),
        ),
        ("--alpha1 map.npy --alpha0 0.01", mapped),
        (
            "--alpha1 0.1 --alpha0 map.npy",
            Weights::new(0.1, 0.0).alpha0_map(map.view()),
        ),
    ] {
        assert_solves(
            &folder,
            &format!("denoise in.npy {flags}"),
            &problem,
            &weights,
        );
    }
    let told = folder
        .run("denoise in.npy -o out.npy --alpha0 0.5 --report r.json")
        .messages;
    assert!(
        told.contains("--alpha1") && !told.contains("--alpha0"),
        "{told}"
    );
    assert_eq!(folder.json("r.json")["solves"][0]["alpha0"], 0.5);
}

#[test]
fn channels() {
    let folder = Folder::default();
    let colour = noisy(&Array3::from_elem((6, 7, 3), 0.5), 0.1);
    for (word, channels) in [
        ("coupled", Channels::Coupled),
        ("separate", Channels::Separate),
    ] {
        let weights = Weights::new(0.05, 0.1).channels(channels);
        let expected = tgvsolve::denoise(colour.view(), weights, &Settings::default()).unwrap();
        let written = folder.denoise(&colour, &format!("--alpha1 0.05 --channels {word}"));
        assert!(distance(&written, &expected.into_image()) < 1e-3);
    }
}

#[test]
fn deblur_takes_a_gaussian_or_a_file() {
    let folder = Folder::default();
    let (input, weights) = (input(&folder), Weights::new(0.02, 0.04));
    folder.file("k.csv", "0.5, 0.3, 0.2\n");
    for (flag, kernel) in [
        ("gaussian:0.6", gaussian_kernel(0.6).unwrap()),
        ("k.csv", array![[0.5, 0.3, 0.2]]),
    ] {
        let problem = Problem::deblur(input.view(), kernel.view()).unwrap();
        assert_solves(
            &folder,
            &format!("deblur in.npy --kernel {flag} --alpha1 0.02"),
            &problem,
            &weights,
        );
    }
    folder.file("heavy.txt", "1 2 1\n");
    let told = folder
        .run("deblur in.npy -o out.npy --kernel heavy.txt")
        .messages;
    assert_has(&told, &["warning: heavy.txt", "sums to 4"]);
}

#[test]
fn inpaint_takes_a_mask_nan_or_a_marker() {
    let folder = Folder::default();
    let (input, weights) = (input(&folder), Weights::new(0.02, 0.04));
    let missing = Array2::from_shape_fn((10, 12), |(y, x)| (y + 2 * x) % 5 == 0);
    let problem = Problem::inpaint(input.view(), Some(missing.view())).unwrap();
    folder.save_levels("mask.pgm", &missing.mapv(f64::from), 255);
    for (name, marker) in [("nan.npy", f64::NAN), ("marked.npy", -9999.0)] {
        let mut holed = input.clone();
        holed.zip_mut_with(&missing, |sample, &missing| {
            *sample = if missing { marker } else { *sample }
        });
        folder.save(name, &holed);
    }
    for source in [
        "in.npy --mask mask.pgm",
        "nan.npy",
        "marked.npy --missing -9999",
    ] {
        assert_solves(
            &folder,
            &format!("inpaint {source} --alpha1 0.02"),
            &problem,
            &weights,
        );
    }
    assert_has(
        &folder.run("inpaint in.npy -o out.npy").messages,
        &["no pixel is missing"],
    );
}

#[test]
fn zoom_and_restore_change_the_size() {
    let folder = Folder::default();
    let (input, weights) = (input(&folder), Weights::new(0.02, 0.04));
    let problem = Problem::zoom(input.view(), 2).unwrap();
    assert_solves(
        &folder,
        "zoom in.npy --factor 2 --alpha1 0.02",
        &problem,
        &weights,
    );

    // The same K, written out, on the data as a vector.
    let entry = |pixel: usize| {
        format!(
            "{} {} 0.25\n",
            pixel / 48 * 12 + pixel % 24 / 2 + 1,
            pixel + 1
        )
    };
    let entries: String = (0..480).map(entry).collect();
    folder.file(
        "K.mtx",
        format!("%%MatrixMarket matrix coordinate real general\n120 480 480\n{entries}"),
    );
    folder.save("vector.npy", &input.flatten().to_owned());
    let line = "restore vector.npy --operator K.mtx --size 24x20 --alpha1 0.02 --nu 0.001";
    assert_solves(&folder, line, &problem, &weights.nu(0.001));
}

#[test]
fn solver_flags_show_in_the_report() {
    let folder = Folder::default();
    input(&folder);
    let solve = |flags: &str| {
        folder.run(&format!(
            "denoise in.npy -o out.npy --alpha1 0.05 --tol 1e-7 --report r.json {flags}"
        ));
        folder.json("r.json")["solves"][0].take()
    };
    let paper = solve("--preset paper --linear-solver ilu-bicgstab");
    assert_eq!(
        [&paper["sweeps"], &paper["tolerance"]],
        [&0.into(), &serde_json::json!(1e-7)]
    );
    assert_eq!(
        [&paper["outer"][0]["sigma"], &paper["outer"][1]["sigma"]],
        [4.0, 16.0]
    );
    assert_eq!(
        [&paper["method"], &paper["linear_solver"]],
        ["alm", "ilu-bicgstab"]
    );

    let own = solve("--preset paper --warm-start 5 --sigma-start 10 --sigma-growth 3");
    assert_eq!(
        [&own["outer"][0]["sigma"], &own["outer"][1]["sigma"]],
        [10.0, 30.0]
    );
    assert_eq!(own["sweeps"], 5);

    let swept = solve("--method alg2");
    assert_eq!(swept["newton_steps"], 0);
    assert_ne!(
        solve("--method alg2 --gamma 0.3")["residual"],
        swept["residual"]
    );

    let cold = "--warm-start 0 --linear-solver ilu-gmres";
    let usual = solve(cold);
    for flags in [
        "--matrix-form nonsymmetric",
        "--inner-stop paper",
        "--delta 1e-3",
        "--krylov-tol 1e-9",
    ] {
        assert_ne!(
            solve(&format!("{cold} {flags}"))["residual"],
            usual["residual"],
            "{flags}"
        );
    }
}

#[test]
fn add_noise_is_seeded_and_differs_between_pages() {
    let folder = Folder::default();
    let clean = ndarray::Array4::from_elem((2, 50, 50, 1), 0.95);
    folder.save("clean.npy", &clean);
    let [first, again, other] = [1, 1, 2].map(|seed| {
        folder.run(&format!(
            "add-noise clean.npy -o out.npy --noise 0.1 --seed {seed}"
        ));
        folder.load("out.npy")
    });
    assert!((rms(&first, &clean) - 0.1).abs() < 0.005);
    assert!(first == again && first != other);
    assert_ne!(
        first.slice(s![0, .., .., ..]),
        first.slice(s![1, .., .., ..])
    );

    folder.save_levels("bytes.pgm", &(scene(8, 8) * 255.0), 255);
    let told = folder
        .run("add-noise bytes.pgm -o out.npy --noise 25")
        .messages;
    assert_has(&told, &["for 25 levels give --noise 0.098"]);
}

#[test]
fn metrics_print_for_people_and_for_programs() {
    let folder = Folder::default();
    folder.save("clean.npy", &scene(8, 8));
    folder.save("brighter.npy", &(scene(8, 8) + 0.1));
    assert_has(
        &folder.run("metrics brighter.npy clean.npy").out,
        &["PSNR 20.00 dB", "RMSE 1.000e-1", "SSIM 0.9"],
    );
    let printed = folder
        .run("metrics brighter.npy clean.npy --json --data-range 10")
        .out;
    let scores: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert!((scores["pages"][0]["psnr"].as_f64().unwrap() - 40.0).abs() < 1e-9);

    folder.save("small.npy", &(scene(3, 3) * 255.0));
    let printed = folder.run("metrics small.npy small.npy");
    assert_has(&printed.out, &["PSNR inf", "no SSIM"]);
    assert_has(&printed.messages, &["--data-range"]);
}

#[test]
fn help_and_completions() {
    let folder = Folder::default();
    assert_has(&folder.run("--help").out, &["denoise", "Exit codes"]);
    assert_has(&folder.exits(2, "").messages, &["Usage"]);
    assert_has(&folder.run("--version").out, &[env!("CARGO_PKG_VERSION")]);
    let help = folder.run("zoom --help").out;
    let (everyday, solver) = help.split_once("\nSolver").unwrap();
    assert_has(everyday, &["--factor", "--strength"]);
    assert_has(solver, &["--linear-solver", "--sigma-growth"]);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_has(
            &folder.run(&format!("completions {shell}")).out,
            &["add-noise", "linear-solver"],
        );
    }
}

#[test]
fn the_manual_has_every_flag() {
    let folder = Folder::default();
    let manual = include_str!("../../docs/command-line.md");
    for command in [
        "denoise",
        "deblur",
        "inpaint",
        "zoom",
        "restore",
        "add-noise",
        "metrics",
    ] {
        let help = folder.run(&format!("{command} --help")).out;
        let words = help.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
        assert_has(
            manual,
            &words
                .filter(|word| word.starts_with("--"))
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::default();
    input(&folder);
    for line in [
        "--help",
        "completions bash",
        "metrics in.npy in.npy",
        "denoise in.npy -o out.npy --verbose",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder
            .command(line)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status();
        assert_eq!(status.unwrap().code(), Some(0), "{line}");
    }
    assert_eq!(folder.load("out.npy").shape(), [10, 12]);
}

#[cfg(unix)]
#[test]
fn pipes_serve_as_input_and_as_report() {
    use std::io::Write;

    let folder = Folder::default();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"P2 3 1 255 0 90 0").unwrap();
    drop(writer);
    let line = "denoise /dev/stdin -o out.png --alpha1 0.1 --report /dev/stdout";
    let output = folder.command(line).stdin(reader).output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["status"], "converged");
    assert_eq!(folder.picture("out.png").page(0).unwrap().dim(), (1, 3, 1));
}
