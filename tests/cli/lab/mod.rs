//! Dumping Newton systems, and the lab, from the library and from the command line.

mod dumping;
mod extension;
mod running;
mod stored;

use crate::common_cli::{Folder, noisy, scene};
use serde_json::Value;
use std::path::Path;
use tgvsolve::lab::{Row, System, find_systems};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/system");

const COLD: &str = "--alpha1 0.05 --warm-start 0 --tol 1e-6";

const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";

const UPPER: &str = "2 2 3\n1 1 2\n1 2 1\n2 2 3\n";

fn with_picture() -> Folder {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(9, 12), 0.05));
    folder
}

fn systems(folder: impl AsRef<Path>) -> Vec<System> {
    let files = find_systems(&[folder]).unwrap();
    files
        .iter()
        .map(|file| System::read(file).unwrap())
        .collect()
}

fn rows(report: &Value) -> Vec<Row> {
    serde_json::from_value(report["rows"].clone()).unwrap()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.bytes(name)).unwrap()
}

fn newton_steps(report: &Value) -> usize {
    let solves = report["solves"].as_array().unwrap().iter();
    solves
        .map(|solve| solve["newton_steps"].as_u64().unwrap() as usize)
        .sum()
}
