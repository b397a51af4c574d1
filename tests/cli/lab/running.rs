//! `tgvsolve lab` on dumped and foreign matrices.

use crate::common_cli::{Folder, assert_has};
use tgvsolve::lab::System;
use tgvsolve::linear::LinearStatus;

use super::{BANNER, COLD, UPPER, newton_steps, rows, text, with_picture};

fn with_matrix(name: &str) -> Folder {
    let folder = Folder::default();
    folder.file(name, format!("{BANNER}% grid: not ours\n{UPPER}"));
    folder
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
    let dumped = &super::systems(folder.path(""))[0];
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
