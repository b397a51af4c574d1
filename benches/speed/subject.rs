//! The picture that is measured on, and where the results go.

use std::path::{Path, PathBuf};

use ndarray::{Array2, Axis};
use tgvsolve::io::Picture;
use tgvsolve::lab::System;
use tgvsolve::{Problem, Report, Result, Session, Settings, WarmStart, Weights, quality};

use crate::chart::{self, Panel};

pub const ALPHA1: f64 = 0.05;
pub const NOISE: f64 = 0.05;

pub struct Subject {
    picture: Array2<f64>,
    is_noisy: bool,
    plots: Option<PathBuf>,
}

pub fn weights() -> Weights {
    Weights::new(ALPHA1, 2.0 * ALPHA1)
}

/// Settings for Newton's method from the paper's cold start.
pub fn cold(linear_solver: &str) -> Result<Settings> {
    Ok(Settings::default()
        .linear_solver(linear_solver.parse()?)
        .warm_start(WarmStart::Sweeps(0)))
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!(
        "\n## {title}\n\n| {} |\n|{}",
        columns.join(" | "),
        "---|".repeat(columns.len())
    );
}

impl Subject {
    pub fn new(noisy: Option<&Path>, plots: Option<PathBuf>) -> Result<Self> {
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/camera.png");
        let picture = Picture::read(noisy.unwrap_or(&sample))?;
        let grey = picture.page(0).and_then(|page| page.mean_axis(Axis(2)));
        Ok(Self {
            picture: grey.unwrap_or_default(),
            is_noisy: noisy.is_some(),
            plots,
        })
    }

    /// The middle of the picture, which is mirrored outwards where it is too small.
    pub fn crop(&self, side: usize) -> Array2<f64> {
        let source = |at: usize, length: usize| {
            let folded = (at + length.saturating_sub(side) / 2) % (2 * length);
            folded.min(2 * length - 1 - folded)
        };
        let (height, width) = self.picture.dim();
        Array2::from_shape_fn((side, side), |(y, x)| {
            self.picture[(source(y, height), source(x, width))]
        })
    }

    /// That crop, with noise.
    pub fn image(&self, side: usize) -> Result<Array2<f64>> {
        let noise = if self.is_noisy { 0.0 } else { NOISE };
        quality::add_noise(self.crop(side).view(), noise, 0)
    }

    /// The report of the fastest among the runs that fit in about two seconds.
    pub fn solve(&self, side: usize, weights: &Weights, settings: &Settings) -> Result<Report> {
        let problem = Problem::denoise(self.image(side)?.view())?;
        let run = || {
            problem
                .solve(weights, settings)
                .map(|solution| solution.reports()[0].clone())
        };
        let mut best = run()?;
        for _ in 0..((2.0 / best.seconds) as usize).min(4) {
            best = std::cmp::min_by(best, run()?, |a, b| a.seconds.total_cmp(&b.seconds));
        }
        Ok(best)
    }

    /// The first Newton system at each of these σ, in a run that ends at the last of them.
    pub fn systems(&self, side: usize, settings: Settings, sigmas: &[f64]) -> Result<Vec<System>> {
        let (problem, weights) = (Problem::denoise(self.image(side)?.view())?, weights());
        let (settings, mut systems) = (settings.tolerance(1e-12), Vec::new());
        let end = Session::new(&problem, &weights, &settings)
            .on_system(|system| {
                if system.step == 1 && sigmas.contains(&system.sigma) {
                    systems.push(System::capture(format!("{side}²"), system)?);
                }
                match systems.len() < sigmas.len() {
                    true => Ok(()),
                    false => Err(tgvsolve::Error::InvalidInput("enough systems".into())),
                }
            })
            .solve();
        match end {
            Err(error) if systems.len() < sigmas.len() => Err(error),
            _ => Ok(systems),
        }
    }

    pub fn plot(&self, name: &str, panels: &[Panel]) -> Result<()> {
        self.plots
            .iter()
            .try_for_each(|folder| chart::write(&folder.join(name), panels))
    }
}
