//! A preconditioner from outside the library.

use crate::common_cli::{assert_has, noisy, scene};
use std::time::Duration;
use tgvsolve::lab::{Lab, System};
use tgvsolve::linear::{LinearStatus, Matrix, Preconditioner, Statistics};
use tgvsolve::{Error, LinearSolver, Preset, Settings, Weights};

use super::STORED;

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
