//! Small linear systems, and dense arithmetic to check solvers against.

use faer::Mat;
use faer::linalg::solvers::Solve;
use ndarray::Array3;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use tgvsolve::lab::{Lab, Row, System};
use tgvsolve::linear::{Grid, LinearStatus, Matrix};
use tgvsolve::{Channels, MatrixForm, Method, Problem, Session, Settings, WarmStart, Weights};

pub type Entry = (usize, usize, f64);

pub fn noise(seed: u64) -> impl Iterator<Item = f64> {
    StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(seed))
}

/// A noisy ramp with a step in it.
pub fn picture(height: usize, width: usize, channels: usize) -> Array3<f64> {
    let mut noise = noise(7);
    Array3::from_shape_fn((height, width, channels), |(y, x, channel)| {
        let step = if 2 * x > width { 0.4 } else { 0.0 };
        0.02 * (y + channel) as f64 + step + 0.05 * noise.next().unwrap()
    })
}

/// The last Newton system of a cold run whose σ is at most `sigma`.
pub fn newton(problem: &Problem<ndarray::Ix3>, form: MatrixForm, sigma: f64) -> System {
    let weights = Weights::new(0.05, 0.1).channels(Channels::Coupled);
    let settings = Settings::default()
        .method(Method::Alm)
        .warm_start(WarmStart::Sweeps(0))
        .sigma_start(4.0)
        .matrix_form(form)
        .tolerance(1e-12)
        .linear_solver("direct:factor=faer-amd".parse().unwrap());
    let mut last = None;
    let name = format!("{form:?} Newton system of size {:?}", problem.size());
    let _interrupted = Session::new(problem, &weights, &settings)
        .on_system(|system| {
            if system.sigma <= sigma {
                last = Some(System::capture(&name, system)?);
            }
            Ok(())
        })
        .on_progress(|progress| match progress.outer.last() {
            Some(outer) if outer.sigma >= sigma => std::ops::ControlFlow::Break(()),
            _ => std::ops::ControlFlow::Continue(()),
        })
        .solve()
        .unwrap();
    last.unwrap()
}

pub fn denoising(shape: (usize, usize, usize), form: MatrixForm, sigma: f64) -> System {
    let problem = Problem::denoise(picture(shape.0, shape.1, shape.2).view());
    newton(&problem.unwrap(), form, sigma)
}

pub fn matrix(size: usize, entries: impl IntoIterator<Item = Entry>) -> Matrix {
    let mut triplets = sprs::TriMat::new((size, size));
    for (row, column, value) in entries {
        triplets.add_triplet(row, column, value);
    }
    Matrix::new(triplets.to_csr().view()).unwrap()
}

pub fn entries(matrix: &Matrix) -> impl Iterator<Item = Entry> + '_ {
    (0..matrix.size()).flat_map(|row| matrix.row(row).map(move |entry| (row, entry.0, entry.1)))
}

pub fn with_random_rhs(name: &str, matrix: Matrix) -> System {
    let rhs = noise(3).take(matrix.size()).collect();
    System::new(name, matrix, rhs).unwrap()
}

pub fn without_grid(system: &System) -> System {
    let bare = matrix(system.rhs().len(), entries(system.matrix()));
    let name = format!("{} without its grid", system.name());
    System::new(name, bare, system.rhs().to_vec()).unwrap()
}

/// −Δ + wind · ∂x with Dirichlet borders, by upwind differences: symmetric without wind.
pub fn convection_diffusion(width: usize, height: usize, wind: f64) -> System {
    let mut list = Vec::new();
    for point in 0..width * height {
        list.push((point, point, 4.0 + wind));
        if point % width > 0 {
            list.extend([(point, point - 1, -1.0 - wind), (point - 1, point, -1.0)]);
        }
        if point >= width {
            list.extend([(point, point - width, -1.0), (point - width, point, -1.0)]);
        }
    }
    let matrix = matrix(width * height, list).with_grid(Grid::new(width, height, 1));
    with_random_rhs(&format!("diffusion with wind {wind}"), matrix.unwrap())
}

/// A diagonally dominant matrix with a scattered, one-sided pattern.
pub fn scattered(size: usize) -> System {
    let mut values = noise(5);
    let list = (0..size).flat_map(|row| {
        let [a, b] = [(); 2].map(|()| values.next().unwrap().tanh());
        let (near, far) = ((row * 7 + 3) % size, (row * row + 11) % size);
        [(row, row, 3.0), (row, near, a), (row, far, b)]
    });
    with_random_rhs("scattered", matrix(size, list))
}

pub fn dense(matrix: &Matrix) -> Mat<f64> {
    Mat::from_fn(matrix.size(), matrix.size(), |i, j| matrix.get(i, j))
}

pub fn dense_solution(system: &System) -> Vec<f64> {
    let rhs = Mat::from_fn(system.rhs().len(), 1, |i, _| system.rhs()[i]);
    let solution = dense(system.matrix()).partial_piv_lu().solve(rhs);
    solution.col(0).iter().copied().collect()
}

pub fn relative_distance(value: &[f64], reference: &[f64]) -> f64 {
    let pairs = value.iter().zip(reference);
    let distance: f64 = pairs.map(|(a, b)| (a - b).powi(2)).sum();
    let size: f64 = reference.iter().map(|b| b * b).sum();
    if distance == 0.0 {
        0.0
    } else {
        (distance / size).sqrt()
    }
}

/// Runs a solver, and holds its row to a residual that is computed here.
pub fn solve(system: &System, spec: &str, tolerance: f64) -> (Row, Vec<f64>) {
    let lab = Lab::default()
        .tolerance(tolerance)
        .condition(false)
        .error(false);
    let (row, x) = lab.solve(system, &spec.parse().unwrap()).unwrap();
    let mut product = vec![0.0; x.len()];
    entries(system.matrix()).for_each(|(i, j, value)| product[i] += value * x[j]);
    let residual = relative_distance(&product, system.rhs());
    let context = format!("{spec} on {}: {residual:e}, {row:?}", system.name());
    assert!(
        (row.residual - residual).abs() <= 0.01 * tolerance + 1e-6 * residual,
        "{context}"
    );
    assert_eq!(
        row.status == LinearStatus::Converged,
        residual <= tolerance,
        "{context}"
    );
    (row, x)
}

/// As [`solve`], for a solver that must converge.
pub fn converge(system: &System, spec: &str, tolerance: f64) -> (Row, Vec<f64>) {
    let (row, x) = solve(system, spec, tolerance);
    assert_eq!(row.status, LinearStatus::Converged, "{row:?}");
    (row, x)
}
