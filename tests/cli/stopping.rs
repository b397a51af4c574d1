//! Limits and Ctrl-C write the best result, and a saved state carries on from it.

use ndarray::Array4;
use tgvsolve::State;

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

#[test]
fn a_limit_exits_with_3_and_says_so_even_when_quiet() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(24, 24), 0.1));
    for (flags, status, word) in [
        (
            "--method alg2 --max-sweeps 10",
            "iteration_limit",
            "--max-sweeps",
        ),
        (
            "--warm-start 0 --max-newton-steps 2",
            "iteration_limit",
            "--max-newton-steps",
        ),
        ("--time-limit 0", "time_limit", "--time-limit"),
        ("--warm-start 0 --sigma-growth 1", "stalled", "--tol"),
    ] {
        let line = format!(
            "denoise in.npy -o out.npy --alpha1 0.1 --tol 1e-30 -q --report r.json {flags}"
        );
        assert_has(
            &folder.exits(3, &line).messages,
            &["warning: ", "best result", word],
        );
        assert_eq!(folder.json("r.json")["status"], status);
        assert!(rms(&folder.load("out.npy"), &scene(24, 24)) < 0.11);
        std::fs::remove_file(folder.path("out.npy")).unwrap();
    }
}

#[test]
fn a_stack_that_runs_out_of_time_keeps_all_its_pages() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&Array4::from_elem((3, 6, 7, 1), 0.5), 0.1));
    folder.exits(3, "zoom in.npy -o out.npy --factor 2 --time-limit 0");
    assert_eq!(folder.load("out.npy").shape(), [3, 12, 14, 1]);
}

#[test]
fn a_saved_state_resumes_a_run() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(24, 20), 0.1));
    let common = "denoise in.npy --alpha1 0.1 --tol 1e-6 --method alg2 --report r.json";
    let sweeps = || {
        folder.json("r.json")["solves"][0]["sweeps"]
            .as_u64()
            .unwrap()
    };
    folder.run(&format!("{common} -o whole.npy --save-state whole.npz"));
    let from_scratch = sweeps();
    assert_eq!(
        State::read(folder.path("whole.npz")).unwrap().u(),
        folder.load("whole.npy")
    );

    let most = from_scratch / 2;
    folder.exits(
        3,
        &format!("{common} -o part.npy --save-state s.npz --max-sweeps {most}"),
    );
    folder.run(&format!(
        "{common} -o rest.npy --init s.npz --save-state s.npz"
    ));
    assert!(
        sweeps() < from_scratch,
        "{} against {from_scratch}",
        sweeps()
    );
    assert!(distance(&folder.load("rest.npy"), &folder.load("whole.npy")) < 1e-4);

    folder.run(&format!("{common} -o again.npy --init s.npz"));
    assert_eq!(sweeps(), 0);
}

#[test]
fn a_stack_has_a_state_for_each_page() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&Array4::from_elem((2, 6, 7, 3), 0.5), 0.1));
    let common = "denoise in.npy -o out.npy --alpha1 0.05";
    folder.run(&format!("{common} --save-state s.npz"));
    let second = State::read(folder.path("s-0002.npz")).unwrap();
    assert_eq!(
        second.u(),
        folder.load("out.npy").index_axis(ndarray::Axis(0), 1)
    );
    assert_eq!(second.mu().shape(), [6, 7, 3, 3]);

    folder.run(&format!("{common} --init s.npz --report r.json"));
    assert_eq!(folder.json("r.json")["solves"][1]["sweeps"], 0);
    folder.run(&format!("{common} --init s.npz --save-state s.npz"));
    folder.refuses(
        1,
        &format!("{common} --init s.npz --save-state in.npy"),
        &["--force"],
    );
    std::fs::remove_file(folder.path("s-0002.npz")).unwrap();
    folder.refuses(
        1,
        &format!("{common} --init s.npz --verbose"),
        &["s-0002.npz"],
    );
}

/// Sends `signal` once the table shows that a solve runs, which it would do for minutes.
#[cfg(unix)]
fn signalled(folder: &Folder, files: &str, signal: &str) -> (Option<i32>, String) {
    use std::io::{BufRead, BufReader, Read};
    use std::process::{Command, Stdio};

    folder.save("in.npy", &noisy(&scene(128, 128), 0.1));
    let endless = "--alpha1 0.1 --tikhonov 0 --method alg2 --tol 1e-15 --threads 1 --verbose";
    let mut command = folder.command(&format!("denoise {files} {endless}"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap());
    let mut told = String::new();
    while !told.contains("e-3 ") {
        assert_ne!(messages.read_line(&mut told).unwrap(), 0, "{told}");
    }
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    messages.read_to_string(&mut told).unwrap();
    (child.wait().unwrap().code(), told)
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_result_and_ends_the_batch() {
    let folder = Folder::default();
    folder.save("later.npy", &scene(4, 4));
    std::fs::create_dir(folder.path("out")).unwrap();
    let (code, told) = signalled(&folder, "in.npy later.npy -o out --report r.json", "INT");
    assert_eq!(code, Some(130), "{told}");
    assert_has(&told, &["interrupted", "best result", "1 not started"]);
    assert!(rms(&folder.load("out/in.npy"), &scene(128, 128)) < 0.04);
    assert!(!folder.path("out/later.npy").exists());
    let report = folder.json("r.json");
    assert_eq!(
        [&report["status"], &report["files"][1]["status"]],
        ["interrupted", "not_started"]
    );

    let resumed = folder.run("denoise in.npy later.npy -o out --alpha1 0.1 --skip-finished");
    assert_has(&resumed.messages, &["2 converged"]);
}

#[cfg(unix)]
#[test]
fn a_kill_leaves_the_old_output_whole() {
    let folder = Folder::default();
    folder.file("out.npy", "precious");
    assert_eq!(signalled(&folder, "in.npy -o out.npy", "KILL").0, None);
    assert_eq!(folder.bytes("out.npy"), b"precious");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_an_input_that_is_restored_in_place() {
    let folder = Folder::default();
    let (code, told) = signalled(&folder, "in.npy -o in.npy --force", "INT");
    assert_eq!(code, Some(130), "{told}");
    assert_has(&told, &["stays as it was"]);
    assert_eq!(
        folder.load("in.npy"),
        noisy(&scene(128, 128), 0.1).into_dyn()
    );
}

#[test]
fn a_result_that_stopped_short_is_not_skipped() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(24, 24), 0.1));
    let line = "denoise in.npy -o out.npy --alpha1 0.1";
    folder.exits(3, &format!("{line} --time-limit 0"));
    for expected in ["converged", "skipped"] {
        assert_has(
            &folder.run(&format!("{line} --skip-finished")).messages,
            &[expected],
        );
    }
}

#[test]
fn the_choice_of_the_model_heeds_the_time_limit() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(96, 96), 0.1));
    let told = folder.exits(3, "denoise in.npy -o out.npy --time-limit 0");
    assert_has(
        &told.messages,
        &["time limit", "no time for trial solves", "--alpha1"],
    );
}
