use ndarray::Array2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tgvsolve::MatrixForm::{Nonsymmetric, Symmetric};
use tgvsolve::lab::System;
use tgvsolve::linear::{LinearStatus, Matrix};
use tgvsolve::{Border, KrylovTolerance, Problem, Session, WarmStart, Weights, gaussian_kernel};

use crate::sample_systems::*;

/// `mass · I + GᵀG`, where each row of G has three random entries within `band` of each other.
fn random_definite(size: usize, band: usize, mass: f64, seed: u64) -> Matrix {
    let mut values = noise(seed);
    let mut list: Vec<Entry> = (0..size).map(|k| (k, k, mass)).collect();
    for first in 0..size {
        let row = [(); 3].map(|()| {
            let offset = (1e6 * values.next().unwrap()).abs() as usize % (band + 1);
            ((first + offset).min(size - 1), values.next().unwrap())
        });
        list.extend(row.iter().flat_map(|a| row.map(|b| (a.0, b.0, a.1 * b.1))));
    }
    matrix(size, list)
}

fn scaled(system: &System, factor: f64) -> Matrix {
    let list = entries(system.matrix()).map(|(row, column, value)| (row, column, factor * value));
    let grid = system.matrix().grid().unwrap();
    matrix(system.rhs().len(), list).with_grid(grid).unwrap()
}

#[test]
fn the_iterations_and_the_size_do_not_grow_with_sigma() {
    for sigma in [64.0, 16384.0, 4194304.0] {
        let system = denoising((40, 40, 1), Symmetric, sigma);
        let (row, _) = converge(&system, "ilu2-cg", 1e-4);
        assert!(row.iterations <= 12 && row.note.is_none(), "{row:?}");
        let complete = converge(&system, "direct", 1e-4).0;
        assert!(2 * row.factor_bytes < complete.factor_bytes, "{row:?}");
    }
}

#[test]
fn blurs_zooms_and_holes_take_at_most_25_iterations_at_any_sigma() {
    let (data, small) = (picture(26, 26, 1), picture(9, 9, 1));
    let kernel = gaussian_kernel(0.7).unwrap().into_dyn();
    let hole = Array2::from_shape_fn((26, 26), |(y, x)| {
        (5..20).contains(&y) && (7..22).contains(&x)
    });
    let builder = || Problem::builder(data.view());
    let problems = [
        builder().deblur(kernel.view(), Border::Mirror),
        builder().deblur(kernel.view(), Border::Free),
        builder().inpaint(Some(hole.view().into_dyn())),
        Problem::zoom(small.view(), 4),
    ];
    for (index, problem) in problems.into_iter().enumerate() {
        let (problem, weights) = (problem.unwrap(), Weights::new(0.005, 0.01));
        let settings = crate::newton("ilu2-cg", 1e-8).warm_start(WarmStart::Sweeps(0));
        let settings = settings.krylov_tolerance(KrylovTolerance::Fixed(1e-4));
        let mut in_the_lab = Vec::new();
        let session = Session::new(&problem, &weights, &settings).on_system(|system| {
            if system.step == 1 {
                let system = System::capture("first", system)?;
                in_the_lab.push(converge(&system, "ilu2-cg", 1e-4).0.iterations);
            }
            Ok(())
        });
        let solution = session.solve().unwrap();
        assert!(solution.converged() && in_the_lab.len() > 4);
        assert!(
            in_the_lab.iter().all(|&count| count <= 25),
            "{index}: {in_the_lab:?}"
        );
        for step in &solution.reports()[0].outer {
            assert!(
                step.krylov_iterations <= 25 * step.newton_steps,
                "{index}: {step:?}"
            );
        }
    }
}

#[test]
fn the_symmetric_part_serves_the_papers_matrix() {
    let system = denoising((24, 24, 1), Nonsymmetric, 65536.0);
    let iterations = |spec| converge(&system, spec, 1e-4).0.iterations;
    assert!(iterations("ilu2-bicgstab") <= 12);
    assert!(iterations("ilu2-gmres") <= 24);
}

#[test]
fn the_thresholds_follow_the_mass_or_else_the_diagonal() {
    let system = denoising((20, 20, 1), Symmetric, 4096.0);
    let run = |matrix: Matrix| {
        let (row, _) = converge(&with_random_rhs("scaled", matrix), "ilu2-cg", 1e-6);
        (row.iterations, row.factor_bytes)
    };
    // Powers of four scale the factor exactly.
    let factors = [4_f64.powi(-20), 1.0, 4_f64.powi(20)];
    let with_mass = factors.map(|factor| run(scaled(&system, factor).with_mass(factor).unwrap()));
    let without = factors.map(|factor| run(scaled(&system, factor)));
    assert_eq!((with_mass, without), ([with_mass[1]; 3], [without[1]; 3]));
    assert!(with_mass[1].0 < without[1].0, "{with_mass:?} {without:?}");
    for mass in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(scaled(&system, 1.0).with_mass(mass).is_err());
    }
}

#[test]
fn a_failed_pivot_gets_more_compensation_and_says_so() {
    // Without its weakest coupling, this definite matrix has the determinant 1 − 2 · 0.8².
    let lower = [(1, 0, 0.8), (2, 1, 0.8), (2, 0, 0.5)];
    let mirrored = lower.map(|(row, column, value)| (column, row, value));
    let list = [lower, mirrored, [0, 1, 2].map(|k| (k, k, 1.0))].concat();
    let system = with_random_rhs("three", matrix(3, list).with_mass(1.0).unwrap());
    let (row, _) = converge(&system, "ilu2-cg:keep=0,drop=0.6,compensation=0", 1e-10);
    assert!(row.note.unwrap().contains("more compensation"));

    let indefinite = with_random_rhs("indefinite", matrix(2, [(0, 0, 1.0), (1, 1, -1.0)]));
    let (row, _) = solve(&indefinite, "ilu2-gmres", 1e-10);
    assert_eq!(row.status, LinearStatus::SetupFailed);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let system = denoising((30, 33, 1), Symmetric, 1024.0);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| converge(&system, "ilu2-bicgstab", 1e-8).1)
    };
    assert_eq!(on(1), on(3));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Any band gives another split into two sides and a middle.
    #[test]
    fn without_thresholds_it_is_the_cholesky_factor(
        nodes in 1..40_usize,
        band in 0..60_usize,
        block in prop::sample::select(&[1, 3, 4][..]),
        seed: u64,
    ) {
        let system = with_random_rhs("banded", random_definite(nodes * block, band, 1.0, seed));
        let spec = format!("ilu2-cg:keep=0,drop=0,block={block},maxiter=1");
        let (_, x) = converge(&system, &spec, 1e-5);
        prop_assert!(relative_distance(&x, &dense_solution(&system)) < 1e-5);
    }

    #[test]
    fn with_full_compensation_no_pivot_fails(
        nodes in 1..30_usize,
        band in 0..20_usize,
        block in prop::sample::select(&[1, 3, 4][..]),
        (keep, drop) in (0.0..30.0, 0.0..300.0),
        seed: u64,
    ) {
        let matrix = random_definite(nodes * block, band, 1e-3, seed).with_mass(1e-3).unwrap();
        let system = with_random_rhs("stiff", matrix);
        let spec = format!("ilu2-cg:keep={keep},drop={drop},compensation=1,block={block}");
        let (row, x) = converge(&system, &spec, 1e-10);
        prop_assert_eq!((row.shift, row.note), (0.0, None));
        prop_assert!(relative_distance(&x, &dense_solution(&system)) < 1e-5);
    }
}
