//! The caller's own K, given as functions.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{ArrayView1, Ix2};
use sprs::{CsMat, TriMat};
use tgvsolve::{Error, LinearOperator, Problem, Result, Settings, Weights};

use crate::random_problems::noisy_scene;
use crate::refusals::assert_refused;
use crate::{BACK_ENDS, largest_difference, newton};

const SHAPE: [usize; 2] = [9, 11];

struct Functions {
    matrix: CsMat<f64>,
    shows_matrix: bool,
    /// The factor on the adjoint.
    slip: f64,
    calls_left: AtomicUsize,
}

fn functions() -> Functions {
    let count = SHAPE[0] * SHAPE[1];
    let mut matrix = TriMat::new((count, count));
    for row in 0..count {
        matrix.add_triplet(row, row, 0.7);
        matrix.add_triplet(row, (row + SHAPE[1] + 1) % count, 0.3);
    }
    Functions {
        matrix: matrix.to_csr(),
        shows_matrix: false,
        slip: 1.0,
        calls_left: usize::MAX.into(),
    }
}

impl LinearOperator for Functions {
    fn apply(&self, u: &[f64], out: &mut [f64]) -> Result<()> {
        if self.calls_left.fetch_sub(1, Ordering::Relaxed) == 0 {
            return Err(Error::operator(std::io::Error::other("the scanner is off")));
        }
        out.copy_from_slice(&(&self.matrix * &ArrayView1::from(u)).to_vec());
        Ok(())
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) -> Result<()> {
        let product = &self.matrix.transpose_view() * &ArrayView1::from(r);
        out.copy_from_slice(&(self.slip * product).to_vec());
        Ok(())
    }

    fn matrix(&self) -> Option<CsMat<f64>> {
        self.shows_matrix.then(|| self.matrix.clone())
    }
}

fn problem(functions: Functions) -> Result<Problem<Ix2>> {
    let data = noisy_scene(SHAPE[0], SHAPE[1], 0);
    Problem::builder(data.view()).invert(Arc::new(functions), &SHAPE)
}

fn weights() -> Weights {
    Weights::new(0.02, 0.04).nu(0.01)
}

#[test]
fn functions_give_what_their_matrix_gives() {
    let data = noisy_scene(SHAPE[0], SHAPE[1], 0);
    let by_matrix = Problem::restore(data.view(), functions().matrix.view(), SHAPE.into()).unwrap();
    let expected = by_matrix.solve(&weights(), &newton("direct", 1e-10));
    let expected = expected.unwrap().into_image();
    let ways = BACK_ENDS.map(|name| (true, newton(name, 1e-8)));
    for (shows_matrix, settings) in ways
        .into_iter()
        .chain([(false, Settings::default().tolerance(1e-8))])
    {
        let problem = problem(Functions {
            shows_matrix,
            ..functions()
        });
        let solution = problem.unwrap().solve(&weights(), &settings).unwrap();
        assert!(solution.converged());
        assert!(largest_difference(solution.image(), expected.view()) < 1e-5);
    }
}

#[test]
fn newtons_method_is_refused_without_a_matrix() {
    let problem = problem(functions()).unwrap();
    assert_refused(problem.solve(&weights(), &newton("direct", 1e-6)), "matrix");
}

#[test]
fn a_wrong_adjoint_is_refused() {
    assert_refused(
        problem(Functions {
            slip: 1.01,
            ..functions()
        }),
        "adjoint",
    );
    assert_refused(
        problem(Functions {
            slip: f64::NAN,
            ..functions()
        }),
        "finite",
    );
}

#[test]
fn an_error_of_the_operator_ends_the_solve_whenever_it_comes() {
    for calls in [0, 10, 33, 40, 60, 100] {
        let calls_left = calls.into();
        let settings = Settings::default().tolerance(1e-10);
        let result = problem(Functions {
            calls_left,
            ..functions()
        })
        .and_then(|problem| problem.solve(&weights(), &settings));
        assert_refused(result, "the scanner is off");
    }
}
