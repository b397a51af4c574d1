//! Parallel-beam tomography from few angles: a sparse K of your own.
//!
//!     cargo run --release --example tomography -- restored.npy

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView1};
use sprs::{CsMat, TriMat};
use tgvsolve::quality::{add_noise, psnr};
use tgvsolve::{Problem, Result, Settings, Weights};

const SIDE: usize = 128;
const ANGLES: usize = 30;
/// Enough to cover the diagonal.
const DETECTORS: usize = 184;

/// The position of a pixel, from the middle of the image.
fn centred(at: usize) -> f64 {
    at as f64 - 0.5 * (SIDE - 1) as f64
}

/// At each angle, a pixel falls on the two nearest detectors.
fn projector() -> CsMat<f64> {
    let mut matrix = TriMat::new((ANGLES * DETECTORS, SIDE * SIDE));
    for angle in 0..ANGLES {
        let (sin, cos) = (PI * angle as f64 / ANGLES as f64).sin_cos();
        for pixel in 0..SIDE * SIDE {
            let at = cos * centred(pixel % SIDE) + sin * centred(pixel / SIDE);
            let at = at + 0.5 * (DETECTORS - 1) as f64;
            let row = angle * DETECTORS + at as usize;
            matrix.add_triplet(row, pixel, (1.0 - at.fract()) / SIDE as f64);
            matrix.add_triplet(row + 1, pixel, at.fract() / SIDE as f64);
        }
    }
    matrix.to_csr()
}

/// A shaded disc with a bright and a dark inclusion.
fn phantom() -> Array2<f64> {
    Array2::from_shape_fn((SIDE, SIDE), |(y, x)| {
        let [x, y] = [x, y].map(|at| centred(at) / SIDE as f64);
        let disc = |left: f64, up: f64, radius| f64::from((x + left).hypot(y + up) < radius);
        (0.5 + 0.5 * x) * disc(0.0, 0.0, 0.45) + 0.4 * disc(0.15, 0.1, 0.12)
            - 0.4 * disc(-0.15, -0.15, 0.08)
    })
}

fn main() -> Result<()> {
    let (truth, projector) = (phantom(), projector());
    let exact = &projector * &ArrayView1::from(truth.as_slice().unwrap_or_default());
    let exact = Array2::from_shape_fn((ANGLES, DETECTORS), |(a, d)| exact[a * DETECTORS + d]);
    let sinogram = add_noise(exact.view(), 0.002, 0)?;

    let builder = Problem::builder(sinogram.view()).min(0.0);
    let problem = builder.restore(projector.view(), &[SIDE, SIDE])?;
    let weights = Weights::new(1e-4, 2e-4).tikhonov(0.0);
    let solution = problem.solve(&weights, &Settings::default())?;

    let report = &solution.reports()[0];
    println!(
        "{} after {} sweeps in {:.2} s, {:.1} dB from the truth",
        report.status,
        report.sweeps,
        report.seconds,
        psnr(solution.image(), truth.view(), 1.0)?
    );
    match std::env::args_os().nth(1) {
        Some(path) => tgvsolve::io::write_array(path, solution.image().into_dyn()),
        None => Ok(()),
    }
}
