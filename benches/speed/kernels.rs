//! Each kernel against what this machine can stream from memory, or multiply in dense blocks.

use std::time::Instant;

use faer::{Accum, Mat, Par};
use rayon::prelude::*;
use tgvsolve::{KrylovTolerance, Method, Result, Settings};

use crate::linear::measure;
use crate::subject::{Subject, cold, table, weights};

/// Large enough that the matrix and its factors lie beyond the caches.
const SIDE: usize = 512;
const PIXELS: f64 = (SIDE * SIDE) as f64;
/// Counted in the sweeps' kernel, with a root and a division as one each.
const SWEEP_FLOPS: f64 = 98.0;

fn least_seconds(mut work: impl FnMut() + Send) -> f64 {
    let mut timed = |_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    };
    (0..5).map(&mut timed).fold(f64::INFINITY, f64::min)
}

/// Bytes a second, reading three arrays and writing one of them.
fn bandwidth() -> f64 {
    const LENGTH: usize = 1 << 24;
    let (mut a, b, c) = (vec![1.0; LENGTH], vec![2.0; LENGTH], vec![3.0_f64; LENGTH]);
    let triad = || {
        (&mut a, &b, &c)
            .into_par_iter()
            .for_each(|(a, b, c)| *a += b * c)
    };
    32.0 * LENGTH as f64 / least_seconds(triad)
}

/// Flops a second of faer's dense product in double precision, one on each thread.
fn flop_rate() -> f64 {
    const ORDER: usize = 768;
    let factor = Mat::from_fn(ORDER, ORDER, |i, j| 1.0 / (1 + i + j) as f64);
    let mut products = vec![factor.clone(); rayon::current_num_threads()];
    let flops = 2.0 * (products.len() * ORDER.pow(3)) as f64;
    let multiply = |product: &mut Mat<f64>| {
        faer::linalg::matmul::matmul(product, Accum::Replace, &factor, &factor, 1.0, Par::Seq)
    };
    flops / least_seconds(|| products.par_iter_mut().for_each(multiply))
}

pub fn run(subject: &Subject) -> Result<()> {
    let (bandwidth, flop_rate) = (bandwidth(), flop_rate());
    let title = format!(
        "Kernels at {SIDE}², against {:.1} GB/s and {:.0} GFlop/s",
        1e-9 * bandwidth,
        1e-9 * flop_rate
    );
    table(&title, &["kernel", "ms", "rate", "share"]);
    let show = |name: &str, seconds: f64, amount: f64, (unit, peak): (&str, f64)| {
        let rate = amount / seconds;
        println!(
            "| {name} | {:.2} | {:.1} {unit} | {:.0} % |",
            1e3 * seconds,
            1e-9 * rate,
            100.0 * rate / peak
        );
    };
    let (streaming, double, single) = (
        ("GB/s", bandwidth),
        ("GFlop/s", flop_rate),
        ("GFlop/s", 2.0 * flop_rate),
    );

    // The first sweeps run in single precision, and those beyond a residual of 1e-5 with defect correction.
    let history = subject
        .solve(
            SIDE,
            &weights(),
            &Settings::default().tolerance(2e-6).method(Method::Alg2),
        )?
        .history;
    for (name, range, peak) in [
        ("sweep, f32", 1e-4..1e-2, single),
        ("sweep, f32 with defect correction", 0.0..5e-6, single),
    ] {
        let spans = history
            .windows(2)
            .filter(|pair| range.contains(&pair[0].residual));
        let each = spans
            .filter(|pair| pair[1].sweeps > pair[0].sweeps)
            .map(|pair| {
                (pair[1].seconds - pair[0].seconds) / (pair[1].sweeps - pair[0].sweeps) as f64
            });
        show(
            name,
            each.fold(f64::INFINITY, f64::min),
            SWEEP_FLOPS * PIXELS,
            peak,
        );
    }

    let system = &subject.systems(SIDE, cold("ilu-bicgstab")?, &[1024.0])?[0];
    let matrix_bytes = 12.0 * system.matrix().entry_count() as f64;
    let vector_bytes = 8.0 * system.matrix().size() as f64;
    let plain = measure(system, "none-cg:maxiter=100", 2)?;
    show(
        "CG iteration: one product",
        plain.solve_seconds / plain.iterations as f64,
        matrix_bytes + 14.0 * vector_bytes,
        streaming,
    );
    let ilu = measure(system, "iluk-cg", 2)?;
    let ilu_bytes = matrix_bytes + ilu.factor_bytes as f64;
    show(
        "CG iteration with ILU",
        ilu.solve_seconds / ilu.iterations as f64,
        ilu_bytes + 20.0 * vector_bytes,
        streaming,
    );
    show("ILU factorization", ilu.setup_seconds, ilu_bytes, streaming);

    // George's count for nested dissection of a grid, with three unknowns a point.
    let flops = 2.0 * 829.0 / 84.0 * (3.0 * SIDE as f64).powi(3);
    let direct = measure(system, "direct", 2)?;
    show(
        "Cholesky factorization",
        direct.setup_seconds,
        flops,
        double,
    );
    show(
        "its solve",
        direct.solve_seconds,
        2.0 * direct.factor_bytes as f64 + matrix_bytes,
        streaming,
    );
    show(
        "`dissection` factorization",
        measure(system, "dissection-cg", 2)?.setup_seconds,
        flops,
        single,
    );

    let hasty = cold("jacobi-cg")?
        .krylov_tolerance(KrylovTolerance::Fixed(0.9))
        .max_newton_steps(4);
    let history = subject.solve(SIDE, &weights(), &hasty)?.history;
    let step = history
        .windows(2)
        .map(|pair| pair[1].seconds - pair[0].seconds)
        .fold(f64::INFINITY, f64::min);
    show(
        "Newton step with one CG iteration",
        step,
        3.0 * matrix_bytes + 100.0 * vector_bytes,
        streaming,
    );
    Ok(())
}
