//! Restores an image through an operator that is given as two functions.
//!
//!     cargo run --release --example custom_operator

use std::sync::Arc;

use ndarray::Array2;
use tgvsolve::{LinearOperator, Problem, Result, Settings, Weights};

/// A sensor that adds each two neighbours in a row.
struct Binning;

impl LinearOperator for Binning {
    fn apply(&self, u: &[f64], out: &mut [f64]) -> Result<()> {
        (out.iter_mut().zip(u.chunks(2))).for_each(|(sum, pair)| *sum = pair[0] + pair[1]);
        Ok(())
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) -> Result<()> {
        (out.chunks_mut(2).zip(r)).for_each(|(pair, &sum)| pair.fill(sum));
        Ok(())
    }
}

fn main() -> Result<()> {
    let data = Array2::from_shape_fn((32, 16), |(y, x)| f64::from(2 * x > y));
    let problem = Problem::builder(data.view()).invert(Arc::new(Binning), &[32, 32])?;
    let solution = problem.solve(&Weights::new(0.01, 0.02), &Settings::default())?;
    println!("{}: {:.2}", solution.status(), solution.image().row(16));
    Ok(())
}
