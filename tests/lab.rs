//! Dumping Newton systems, and the lab, from the library and from the command line.

#![cfg(feature = "cli")]

#[allow(dead_code)]
mod common_cli;

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use common_cli::{Folder, assert_has, noisy, scene};
use serde_json::Value;
use tgvsolve::lab::{Dump, Lab, Row, System, find_systems, rhs_path};
use tgvsolve::linear::{Grid, LinearStatus, Matrix, Preconditioner, Statistics};
use tgvsolve::{Error, LinearSolver, Preset, Problem, Session, Settings, Weights};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/system");
const COLD: &str = "--alpha1 0.05 --warm-start 0 --tol 1e-6";
const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";
const UPPER: &str = "2 2 3\n1 1 2\n1 2 1\n2 2 3\n";

fn with_picture() -> Folder {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(9, 12), 0.05));
    folder
}

fn with_matrix(name: &str) -> Folder {
    let folder = Folder::default();
    folder.file(name, format!("{BANNER}% grid: not ours\n{UPPER}"));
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

#[test]
fn dumped_systems_read_back_exactly_and_in_the_order_solved() {
    let image = noisy(&scene(7, 10), 0.05);
    let (problem, weights) = (
        Problem::denoise(image.view()).unwrap(),
        Weights::new(0.05, 0.1),
    );
    let settings = Settings::default().preset(Preset::Paper).tolerance(1e-6);
    let folder = tempfile::tempdir().unwrap();
    let (mut dump, mut captured) = (Dump::new(&folder, "é: 1").unwrap(), Vec::new());
    let session = Session::new(&problem, &weights, &settings).on_system(|system| {
        let path = dump.write(system)?;
        let bytes = path.metadata().unwrap().len() + rhs_path(&path).metadata().unwrap().len();
        let estimate = Dump::estimate_bytes(system);
        assert!(
            bytes <= estimate && estimate < 3 * bytes,
            "{bytes} {estimate}"
        );
        captured.push(System::capture("live", system)?);
        Ok(())
    });
    assert!(session.solve().unwrap().converged());

    let read = systems(&folder);
    assert!(read.len() == captured.len() && read.len() > 10);
    for (read, live) in read.iter().zip(&captured) {
        assert_eq!(read.matrix().view(), live.matrix().view());
        assert_eq!((read.rhs(), read.origin()), (live.rhs(), live.origin()));
        assert_eq!(read.matrix().grid(), Some(Grid::new(10, 7, 3)));
    }
    assert!(Dump::new(&folder, "../up").is_err());
}

#[test]
fn a_version_1_system_still_loads() {
    let system = System::read(format!("{STORED}.mtx")).unwrap();
    let origin = system.origin();
    assert_eq!(
        (origin.sigma, origin.solve, origin.outer, origin.step),
        (Some(64.0), Some(0), Some(3), Some(1))
    );
    assert_has(
        origin.ordering.as_deref().unwrap(),
        &["row-major", "u, w_x, w_y"],
    );
    assert_eq!(system.matrix().grid(), Some(Grid::new(4, 3, 3)));
    assert!(system.rhs_given() && system.matrix().is_symmetric());
    let row = Lab::default()
        .tolerance(1e-12)
        .run(&system, &"direct".parse().unwrap());
    assert_eq!(row.unwrap().status, LinearStatus::Converged);
}

#[test]
fn no_field_of_a_version_1_report_disappears() {
    let folder = Folder::default();
    for suffix in [".mtx", "_b.mtx"] {
        folder.file(
            &format!("system{suffix}"),
            std::fs::read(format!("{STORED}{suffix}")).unwrap(),
        );
    }
    folder.run("lab system.mtx --linear-solver ilu-cg:level=0 --report r.json --csv r.csv");
    let stored = std::fs::read(format!("{STORED}_lab.json")).unwrap();
    let (stored, fresh): (Value, _) = (
        serde_json::from_slice(&stored).unwrap(),
        folder.json("r.json"),
    );
    assert_eq!(
        (rows(&stored).len(), &fresh["version"]),
        (1, &stored["version"])
    );
    for (old, new) in [(&stored, &fresh), (&stored["rows"][0], &fresh["rows"][0])] {
        for (field, value) in old.as_object().unwrap() {
            let kind = new.get(field).map(std::mem::discriminant);
            assert_eq!(kind, Some(std::mem::discriminant(value)), "{field}");
        }
    }

    let csv = text(&folder, "r.csv");
    let columns: BTreeSet<&str> = csv
        .lines()
        .next()
        .unwrap()
        .split(',')
        .chain(["history"])
        .collect();
    let fields = fresh["rows"][0].as_object().unwrap().keys();
    assert_eq!(columns, fields.map(String::as_str).collect());
}

#[test]
fn the_lab_compares_solvers_on_what_a_solve_dumped() {
    let folder = with_picture();
    let dumped = folder.run(&format!(
        "denoise in.npy -o out.npy {COLD} --dump-systems d/e --report s.json"
    ));
    let steps = newton_steps(&folder.json("s.json"));
    assert_has(
        &dumped.messages,
        &["takes about", &format!("wrote {steps} of {steps}")],
    );

    let solvers =
        "--linear-solver ilu-cg --linear-solver none-gmres:maxiter=2 --linear-solver direct";
    let records = "--report r.json --csv r.csv --history h.csv --plot p.svg";
    let table = folder
        .run(&format!(
            "lab d/e {solvers} --tol 1e-7 --threads 1 --repeat 2 {records}"
        ))
        .out;
    assert_has(
        &table,
        &[
            "in.npy_000001.mtx: 324 unknowns, symmetric",
            "iteration_limit",
        ],
    );
    let rows = rows(&folder.json("r.json"));
    assert_eq!(rows.len(), 3 * steps);
    for row in &rows {
        let cut_short = row.solver.starts_with("none");
        assert_eq!(row.status == LinearStatus::Converged, !cut_short, "{row:?}");
        assert_eq!(
            (row.residual <= 1e-7, row.factor_bytes > 0),
            (!cut_short, !cut_short)
        );
        assert_eq!(
            (row.history[0], row.history.len()),
            (1.0, row.iterations + 1)
        );
        assert!(row.condition.unwrap() >= 1.0 && row.sigma.is_some() && row.threads == 1);
    }
    assert_eq!(text(&folder, "r.csv").lines().count(), 1 + rows.len());
    let points: usize = rows.iter().map(|row| row.history.len()).sum();
    assert_eq!(text(&folder, "h.csv").lines().count(), 1 + points);
    let labels = [
        "<svg",
        "Iterations",
        "seconds",
        "relative residual",
        "ilu-cg",
        "(iteration_limit)",
    ];
    assert_has(&text(&folder, "p.svg"), &labels);
}

#[test]
fn filters_keep_only_some_systems() {
    let folder = with_picture();
    let dump = |flags: &str| {
        let line = format!("denoise in.npy -o out.npy {COLD} --dump-systems {flags}");
        folder.run(&line).messages
    };
    dump("all");
    let place = |system: &System| {
        (
            system.origin().sigma.unwrap(),
            system.origin().step.unwrap(),
        )
    };
    let places = |name| {
        systems(folder.path(name))
            .iter()
            .map(place)
            .collect::<Vec<_>>()
    };
    dump("some --dump-step 1 --dump-min-sigma 10 --dump-limit 2");
    let expected = places("all")
        .into_iter()
        .filter(|&(sigma, step)| sigma >= 10.0 && step == 1);
    assert_eq!(places("some"), expected.take(2).collect::<Vec<_>>());

    assert_has(&dump("none --dump-limit 0"), &["would take about"]);
    assert_has(&dump("none --dump-step 99"), &["warning", "keep none"]);
    assert_has(&dump("none --method alg2"), &["warning", "no Newton step"]);
    assert_eq!(folder.path("none").read_dir().unwrap().count(), 0);
    folder.refuses(
        2,
        "denoise in.npy -o out.npy --dump-step 1",
        &["--dump-systems"],
    );
    folder.refuses(
        1,
        "denoise in.npy -o out.npy --dump-systems all",
        &["earlier dump"],
    );
    folder.refuses(
        1,
        "denoise in.npy -o out.npy --dump-systems in.npy",
        &["in.npy", "folder"],
    );
}

#[test]
fn inputs_pages_and_channels_keep_their_own_systems() {
    let folder = Folder::default();
    folder.save(
        "a.npy",
        &noisy(&ndarray::Array4::from_elem((2, 5, 6, 3), 0.5), 0.1),
    );
    folder.save_levels("a.pgm", &(noisy(&scene(5, 6), 0.05) * 255.0), 255);
    std::fs::create_dir(folder.path("out")).unwrap();
    folder.run(&format!(
        "denoise a.npy a.pgm -o out {COLD} --channels separate --dump-systems d --report s.json"
    ));
    let systems = systems(folder.path("d"));
    assert_eq!(systems.len(), newton_steps(&folder.json("s.json")));
    let solve = |system: &System| {
        (
            system.name().rsplit_once('_').unwrap().0.to_owned(),
            system.origin().solve,
        )
    };
    let solves: Vec<_> = systems.iter().map(solve).collect();
    assert!(solves.is_sorted());
    assert_eq!(BTreeSet::from_iter(solves).len(), 2 * 3 + 1);
}

#[test]
fn every_restoring_subcommand_dumps() {
    let folder = with_picture();
    let mut holed = folder.load("in.npy");
    holed[[4, 5]] = f64::NAN;
    folder.save("holed.npy", &holed);
    folder.save("pair.npy", &ndarray::array![[0.2, 0.9]]);
    folder.file("K.mtx", format!("{BANNER}{UPPER}"));
    for (command, width) in [
        ("deblur in.npy --kernel gaussian:0.5", 12),
        ("inpaint holed.npy", 12),
        ("zoom in.npy --factor 2", 24),
        ("restore pair.npy --operator K.mtx --size 2x1", 2),
    ] {
        let name = &command[..4];
        folder.run(&format!(
            "{command} -o out.npy --alpha1 0.05 --warm-start 0 --dump-systems {name} --dump-limit 1"
        ));
        assert_eq!(
            systems(folder.path(name))[0].matrix().grid().unwrap().width,
            width
        );
    }
}

#[test]
fn a_foreign_matrix_runs_and_a_failing_solver_is_a_row() {
    let folder = with_matrix("A.mtx");
    assert_eq!(
        System::read(folder.path("A.mtx")).unwrap().rhs(),
        [3.0, 3.0]
    );
    folder.file("B.mtx", format!("{BANNER}2 2 2\n1 2 1\n2 1 -1\n"));
    folder.file(
        "B_b.mtx",
        "%%MatrixMarket matrix array integer general\n2 1\n1\n0\n",
    );
    let solvers = "--linear-solver none-cg --linear-solver jacobi-gmres --linear-solver direct";
    let table = folder
        .run(&format!(
            "lab A.mtx B.mtx B_b.mtx {solvers} --report r.json --plot p.svg"
        ))
        .out;
    assert_has(
        &table,
        &["b = A·1", "cg needs a symmetric matrix", "singular"],
    );
    let ends: Vec<_> = rows(&folder.json("r.json"))
        .iter()
        .map(|row| (row.status, row.rhs_given))
        .collect();
    use LinearStatus::*;
    assert_eq!(
        ends[..3],
        [Refused, Converged, Converged].map(|status| (status, false))
    );
    assert_eq!(
        ends[3..],
        [Refused, SetupFailed, Converged].map(|status| (status, true))
    );
}

#[test]
fn bad_input_gets_one_line_and_touches_nothing() {
    let folder = with_matrix("A.mtx");
    folder.file("r.json", "an earlier report");
    let refuses = |code, line: &str, words: &[&str]| {
        folder.refuses(
            code,
            &format!("lab --linear-solver direct --csv r.json {line}"),
            words,
        );
    };
    let marked = |comment: &str| format!("{BANNER}% tgvsolve-system: {comment}\n{UPPER}");
    for (content, word) in [
        (format!("{BANNER}2 3 1\n1 1 1\n"), "square"),
        (format!("{BANNER}2 2 3\n1 1 1\n"), "truncated"),
        (format!("{BANNER}1 1 1\n1 1 1e-200\n"), "scale"),
        (marked("2"), "version"),
        (marked("1\n% sigma: NaN"), "sigma"),
        (marked("1\n% grid: 2 1"), "grid"),
        (marked("1\n% grid: 2 2 3"), "does not fit"),
    ] {
        folder.file("bad.mtx", content);
        refuses(1, "bad.mtx", &["bad.mtx", word]);
    }
    std::fs::create_dir(folder.path("empty")).unwrap();
    refuses(1, "empty", &["no .mtx file"]);
    refuses(1, "A.mtx missing.mtx", &["missing.mtx"]);
    refuses(1, "A.mtx --report A.mtx", &["also an input"]);
    refuses(1, "A.mtx --report r.json", &["several results"]);
    refuses(1, "A.mtx --plot nowhere/p.svg", &["nowhere"]);
    refuses(2, "A.mtx --tol 1", &["tolerance"]);
    refuses(2, "A.mtx --linear-solver amg-cg", &["amg", "schwarz"]);

    // One bad file does not stop the others.
    folder.exits(
        1,
        "lab bad.mtx A.mtx --linear-solver direct --report kept.json",
    );
    assert_eq!(rows(&folder.json("kept.json")).len(), 1);

    folder.file(
        "A_b.mtx",
        "%%MatrixMarket matrix array real general\n1 1\n1\n",
    );
    refuses(1, "A.mtx", &["A_b.mtx", "2 rows"]);
    refuses(1, "A.mtx --report A_b.mtx", &["also an input"]);
}

#[cfg(unix)]
#[test]
fn names_stay_text_in_every_format() {
    let name = "=1+1,\"<b>&\nsigma: 7";
    let folder = with_picture();
    std::fs::rename(folder.path("in.npy"), folder.path(name)).unwrap();
    let mut dump = folder.command(&format!(
        "denoise -o out.npy {COLD} --dump-systems . --dump-limit 1"
    ));
    assert!(dump.arg(name).output().unwrap().status.success());
    let dumped = &systems(folder.path(""))[0];
    assert_ne!(dumped.origin().sigma, Some(7.0));

    std::fs::rename(dumped.name(), folder.path(name)).unwrap();
    let mut lab = folder.command(
        "lab --linear-solver direct --report r.json --csv r.csv --history h.csv --plot p.svg",
    );
    let table = String::from_utf8(lab.arg(name).output().unwrap().stdout).unwrap();
    assert_eq!(table.lines().count(), 3);
    assert_eq!(rows(&folder.json("r.json"))[0].system, name);
    for file in ["r.csv", "h.csv"] {
        let cell = r#""'=1+1,""<b>&\nsigma: 7","direct","#;
        assert!(
            text(&folder, file)
                .lines()
                .skip(1)
                .all(|line| line.starts_with(cell))
        );
    }
    let svg = text(&folder, "p.svg");
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"));
}

/// Scales by the inverse diagonal, and fails unless it is called as the trait promises.
#[derive(Default)]
struct Diagonal(Option<Vec<f64>>);

impl Preconditioner for Diagonal {
    fn set_up(&mut self, matrix: &Matrix) -> tgvsolve::Result<()> {
        assert!(rayon::current_thread_index().is_some(), "outside the pool");
        assert!(
            self.0.replace(vec![0.0; matrix.size()]).is_none(),
            "analysed twice"
        );
        Ok(())
    }

    fn refresh(&mut self, matrix: &Matrix) -> tgvsolve::Result<()> {
        for (k, entry) in self.0.as_mut().unwrap().iter_mut().enumerate() {
            *entry = matrix.get(k, k);
            if *entry == 0.0 {
                return Err(Error::Factorization("a zero on the diagonal".into()));
            }
        }
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        let diagonal = self.0.as_ref().unwrap();
        (0..out.len()).for_each(|k| out[k] = residual[k] / diagonal[k]);
    }

    fn statistics(&self) -> Statistics {
        Statistics::new(7, 56)
    }
}

#[test]
fn a_preconditioner_from_outside_runs_in_a_solve_and_in_the_lab() {
    let solver = LinearSolver::custom("diagonal-bicgstab", Diagonal::default).unwrap();
    let settings = Settings::default()
        .preset(Preset::Paper)
        .linear_solver(solver.clone());
    let solution = tgvsolve::denoise(
        noisy(&scene(8, 8), 0.05).view(),
        Weights::new(0.05, 0.1),
        &settings,
    );
    assert!(solution.unwrap().converged());

    let system = System::read(format!("{STORED}.mtx")).unwrap();
    let row = Lab::default().repeat(3).run(&system, &solver).unwrap();
    assert_eq!(
        (row.status, row.factor_bytes, row.condition),
        (LinearStatus::Converged, 56, None)
    );
    let undeclared = LinearSolver::custom("diagonal-cg", Diagonal::default).unwrap();
    assert_eq!(
        Lab::default().run(&system, &undeclared).unwrap().status,
        LinearStatus::Refused
    );

    let late = Lab::default()
        .time_limit(Duration::ZERO)
        .run(&system, &solver)
        .unwrap();
    assert_eq!((late.status, late.iterations), (LinearStatus::Stopped, 1));
    assert_has(&late.note.unwrap(), &["time limit"]);
}
