//! Signals, limits of the shell, and outputs that are no plain new files.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, chown};
use std::process::{Command, Output, Stdio};

use super::commands::folder_with;
use super::limits::hollow_files;
use crate::common_cli::{Folder, assert_has, noisy, scene};
use crate::file_samples::pictures::read;

/// Runs a line of the shell, in which `$0` is the executable.
fn shell(folder: &Folder, line: &str) -> Output {
    let mut command = Command::new("sh");
    command.args(["-c", line, env!("CARGO_BIN_EXE_tgvsolve")]);
    command.current_dir(folder.path("")).output().unwrap()
}

#[track_caller]
fn assert_fails(output: Output, words: &[&str]) {
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{messages}");
    assert_has(&messages, words);
}

#[test]
fn sigterm_writes_the_best_result() {
    let folder = Folder::default();
    // The array's warning shows that the handler is in place.
    let samples = scene(24, 320).into_shape_with_order((24, 20, 16)).unwrap();
    folder.save("in.npy", &noisy(&samples, 0.1));
    let flags = "--alpha1 0.1 --method alg2 --tol 1e-300 --time-limit 100 --report r.json";
    let mut command = folder.command(&format!("denoise in.npy -o out.npy {flags}"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_has(&messages.next().unwrap().unwrap(), &["warning"]);
    shell(&folder, &format!("kill -TERM {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.load("out.npy").shape(), samples.shape());
}

#[test]
fn hollow_headers_are_refused_under_a_cap() {
    let folder = Folder::default();
    for file in hollow_files(9000) {
        folder.file("in", file);
        let line = "ulimit -v 2000000; exec $0 denoise in -o out.nii";
        assert_fails(shell(&folder, line), &["truncated"]);
    }
}

#[test]
fn the_limit_on_data_counts_as_memory() {
    let folder = Folder::default();
    folder.save("in.npy", &scene(100, 100));
    let line = "ulimit -d 200000; exec $0 zoom in.npy -o out.npy --factor 64 --threads 1";
    assert_fails(shell(&folder, line), &["memory"]);
}

#[test]
fn a_kernel_far_larger_than_the_data_counts_as_memory() {
    let folder = Folder::default();
    folder.save("in.npy", &scene(1, 5000));
    let line = "ulimit -v 2000000; exec $0 deblur in.npy -o out.npy --kernel gaussian:500";
    assert_fails(shell(&folder, line), &["memory"]);
}

#[test]
fn a_report_shares_the_position_of_standard_output() {
    let folder = folder_with(&["truncated.tif"]);
    let line =
        "($0 denoise truncated.tif -o out.tif --alpha1 1e-4 --report /dev/stdout; echo done) > log";
    shell(&folder, line);
    let log = String::from_utf8(folder.bytes("log")).unwrap();
    let report: serde_json::Value =
        serde_json::from_str(log.strip_suffix("done\n").unwrap()).unwrap();
    assert_eq!(report["status"], "converged");
}

#[test]
fn a_tiff_goes_through_a_pipe() {
    let folder = folder_with(&["truncated.tif"]);
    let line = "mkfifo out.tif; timeout 60 cat out.tif & $0 denoise truncated.tif -o out.tif --alpha1 1e-9";
    let output = shell(&folder, line);
    let input = folder.picture("truncated.tif");
    assert!(read(output.stdout).pages().eq(input.pages()));
}

#[test]
fn a_replaced_file_keeps_its_owner_where_that_is_allowed() {
    let folder = Folder::default();
    let path = folder.path("out");
    folder.file("out", "old");
    // Only root can give the file away. For other users, it stays their own.
    let _ = chown(&path, Some(4321), Some(4322));
    let owners = || path.metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owners();
    tgvsolve::io::write_atomically(&path, |_| Ok(())).unwrap();
    assert_eq!((owners(), folder.bytes("out").len()), (before, 0));
}
