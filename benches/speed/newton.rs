//! The Newton path on several models: the jump against the ladder, and `ilu2` as σ grows.

use ndarray::{Array2, Ix2, Zip, s};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, Poisson, StandardUniform};
use tgvsolve::lab::System;
use tgvsolve::{
    Border, DataTerm, Method, Problem, Report, Result, Session, Settings, Status, Weights,
    gaussian_kernel,
};

use crate::linear::measure;
use crate::subject::{Subject, cold, table};

type Case = (&'static str, Problem<Ix2>, Weights);

fn weights(alpha1: f64) -> Weights {
    Weights::new(alpha1, 2.0 * alpha1)
}

/// With a square hole in the middle, three eighths as wide as the picture.
fn holed(mut picture: Array2<f64>) -> Result<Problem<Ix2>> {
    let hole = picture.nrows() * 5 / 16..picture.nrows() * 11 / 16;
    picture.slice_mut(s![hole.clone(), hole]).fill(f64::NAN);
    Problem::builder(picture.view()).inpaint(None)
}

fn hard_cases(subject: &Subject, side: usize) -> Result<[Case; 5]> {
    let (clean, rng) = (subject.crop(side), &mut ChaCha8Rng::seed_from_u64(0));
    let counts = clean.mapv(|f| Poisson::new(10.0 * f).map_or(0.0, |own| own.sample(rng)) / 10.0);
    let mut uniform = || -> f64 { StandardUniform.sample(rng) };
    let impulses = clean.mapv(|f| {
        if uniform() < 0.2 {
            uniform().round()
        } else {
            f
        }
    });
    let under = |term, data: &Array2<f64>| Problem::builder(data.view()).data_term(term).denoise();
    let noisy = subject.image(side)?;
    Ok([
        (
            "Classical TGV",
            under(DataTerm::L2, &noisy)?,
            weights(0.05).tikhonov(0.0),
        ),
        (
            "Heavy weights",
            under(DataTerm::L2, &noisy)?,
            weights(1.0).tikhonov(0.0),
        ),
        ("A large hole", holed(clean)?, weights(0.01)),
        ("L1", under(DataTerm::L1, &impulses)?, weights(0.8)),
        ("Poisson", under(DataTerm::Poisson, &counts)?, weights(0.4)),
    ])
}

fn work(report: &Report) -> String {
    let iterations: usize = report.outer.iter().map(|own| own.krylov_iterations).sum();
    let end = match report.status {
        Status::Converged => format!("{:.1} s", report.seconds),
        status => status.to_string(),
    };
    format!(
        "{} + {} ({iterations}), {end}",
        report.sweeps, report.newton_steps
    )
}

pub fn jump(subject: &Subject) -> Result<()> {
    let plain = Settings::default().tolerance(1e-10);
    let named = plain.clone().linear_solver("ilu-bicgstab".parse()?);
    for side in [192, 256] {
        for (solver, settings) in [
            ("default", plain.clone().method(Method::Auto)),
            ("ilu-bicgstab", named.clone()),
        ] {
            let title =
                format!("{side}² pixels to 1e-10, {solver}: sweeps + Newton steps (iterations)");
            table(&title, &["case", "jump", "ladder", "times faster"]);
            for (name, problem, weights) in hard_cases(subject, side)? {
                let jump = problem.solve(&weights, &settings)?;
                let ladder = problem.solve(&weights, &settings.clone().sigma_growth(4.0))?;
                let (jump, ladder) = (&jump.reports()[0], &ladder.reports()[0]);
                let ratio = ladder.seconds / jump.seconds;
                println!(
                    "| {name} | {} | {} | {ratio:.1} |",
                    work(jump),
                    work(ladder)
                );
            }
        }
    }
    Ok(())
}

/// The picture itself stands for the blurred data.
fn operators(subject: &Subject, side: usize) -> Result<[Case; 6]> {
    let (picture, kernel) = (subject.crop(side), gaussian_kernel(1.0)?.into_dyn());
    let blur = |border| Problem::builder(picture.view()).deblur(kernel.view(), border);
    let zoom = |factor: usize| {
        let means = Zip::from(picture.exact_chunks((factor, factor)));
        Problem::zoom(
            means
                .map_collect(|block| block.sum() / block.len() as f64)
                .view(),
            factor,
        )
    };
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let missing = picture
        .mapv(|_| Distribution::<f64>::sample(&StandardUniform, rng) < 0.6)
        .into_dyn();
    let scattered = Problem::builder(picture.view()).inpaint(Some(missing.view()))?;
    Ok([
        ("Gaussian blur of 1", blur(Border::Mirror)?, weights(0.002)),
        ("with the free border", blur(Border::Free)?, weights(0.002)),
        ("Zoom by 2", zoom(2)?, weights(0.002)),
        ("Zoom by 4", zoom(4)?, weights(0.0005)),
        ("A large hole", holed(picture.clone())?, weights(0.01)),
        ("60 % missing", scattered, weights(0.01)),
    ])
}

pub fn ilu2(subject: &Subject) -> Result<()> {
    const SIDE: usize = 96;
    let title =
        format!("ilu2-cg to 1e-4 on the first system at each σ of a cold run, {SIDE}² pixels");
    table(
        &title,
        &["model", "iterations as σ grows by 16", "most bytes a pixel"],
    );
    for (name, problem, weights) in operators(subject, SIDE)? {
        let (settings, mut rows) = (cold("ilu2-cg")?.tolerance(1e-8), Vec::new());
        let session = Session::new(&problem, &weights, &settings).on_system(|system| {
            if system.step == 1 && system.outer % 2 == 1 {
                rows.push(measure(&System::capture(name, system)?, "ilu2-cg", 1)?);
            }
            Ok(())
        });
        let status = session.solve()?.status();
        let counts: Vec<String> = rows.iter().map(|row| row.iterations.to_string()).collect();
        let bytes = rows.iter().map(|row| row.factor_bytes).max().unwrap_or(0);
        println!(
            "| {name} | {}; {status} | {} |",
            counts.join(", "),
            bytes / (SIDE * SIDE) as u64
        );
    }
    Ok(())
}
