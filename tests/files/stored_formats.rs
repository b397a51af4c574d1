//! Saved states and reports: what version 1 wrote keeps loading, and what is damaged does not.
//!
//! The fixtures are never regenerated. They came from [`FIXTURE_COMMAND`] on [`FIXTURE_INPUT`].

use crate::file_samples::{Scratch, assert_refused, npy, npz, state_arrays};
use ndarray::{Array2, Array3};
use serde_json::Value;
use tgvsolve::{Problem, Report, Session, Settings, State, Status, Weights};
use zip::CompressionMethod::{Deflated, Stored};

const FIXTURE_INPUT: &str = "P2 4 3 10  1 3 2 9  2 1 8 7  3 9 8 9";
const FIXTURE_COMMAND: &str = "denoise in.pgm -o out.png --alpha1 0.05 --tol 1e-8 --warm-start 0 \
    --linear-solver direct --reference in.pgm --save-state state.npz --report report.json";
const STATE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/state.npz");
const REPORT: &str = include_str!("../fixtures/v1/report.json");

#[test]
fn the_version_1_state_still_solves_its_problem() {
    let levels = FIXTURE_INPUT.split_whitespace().skip(4);
    let samples = levels
        .map(|level| level.parse::<f64>().unwrap() / 10.0)
        .collect();
    let problem =
        Problem::denoise(Array2::from_shape_vec((3, 4), samples).unwrap().view()).unwrap();
    let state = State::read(STATE).unwrap();
    let (weights, settings) = (Weights::new(0.05, 0.1), Settings::default().tolerance(1e-7));
    let solution = Session::new(&problem, &weights, &settings)
        .start_from(&state)
        .solve()
        .unwrap();
    // Any change in the meaning of a component would leave work to do.
    let report = &solution.reports()[0];
    assert_eq!(
        (report.status, report.sweeps, report.newton_steps),
        (Status::Converged, 0, 0)
    );
}

#[test]
fn the_version_1_report_still_loads() {
    let mut stored: Value = serde_json::from_str(REPORT).unwrap();
    let report: Report = serde_json::from_value(stored["solves"][0].take()).unwrap();
    assert_eq!((report.status, report.alpha0), (Status::Converged, 0.1));
    assert_eq!(report.outer[0].sigma, 4.0);
    assert!(FIXTURE_COMMAND.contains(&report.linear_solver.unwrap()));
}

#[cfg(feature = "cli")]
#[test]
fn no_field_of_the_report_disappears_or_changes_its_type() {
    fn assert_kept(old: &Value, new: Option<&Value>, place: &str) {
        let new = new.unwrap_or_else(|| panic!("{place} is gone"));
        assert_eq!(
            std::mem::discriminant(old),
            std::mem::discriminant(new),
            "{place}"
        );
        for (key, field) in old.as_object().into_iter().flatten() {
            assert!(
                include_str!("../../docs/formats.md").contains(&format!("`{key}`")),
                "{key}"
            );
            assert_kept(field, new.get(key), &format!("{place}.{key}"));
        }
        if let Some(first) = old.get(0) {
            assert_kept(first, new.get(0), &format!("{place}[0]"));
        }
    }

    let scratch = Scratch::default();
    scratch.file("in.pgm", FIXTURE_INPUT);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_tgvsolve"));
    command
        .current_dir(scratch.path(""))
        .args(FIXTURE_COMMAND.split(' '));
    assert!(command.output().unwrap().status.success());
    let new: Value =
        serde_json::from_slice(&std::fs::read(scratch.path("report.json")).unwrap()).unwrap();
    assert_eq!(new["version"], 1);
    assert_kept(&serde_json::from_str(REPORT).unwrap(), Some(&new), "report");
}

#[test]
fn a_colour_state_comes_back() {
    let image = Array3::from_shape_fn((4, 5, 3), |(y, x, c)| ((y * x + c) % 4) as f64);
    let solution =
        tgvsolve::denoise(image.view(), Weights::new(0.3, 0.2), &Settings::default()).unwrap();
    let (scratch, state) = (Scratch::default(), solution.state());
    state.write(scratch.path("s.npz")).unwrap();
    assert_eq!(State::dimensions(scratch.path("s.npz")).unwrap(), [4, 5, 3]);
    let read = State::read(scratch.path("s.npz")).unwrap();
    assert_eq!(
        [read.u(), read.w(), read.lambda()],
        [state.u(), state.w(), state.lambda()]
    );
    // The xy component is held times √2, which costs a rounding each way.
    assert!(
        (read.mu() - state.mu())
            .iter()
            .all(|error| error.abs() < 1e-15)
    );
}

#[test]
fn a_state_from_numpy_may_be_compressed_and_hold_more() {
    let mut arrays = state_arrays(2, 3);
    arrays.push(("notes", b"anything".to_vec()));
    let state = State::read(Scratch::default().file("s.npz", npz(&arrays, Deflated))).unwrap();
    assert_eq!(
        (state.u()[[1, 2]], state.w()[[0, 1, 1]]),
        (5.0 / 8.0, 3.0 / 8.0)
    );
}

#[track_caller]
fn assert_unreadable(bytes: &[u8], cause: &str) {
    let scratch = Scratch::default();
    let path = scratch.file("state.npz", bytes);
    assert_refused(State::read(&path), &path, cause);
}

#[test]
fn a_state_that_is_newer_incomplete_or_inconsistent_is_refused() {
    let with = |index: usize, array: Vec<u8>| {
        let mut arrays = state_arrays(1, 2);
        arrays[index].1 = array;
        npz(&arrays, Deflated)
    };
    let not_a_number = [f32::NAN.to_le_bytes(); 2].concat();
    assert_unreadable(&with(0, npy("|u1", false, "()", &[2])), "version 2");
    assert_unreadable(&with(0, npy("|u1", false, "()", &[0])), "version 0");
    assert_unreadable(
        &with(0, npy("|u1", false, "(2,)", &[0, 1])),
        "not one number",
    );
    assert_unreadable(&with(1, npy("<f4", false, "(1, 2)", &not_a_number)), "NaN");
    assert_unreadable(
        &with(4, npy("|u1", false, "(1, 2, 2)", &[0; 4])),
        "mu has the shape",
    );
    assert_unreadable(&npz(&state_arrays(1, 2)[1..], Stored), "no array version");
    assert_unreadable(&npz(&state_arrays(1, 2)[..4], Stored), "no array mu");
    assert_unreadable(&npz(&state_arrays(0, 2), Stored), "u has the shape");
}

#[test]
fn a_cut_or_a_flipped_bit_is_noticed() {
    let mut bytes = std::fs::read(STATE).unwrap();
    for length in (1..bytes.len()).step_by(13) {
        assert_unreadable(&bytes[..length], "");
    }
    let first = State::read(STATE).unwrap().u()[[0, 0]].to_le_bytes();
    let at = bytes.windows(8).position(|window| window == first).unwrap();
    bytes[at] ^= 1;
    assert_unreadable(&bytes, "damaged");
}

/// Archives whose directories claim that each array expands to what its header needs.
#[test]
fn a_bomb_is_refused_from_its_headers() {
    let claiming = |shapes: [&str; 4], counts: [u32; 4]| {
        let mut arrays = state_arrays(1, 1);
        for (array, shape) in arrays[1..].iter_mut().zip(shapes) {
            array.1 = npy("|u1", false, shape, &[]);
        }
        let mut bytes = npz(&arrays, Deflated);
        let entries: Vec<usize> = (0..bytes.len())
            .filter(|&at| bytes[at..].starts_with(b"PK\x01\x02"))
            .collect();
        for ((&at, array), count) in entries[1..].iter().zip(&arrays[1..]).zip(counts) {
            bytes[at + 24..at + 28].copy_from_slice(&(array.1.len() as u32 + count).to_le_bytes());
        }
        bytes
    };
    const BILLION: u32 = 1_000_000_000;
    let lopsided = ["(1, 1)", "(1000000000, 1, 2)", "(1, 1, 2)", "(1, 1, 3)"];
    assert_unreadable(
        &claiming(lopsided, [1, 2 * BILLION, 2, 3]),
        "w has the shape",
    );
    let huge = [
        "(1000000000, 1)",
        "(1000000000, 1, 2)",
        "(1000000000, 1, 2)",
        "(1000000000, 1, 3)",
    ];
    assert_unreadable(
        &claiming(huge, [BILLION, 2 * BILLION, 2 * BILLION, 3 * BILLION]),
        "samples",
    );
}
