//! The version-1 system and lab report keep loading.

use crate::common_cli::{Folder, assert_has};
use serde_json::Value;
use std::collections::BTreeSet;
use tgvsolve::lab::{Lab, System};
use tgvsolve::linear::{Grid, LinearStatus};

use super::{STORED, rows, text};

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
