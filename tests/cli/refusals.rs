//! Bad input gets one line and the right exit code, and touches no file.

use ndarray::{Array2, Array4};

use crate::common_cli::{Folder, noisy, scene};
use crate::file_samples::pictures::jpeg;

const OUTPUTS: &str =
    "-o old.npy --report old.json --save-state old.npz --plot old.svg --compare old.png";

/// A sound input, and earlier outputs that must survive.
fn folder() -> Folder {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(8, 9), 0.05));
    for extension in ["npy", "json", "npz", "svg", "png"] {
        folder.file(&format!("old.{extension}"), "precious");
    }
    folder
}

#[test]
fn wrong_flags_exit_with_2_and_are_named() {
    let folder = folder();
    for flags in [
        "--alpha1 -0.1",
        "--alpha1 nan",
        "--alpha1 0,1",
        "--alpha0 -1e-3",
        "--tikhonov -1",
        "--nu inf",
        "--noise -1",
        "--strength 0",
        "--strength 2 --alpha1 0.1",
        "--tol 0",
        "--tol -1e-6",
        "--tol NaN",
        "--threads 0",
        "--time-limit -1",
        "--max-memory lots",
        "--max-sweeps -5",
        "--method newton",
        "--warm-start -1",
        "--linear-solver lu-magic",
        "--plot plot.png",
        "--format png",
        "--data-range 2",
        "--quiet --verbose",
        "--no-such-flag",
    ] {
        let named = flags.split(' ').next().unwrap();
        let named = if named == "--data-range" {
            "--reference"
        } else {
            named
        };
        folder.refuses(2, &format!("denoise in.npy -o old.npy {flags}"), &[named]);
    }
    for (line, word) in [
        ("denoise in.npy", "--output"),
        ("denoize in.npy -o old.npy", "denoise"),
        ("denoise in.npy -o old.npy --sigma-growth 0.5", "sigma"),
        ("denoise in.npy -o old.npy --threads 99999", "threads"),
        (
            "denoise in.npy -o old.npy --preset paper --linear-solver ilu-cg",
            "symmetric",
        ),
        (
            "deblur in.npy -o old.npy --kernel gaussian:wide",
            "--kernel",
        ),
        ("deblur in.npy -o old.npy --kernel gaussian:-1", "--kernel"),
        ("zoom in.npy -o old.npy --factor 1.5", "--factor"),
        (
            "restore in.npy -o old.npy --operator K.mtx --size 9",
            "--size",
        ),
        (
            "denoise in.npy in.npy -o . --save-state old.npz",
            "--save-state",
        ),
        ("denoise in.npy -o . --format gif", "--format"),
    ] {
        folder.refuses(2, line, &[word]);
    }
}

#[test]
fn unreadable_inputs() {
    let folder = folder();
    let whole = jpeg(3, |_| ());
    folder.file("cut.jpg", &whole[..whole.len() - 20]);
    folder.file("empty.png", "");
    folder.file("huge.pgm", "P5 20000 20000 255\n");
    folder.save("hollow.npy", &Array2::zeros((0, 5)));
    for (name, cause) in [
        ("missing.png", "no such file"),
        ("cut.jpg", "truncated"),
        ("empty.png", "empty"),
        ("hollow.npy", "empty"),
        ("huge.pgm", "megapixels"),
    ] {
        folder.refuses(1, &format!("denoise {name} {OUTPUTS}"), &[name, cause]);
        folder.refuses(
            1,
            &format!("add-noise {name} -o old.npy --noise 0.1"),
            &[name, cause],
        );
        folder.refuses(1, &format!("metrics {name} in.npy"), &[name, cause]);
    }
}

#[test]
fn companions_that_do_not_fit() {
    let folder = folder();
    folder.save("small.npy", &scene(4, 4));
    folder.save("ones.npy", &Array2::ones((8, 9)));
    folder.save("negative.npy", &-scene(8, 9));
    folder.save("nan.npy", &Array2::from_elem((8, 9), f64::NAN));
    folder.file("zero.txt", "1 -1\n");
    folder.file(
        "K.mtx",
        "%%MatrixMarket matrix coordinate real general\n2 4 2\n1 1 1\n2 2 1\n",
    );
    folder.run("denoise small.npy -o small-out.npy --save-state small.npz");
    for (command, words) in [
        (
            "denoise --alpha1 small.npy",
            &["small.npy", "4×4", "9×8"][..],
        ),
        (
            "denoise --alpha0 negative.npy",
            &["negative.npy", "row 0, column 0"],
        ),
        ("denoise --alpha1 nan.npy", &["nan.npy", "NaN"]),
        ("zoom --factor 2 --alpha1 ones.npy", &["ones.npy", "18×16"]),
        ("denoise --reference small.npy", &["small.npy", "4×4"]),
        ("denoise --reference nan.npy", &["nan.npy", "NaN"]),
        ("denoise --init small.npz", &["small.npz", "4×4"]),
        ("denoise --init small.npy", &["small.npy", "no saved state"]),
        ("inpaint --mask small.npy", &["small.npy", "4×4"]),
        ("inpaint --mask nan.npy", &["nan.npy", "NaN"]),
        ("inpaint --mask ones.npy", &["in.npy", "pixel"]),
        ("restore --operator K.mtx --size 3x3", &["K.mtx", "--size"]),
        (
            "restore --operator K.mtx --size 2x2",
            &["K.mtx", "72 values"],
        ),
    ] {
        folder.refuses(1, &format!("{command} in.npy {OUTPUTS}"), words);
    }
    let told = folder
        .exits(1, &format!("deblur in.npy --kernel zero.txt {OUTPUTS}"))
        .messages;
    assert!(
        told.lines()
            .last()
            .unwrap()
            .contains("--kernel zero.txt: the kernel sums to zero"),
        "{told}"
    );
}

#[test]
fn impossible_outputs_are_found_before_the_solve() {
    let folder = folder();
    folder.save("stack.npy", &noisy(&Array4::zeros((2, 4, 4, 1)), 0.1));
    folder.save("row.npy", &scene(1, 9000));
    // Under --verbose a solve would print more than the one line.
    for (line, words) in [
        ("denoise in.npy -o out.gif", &["out.gif", ".png"][..]),
        (
            "denoise in.npy -o nowhere/out.png",
            &["nowhere", "does not exist"],
        ),
        ("denoise in.npy -o nowhere/", &["nowhere", "create it"]),
        (
            "denoise in.npy row.npy -o old.png",
            &["old.png", "no folder"],
        ),
        (
            "denoise in.npy -o old.npy --report nowhere/r.json",
            &["nowhere"],
        ),
        (
            "denoise in.npy -o old.npy --save-state nowhere/s.npz",
            &["nowhere"],
        ),
        (
            "denoise in.npy -o old.png --compare ./old.png",
            &["old.png", "several results"],
        ),
        ("denoise stack.npy -o old.png", &["old.png", "2 pages"]),
        (
            "zoom row.npy --factor 2 -o out.webp",
            &["out.webp", "18000×2"],
        ),
    ] {
        folder.refuses(1, &format!("{line} --verbose"), words);
    }
    let mut permissions = folder.path("old.npy").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("old.npy"), permissions).unwrap();
    folder.refuses(
        1,
        "denoise in.npy -o old.npy --verbose",
        &["old.npy", "read-only"],
    );
}

#[test]
fn an_input_is_replaced_only_by_force() {
    let folder = folder();
    folder.save("other.npy", &scene(8, 9));
    for line in [
        "denoise in.npy -o ./in.npy",
        "denoise in.npy -o .",
        "denoise in.npy -o old.npy --report in.npy",
        "denoise in.npy -o other.npy --reference other.npy",
        "denoise in.npy -o other.npy --alpha1 other.npy",
        "inpaint in.npy -o other.npy --mask other.npy",
        "add-noise in.npy -o in.npy --noise 0.1",
    ] {
        folder.refuses(1, line, &["also an input", "--force"]);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("in.npy", folder.path("link.npy")).unwrap();
        folder.refuses(1, "denoise in.npy -o link.npy", &["--force"]);
    }
    folder.run("denoise in.npy -o old.npy");
    folder.run("denoise in.npy -o in.npy --force");
    assert!(folder.bytes("in.npy") == folder.bytes("old.npy"));
}

#[test]
fn memory_and_sizes_are_judged_from_the_header() {
    let folder = folder();
    // Decoding would find that these bytes are no numbers.
    folder.file(
        "large.pgm",
        format!("P2 1000 1000 255\n{}", "x ".repeat(1_000_000)),
    );
    let words = [
        "large.pgm",
        "84.0 MB",
        "50.0 MB",
        "crops of up to 690×690 pixels",
    ];
    folder.refuses(
        1,
        &format!("denoise large.pgm {OUTPUTS} --max-memory 50M"),
        &words,
    );
    for companion in ["inpaint --mask", "denoise --alpha1", "denoise --reference"] {
        folder.refuses(
            1,
            &format!("{companion} large.pgm in.npy {OUTPUTS}"),
            &["large.pgm", "1000×1000"],
        );
    }
    folder.refuses(
        1,
        &format!("zoom in.npy --factor 99999999999 {OUTPUTS}"),
        &["in.npy"],
    );

    folder.save("medium.npy", &noisy(&scene(100, 100), 0.1));
    let line = format!("denoise medium.npy {OUTPUTS} --alpha1 0.1 --max-memory 5M");
    folder.refuses(
        1,
        &format!("{line} --linear-solver direct"),
        &["error: medium.npy: this needs"],
    );
    folder.run(&line);
}
