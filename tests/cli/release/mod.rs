//! What version 0.1.0 promised: its results for given weights, the work that they took, and its
//! flags. `pin.py` wrote the fixtures with that version's executable.

use std::collections::BTreeMap;

use crate::common_cli::{Folder, distance, rms};

/// The counts of a solve move a little with the processor's vector width.
const SLACK: f64 = 1.1;

#[derive(serde::Deserialize)]
struct Pins {
    cases: Vec<Case>,
    flags: BTreeMap<String, String>,
}

#[derive(serde::Deserialize)]
struct Case {
    name: String,
    line: String,
    /// To the default tolerance by sweeps alone.
    sweeps: f64,
    /// To the default tolerance from a cold start, with exact linear solves.
    newton_steps: f64,
}

/// The pins, and a folder with a copy of the fixtures.
fn pinned() -> (Pins, Folder) {
    let folder = Folder::default();
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/release");
    for entry in std::fs::read_dir(fixtures).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
    }
    let pins = serde_json::from_value(folder.json("pins.json")).unwrap();
    (pins, folder)
}

/// Runs a case, and adds up one field of its solves.
fn count(folder: &Folder, case: &Case, flags: &str, field: &str) -> f64 {
    let line = &case.line;
    folder.run(&format!(
        "{line} -o u.npy --threads 1 --report r.json {flags}"
    ));
    let report = folder.json("r.json");
    let solves = report["solves"].as_array().unwrap().iter();
    solves.map(|solve| solve[field].as_f64().unwrap()).sum()
}

#[test]
fn given_weights_have_the_same_minimiser() {
    let (pins, folder) = pinned();
    for Case { name, line, .. } in &pins.cases {
        let expected = folder.load(&format!("{name}.u.npy"));
        folder.run(&format!("{line} -o u.npy --tol 1e-9"));
        let apart = distance(&folder.load("u.npy"), &expected);
        assert!(apart < 1e-5, "{name}: {apart}");

        folder.run(&format!("{line} -o u.npy"));
        let levels = 255.0 * rms(&folder.load("u.npy"), &expected);
        assert!(levels < 0.05, "{name} by default: {levels} levels");
    }
}

#[test]
fn the_sweeps_stay_within_their_budget() {
    let (pins, folder) = pinned();
    for case in &pins.cases {
        let sweeps = count(&folder, case, "--method alg2", "sweeps");
        assert!(sweeps <= SLACK * case.sweeps, "{}: {sweeps}", case.name);
    }
}

#[test]
fn the_newton_steps_stay_within_their_budget() {
    let (pins, folder) = pinned();
    for case in &pins.cases {
        let cold = "--warm-start 0 --linear-solver direct";
        let steps = count(&folder, case, cold, "newton_steps");
        let budget = (SLACK * case.newton_steps).ceil();
        assert!(steps <= budget, "{}: {steps}", case.name);
    }
}

#[test]
fn every_flag_is_still_there() {
    let (pins, folder) = pinned();
    for (command, flags) in &pins.flags {
        let help = folder.run(&format!("{command} -h")).out;
        let listed: Vec<&str> = help
            .lines()
            .filter(|line| line.trim_start().starts_with('-'))
            .flat_map(|line| {
                line.split([' ', ','])
                    .filter(|word| !word.is_empty())
                    .take(2)
            })
            .collect();
        for flag in flags.split(' ') {
            assert!(listed.contains(&flag), "{command} {flag}");
        }
    }
}
