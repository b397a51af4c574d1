//! What a researcher's own code gets from a Newton system, and what the lab says of its results.

use tgvsolve::MatrixForm::{Nonsymmetric, Symmetric};
use tgvsolve::lab::Lab;
use tgvsolve::linear::{LinearStatus, Matrix};
use tgvsolve::{Border, DataTerm, LinearSolver, Problem, Settings, WarmStart, Weights};

use crate::sample_systems::*;

#[test]
fn the_parts_add_up_to_the_matrix() {
    let (data, kernel) = (
        picture(7, 9, 2).abs(),
        ndarray::array![[0.2, 0.5, 0.3]].into_dyn(),
    );
    for (term, form) in [
        (DataTerm::L2, Nonsymmetric),
        (DataTerm::L1, Symmetric),
        (DataTerm::Poisson, Symmetric),
    ] {
        let builder = Problem::builder(data.view()).data_term(term).max(0.5);
        let system = newton(
            &builder.deblur(kernel.view(), Border::Free).unwrap(),
            form,
            64.0,
        );
        let parts = system.matrix().splitting().unwrap();
        let [a, b, w] = [parts.a(), parts.b(), parts.w()].map(|part| part.to_dense());
        let difference = a + b.t().dot(&w).dot(&b) - system.matrix().view().to_dense();
        assert!(difference.iter().all(|value| value.abs() < 1e-11), "{term}");

        let (names, rows): (Vec<_>, Vec<_>) = parts.terms().unzip();
        assert_eq!(names.contains(&"data"), term != DataTerm::L2);
        assert_eq!(
            (names[names.len() - 1], rows[rows.len() - 1].end),
            ("max", b.nrows())
        );
        let regularizer = 0..rows[1].end;
        let active = regularizer
            .clone()
            .filter(|&row| parts.active()[row])
            .count();
        assert!(0 < active && active < regularizer.len(), "{term}: {active}");
        for row in regularizer {
            let is_stiff = w[(row, row)] == parts.sigma();
            assert_ne!(parts.active()[row], is_stiff, "{term}, row {row}");
        }
    }
}

#[test]
fn the_error_in_x_is_the_distance_from_a_dense_solve() {
    let system = denoising((9, 10, 1), Symmetric, 65536.0);
    for spec in ["jacobi-cg", "ilu2-cg", "none-gmres:maxiter=3", "direct"] {
        let (row, x) = Lab::default()
            .solve(&system, &spec.parse().unwrap())
            .unwrap();
        let expected = relative_distance(&x, &dense_solution(&system));
        assert!((row.error.unwrap() - expected).abs() < 1e-8, "{row:?}");
    }
    let singular = with_random_rhs("singular", matrix(2, [(0, 0, 1.0)]));
    let row = Lab::default().run(&singular, &"none-gmres".parse().unwrap());
    assert_eq!(row.unwrap().error, None);
}

#[test]
fn a_solver_of_the_callers_that_stops_short_is_not_called_singular() {
    let timid = LinearSolver::function(|matrix: &Matrix, rhs, _, x| {
        (0..x.len()).for_each(|k| x[k] = 0.2 * rhs[k] / matrix.get(k, k));
    });
    let row = Lab::default().run(&denoising((8, 8, 1), Symmetric, 64.0), &timid);
    assert_eq!(row.unwrap().status, LinearStatus::StoppedShort);

    let settings = Settings::default().linear_solver(timid).max_newton_steps(5);
    let settings = settings.warm_start(WarmStart::Sweeps(0));
    let solution = tgvsolve::denoise(picture(8, 8, 1).view(), Weights::new(0.05, 0.1), &settings);
    let remedies = solution.unwrap().reports()[0].remedies.join("; ");
    assert!(
        remedies.contains("stopped_short") && !remedies.contains("singular"),
        "{remedies}"
    );
}
