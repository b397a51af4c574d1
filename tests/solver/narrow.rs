//! Narrow, tall images and volumes, which are solved with their axes swapped.

use ndarray::{ArrayD, IxDyn};
use tgvsolve::{Border, DataTerm, Method, Problem, Session, Settings, Weights};

fn pattern(shape: &[usize], seed: usize) -> ArrayD<f64> {
    let count: usize = shape.iter().product();
    let value = |k: usize| 0.2 + (k * k * seed % 23) as f64 / 100.0 + (k / 97 % 3) as f64 / 4.0;
    ArrayD::from_shape_vec(shape, (0..count).map(value).collect()).unwrap()
}

/// A solve that shows its systems keeps its axes, so it judges the state in the caller's order.
fn assert_optimal(case: &str, problem: &Problem<IxDyn>, weights: &Weights) {
    let solution = problem.solve(weights, &Settings::default().tolerance(1e-5));
    let solution = solution.unwrap();
    assert!(solution.converged(), "{case}");
    let settings = Settings::default().method(Method::Alg2).max_sweeps(0);
    let resumed = || Session::new(problem, weights, &settings).start_from(solution.state());
    for session in [resumed().on_system(|_| Ok(())), resumed()] {
        let ratio = session.solve().unwrap().residual() / solution.residual();
        assert!((ratio - 1.0).abs() < 1e-6, "{case}: {ratio}");
    }
}

#[test]
fn the_state_is_optimal_in_the_callers_axes() {
    let shapes: [(&[usize], &[f64]); 5] = [
        (&[300, 1], &[1.0, 1.0]),
        (&[140, 3, 2], &[0.7, 1.0]),
        (&[130, 3, 2], &[2.0, 1.3, 1.0]),
        (&[2, 130, 3], &[1.0, 1.0, 1.0]),
        (&[128, 1, 1], &[1.0, 1.0, 1.0]),
    ];
    for (shape, spacing) in shapes {
        let (data, grid) = (pattern(shape, 5), &shape[..spacing.len()]);
        let builder = || match grid.len() {
            2 => Problem::builder(data.view()).spacing(spacing),
            _ => Problem::builder(data.view()).volume().spacing(spacing),
        };
        let sides: Vec<_> = grid
            .iter()
            .map(|&side| (side / 40).max(side.min(2)))
            .collect();
        let kernel = pattern(&sides, 3) / pattern(&sides, 3).sum();
        let holes = pattern(grid, 7).mapv(|value| value > 0.8);
        let problems = [
            ("denoise", builder().denoise()),
            ("l1", builder().data_term(DataTerm::L1).max(0.8).denoise()),
            ("inpaint", builder().inpaint(Some(holes.view()))),
            ("deblur", builder().deblur(kernel.view(), Border::Mirror)),
            ("free", builder().deblur(kernel.view(), Border::Free)),
            ("zoom", builder().zoom(&[2, 1, 3][..grid.len()])),
        ];
        for (name, problem) in problems {
            let weights = Weights::new(0.05, 0.1).nu(0.01);
            assert_optimal(&format!("{name} {shape:?}"), &problem.unwrap(), &weights);
        }
    }
}

#[test]
fn a_map_of_weights_is_swapped_with_the_image() {
    let problem = Problem::denoise(pattern(&[150, 4], 5).view()).unwrap();
    let map = (0.1 * pattern(&[150, 4], 11))
        .into_dimensionality()
        .unwrap();
    let weights = Weights::new(0.05, 0.1).alpha1_map(map.view());
    assert_optimal("map", &problem, &weights);
}
