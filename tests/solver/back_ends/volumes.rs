use ndarray::{Array3, Ix3};
use tgvsolve::MatrixForm::{self, Nonsymmetric, Symmetric};
use tgvsolve::lab::{Dump, System, find_systems};
use tgvsolve::linear::Grid;
use tgvsolve::{Error, NewtonSystem, Problem, Session, Settings, WarmStart, Weights};

use crate::sample_systems::*;

/// A noisy ramp with a step in it.
fn volume(shape: (usize, usize, usize)) -> Problem<Ix3> {
    let mut noise = noise(9);
    let data = Array3::from_shape_fn(shape, |(z, y, x)| {
        let step = if 2 * x + z > shape.2 { 0.4 } else { 0.0 };
        0.02 * y as f64 + step + 0.05 * noise.next().unwrap()
    });
    Problem::builder(data.view()).volume().denoise().unwrap()
}

/// Shows the third system of a cold run from σ = 256.
fn third_system(
    problem: &Problem<Ix3>,
    form: MatrixForm,
    mut show: impl FnMut(&NewtonSystem<'_>) + Send,
) {
    let settings = Settings::default()
        .warm_start(WarmStart::Sweeps(0))
        .sigma_start(256.0);
    let settings = settings
        .matrix_form(form)
        .tolerance(1e-12)
        .max_newton_steps(3);
    let (weights, mut count) = (Weights::new(0.05, 0.1), 0);
    let session = Session::new(problem, &weights, &settings).on_system(|system| {
        count += 1;
        if count == 3 {
            show(system);
        }
        Ok(())
    });
    assert_eq!(session.solve().unwrap().reports()[0].newton_steps, 3);
}

fn system(shape: (usize, usize, usize), form: MatrixForm) -> System {
    let mut captured = None;
    third_system(&volume(shape), form, |system| {
        captured = System::capture("volume", system).ok()
    });
    captured.unwrap()
}

#[test]
fn every_factorization_agrees_with_a_dense_solve() {
    for form in [Symmetric, Nonsymmetric] {
        for shape in [(5, 6, 4), (1, 7, 5), (9, 1, 3), (2, 2, 17)] {
            let system = system(shape, form);
            let expected = dense_solution(&system);
            for spec in [
                "direct",
                "direct:factor=faer",
                "dissection-bicgstab",
                "iluk-gmres",
                "ilu2-bicgstab",
                "schwarz-gmres:tile=3,overlap=1",
            ] {
                let (row, x) = converge(&system, spec, 1e-10);
                assert!(relative_distance(&x, &expected) < 1e-7, "{row:?}");
                assert!(
                    !spec.starts_with("direct") || row.iterations == 1,
                    "{row:?}"
                );
            }
        }
    }
}

/// Its largest fronts are multiplied in pieces.
#[test]
fn the_dissection_of_a_cube_fills_less_than_minimum_degree() {
    let system = system((16, 16, 16), Symmetric);
    let [ours, faers] =
        ["direct", "direct:factor=faer-amd"].map(|spec| converge(&system, spec, 1e-10).0);
    assert!(
        ours.iterations == 1 && ours.fill < faers.fill,
        "{ours:?} {faers:?}"
    );
    let (incomplete, _) = converge(&system, "ilu2-cg", 1e-4);
    assert!(
        5 * incomplete.factor_bytes < ours.factor_bytes,
        "{incomplete:?}"
    );
}

#[test]
fn a_dump_keeps_the_grid_and_the_mass() {
    let folder = tempfile::tempdir().unwrap();
    let (mut dump, mut captured) = (Dump::new(&folder, "volume").unwrap(), None);
    third_system(&volume((3, 4, 5)), Symmetric, |system| {
        dump.write(system).unwrap();
        captured = System::capture("volume", system).ok();
    });
    let read = System::read(&find_systems(&[&folder]).unwrap()[0]).unwrap();
    assert_eq!(read.matrix().grid(), Some(Grid::volume(5, 4, 3, 4)));
    assert_eq!(read.matrix().mass(), Some(1.0));
    let solution = |system| converge(system, "ilu2-cg", 1e-8).1;
    assert_eq!(solution(&read), solution(&captured.unwrap()));
}

#[test]
fn a_volume_too_large_for_direct_is_refused_with_a_solver_that_fits() {
    let (problem, weights) = (volume((64, 64, 64)), Weights::new(0.05, 0.1));
    let check = |spec: &str| {
        let settings = Settings::default().linear_solver(spec.parse().unwrap());
        Session::new(&problem, &weights, &settings.max_memory(4_000_000_000)).check()
    };
    assert!(check("ilu-bicgstab").is_ok());
    match check("direct") {
        Err(Error::Memory { needed, advice, .. }) => {
            assert!(
                needed > 10_000_000_000 && advice.contains("ilu2"),
                "{needed} {advice}"
            );
        }
        other => panic!("{other:?}"),
    }
}
