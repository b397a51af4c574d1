//! A new preconditioner outside the library, run inside a full solve and then in the lab.
//!
//!     cargo run --release --example custom_preconditioner [SYSTEM.mtx|DIR]...
//!
//! Without arguments, the lab gets the first Newton system of each σ of that solve.

use ndarray::Array2;
use tgvsolve::lab::{Lab, System, find_systems};
use tgvsolve::linear::{Matrix, Preconditioner, Statistics};
use tgvsolve::{Error, LinearSolver, Problem, Result, Session, Settings, WarmStart, Weights};

/// Symmetric Gauss-Seidel, several times over: each sweep solves row k for unknown k.
#[derive(Default)]
struct GaussSeidel {
    /// The diagonal entry of each row, and the row's other entries.
    rows: Vec<(f64, Vec<(usize, f64)>)>,
}

const SWEEPS: usize = 3;

impl Preconditioner for GaussSeidel {
    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        self.rows.resize(matrix.size(), Default::default());
        for (k, (diagonal, others)) in self.rows.iter_mut().enumerate() {
            *diagonal = matrix.get(k, k);
            if *diagonal == 0.0 {
                return Err(Error::Factorization(format!("row {k} has no diagonal")));
            }
            others.clear();
            others.extend(matrix.row(k).filter(|&(column, _)| column != k));
        }
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for _ in 0..SWEEPS {
            for k in (0..out.len()).chain((0..out.len()).rev()) {
                let (diagonal, others) = &self.rows[k];
                let known: f64 = others.iter().map(|&(j, value)| value * out[j]).sum();
                out[k] = (residual[k] - known) / diagonal;
            }
        }
    }

    /// Each backward sweep mirrors a forward one, so conjugate gradients may use this.
    fn is_symmetric(&self) -> bool {
        true
    }

    fn statistics(&self) -> Statistics {
        let entries: usize = self.rows.iter().map(|row| 1 + row.1.len()).sum();
        Statistics::new(entries, entries * size_of::<(usize, f64)>())
    }
}

fn main() -> Result<()> {
    let mine = LinearSolver::custom("gaussseidel-cg", GaussSeidel::default)?;

    // A disc on a ramp, with a rapid oscillation for noise.
    let image = Array2::from_shape_fn((48, 48), |(y, x)| {
        let (y, x) = (y as f64, x as f64);
        let disc = f64::from((y - 24.0).hypot(x - 24.0) < 12.0);
        x / 96.0 + 0.4 * disc + 0.07 * (x * x * 7.3 + y * y * 3.1 + x * y).sin()
    });
    let (problem, weights) = (Problem::denoise(image.view())?, Weights::new(0.05, 0.1));
    let settings = Settings::default()
        .tolerance(1e-6)
        .warm_start(WarmStart::Sweeps(0))
        .linear_solver(mine.clone());
    let mut systems = Vec::new();
    let solution = Session::new(&problem, &weights, &settings)
        .on_system(|system| {
            if system.step == 1 {
                systems.push(System::capture(format!("σ = {}", system.sigma), system)?);
            }
            Ok(())
        })
        .solve()?;
    println!("the full solve with {mine}: {}", solution.status());

    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    if !paths.is_empty() {
        let files = find_systems(&paths)?;
        systems = files.iter().map(System::read).collect::<Result<_>>()?;
    }
    let solvers = [mine, "ilu-cg".parse()?, "dissection-cg".parse()?];
    for system in &systems {
        println!("{}", system.name());
        for solver in &solvers {
            let row = Lab::default().run(system, solver)?;
            let milliseconds = 1e3 * (row.setup_seconds + row.solve_seconds);
            println!(
                "  {solver:<15} {:<15} {:>4} iterations {milliseconds:>7.1} ms",
                row.status, row.iterations
            );
        }
    }
    Ok(())
}
