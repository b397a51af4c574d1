//! The solver against things that share no code with it.

mod against_clarabel;
mod back_ends;
mod behaviour;
mod choices;
mod jump;
mod linear_solvers;
mod metrics;
mod models;
mod narrow;
mod oracle;
mod own_operator;
mod random_problems;
mod reference;
mod refusals;
mod robustness;
mod sample_systems;
mod total_variation;
mod weights;

use ndarray::{ArrayView, Dimension};
use tgvsolve::Settings;

/// The two back ends that every problem must work with.
const BACK_ENDS: [&str; 2] = ["direct", "ilu-bicgstab"];

fn newton(linear_solver: &str, tolerance: f64) -> Settings {
    Settings::default()
        .tolerance(tolerance)
        .linear_solver(linear_solver.parse().unwrap())
}

fn largest_difference<D: Dimension>(
    left: ArrayView<'_, f64, D>,
    right: ArrayView<'_, f64, D>,
) -> f64 {
    assert_eq!(left.shape(), right.shape());
    let differences = left
        .iter()
        .zip(right)
        .map(|(left, right)| (left - right).abs());
    differences.max_by(f64::total_cmp).unwrap()
}
