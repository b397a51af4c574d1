//! Many inputs into a folder.

use crate::common_cli::{Folder, assert_has, noisy, scene};

/// Three sound inputs of different sizes, and an empty folder for the results.
fn folder() -> Folder {
    let folder = Folder::default();
    for (name, side) in [("a.pgm", 12), ("b.pgm", 20), ("c.pgm", 16)] {
        folder.save_levels(name, &(noisy(&scene(side, side), 0.05) * 255.0), 255);
    }
    std::fs::create_dir(folder.path("out")).unwrap();
    folder
}

fn results(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("out")).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn statuses(folder: &Folder) -> Vec<String> {
    let report = folder.json("r.json");
    let entries = [&report]
        .into_iter()
        .chain(report["files"].as_array().unwrap());
    entries
        .map(|entry| entry["status"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn each_result_is_what_its_own_run_gives() {
    let folder = folder();
    let told = folder
        .run("denoise a.pgm b.pgm c.pgm -o out --format npy --threads 2")
        .messages;
    assert_has(&told, &["3 files", "3 converged"]);
    assert_eq!(results(&folder), ["a.npy", "b.npy", "c.npy"]);
    for name in ["a", "b", "c"] {
        folder.run(&format!("denoise {name}.pgm -o alone.npy --threads 1"));
        assert!(folder.bytes("alone.npy") == folder.bytes(&format!("out/{name}.npy")));
    }
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = folder();
    folder.file("bad.pgm", "P5 9 9 255\nshort");
    let told = folder
        .exits(
            1,
            "denoise a.pgm bad.pgm gone.pgm out c.pgm -o out/ --report r.json",
        )
        .messages;
    assert_has(
        &told,
        &[
            "error: bad.pgm",
            "error: gone.pgm",
            "error: out",
            "2 converged, 3 failed",
        ],
    );
    assert_eq!(results(&folder), ["a.pgm", "c.pgm"]);
    assert_eq!(
        statuses(&folder),
        ["error", "converged", "error", "error", "error", "converged"]
    );
    let report = folder.json("r.json");
    assert_has(
        report["files"][1]["error"].as_str().unwrap(),
        &["truncated"],
    );
    assert_eq!(report["solves"][1]["input"], "c.pgm");
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = folder();
    folder.file("more/a.pgm", folder.bytes("b.pgm"));
    folder.file("c.pnm", folder.bytes("b.pgm"));
    let line = "denoise a.pgm more/a.pgm b.pgm c.pgm c.pnm -o out --format png --force";
    let told = folder.exits(1, line).messages;
    assert_eq!(told.matches("several results").count(), 4, "{told}");
    assert_eq!(results(&folder), ["b.png"]);
}

#[test]
fn a_resumed_batch_skips_only_what_converged() {
    let folder = folder();
    folder.file("out/a.pgm", "finished earlier");
    folder.exits(
        3,
        "denoise b.pgm -o out --alpha1 0.1 --max-sweeps 1 --method alg2",
    );
    let rough = folder.bytes("out/b.pgm");

    let line = "denoise a.pgm b.pgm c.pgm -o out --alpha1 0.1 --skip-finished --report r.json";
    folder.run(line);
    assert_eq!(
        statuses(&folder),
        ["converged", "skipped", "converged", "converged"]
    );
    assert_eq!(results(&folder), ["a.pgm", "b.pgm", "c.pgm"]);
    assert_eq!(folder.bytes("out/a.pgm"), b"finished earlier");
    assert_ne!(folder.bytes("out/b.pgm"), rough);
    assert_has(&folder.run(line).messages, &["3 skipped"]);
}

#[test]
fn a_file_too_large_for_its_share_of_memory_runs_alone() {
    let folder = folder();
    folder.save("large.npy", &noisy(&scene(64, 64), 0.05));
    folder.save("too-large.npy", &scene(100, 100));
    // The solves need about 0.5 and 1.2 MB.
    let line = "denoise too-large.npy large.npy a.pgm b.pgm -o out --alpha1 0.05 --threads 4 --max-memory 800k";
    let told = folder.exits(1, line).messages;
    assert_has(
        &told,
        &["error: too-large.npy", "800.0 kB", "3 converged, 1 failed"],
    );
    assert_eq!(results(&folder), ["a.pgm", "b.pgm", "large.npy"]);
}
