//! Whole solves: by accuracy, by size, and against an interior-point method.

use std::time::Instant;

use ndarray::ArrayD;
use tgvsolve::{Method, Report, Result, Settings, Status};

use crate::chart::{Axis, Panel, Series};
use crate::oracle::{Instance, identity};
use crate::subject::{ALPHA1, Subject, cold, table, weights};

/// The seconds, or why there are none.
fn seconds(report: &Report) -> String {
    match report.status {
        Status::Converged => format!("{:.2}", report.seconds),
        status => status.to_string(),
    }
}

fn work(report: &Report) -> String {
    format!("{} + {}", report.sweeps, report.newton_steps)
}

pub fn by_accuracy(subject: &Subject) -> Result<()> {
    let named = |spec: &str| Ok(Settings::default().linear_solver(spec.parse()?));
    let choices: [(&str, Result<Settings>); 4] = [
        ("auto", Ok(Settings::default())),
        ("alg2", Ok(Settings::default().method(Method::Alg2))),
        ("direct", named("direct")),
        ("ilu-bicgstab", named("ilu-bicgstab")),
    ];
    let choices = choices.map(|(name, settings)| settings.map(|settings| (name, settings)));
    let choices: Vec<_> = choices.into_iter().collect::<Result<_>>()?;
    let columns = [
        "a",
        "residual",
        "auto: sweeps + steps",
        "auto",
        "alg2",
        "direct",
        "ilu-bicgstab",
        "auto / best other",
    ];
    table("Seconds for 256² pixels", &columns);
    let mut series = Vec::new();
    for (a, tolerance) in [
        (1.0, 1e-4),
        (1.0, 1e-6),
        (1.0, 1e-8),
        (0.0, 1e-6),
        (0.0, 1e-8),
    ] {
        let solve = |(_, settings): &(_, Settings)| {
            subject.solve(
                256,
                &weights().tikhonov(a),
                &settings.clone().tolerance(tolerance),
            )
        };
        let reports: Vec<Report> = choices.iter().map(solve).collect::<Result<_>>()?;
        let best = reports[1..]
            .iter()
            .map(|report| report.seconds)
            .fold(f64::INFINITY, f64::min);
        let times: Vec<String> = reports.iter().map(seconds).collect();
        println!(
            "| {a} | {tolerance:.0e} | {} | {} | {:.2} |",
            work(&reports[0]),
            times.join(" | "),
            reports[0].seconds / best
        );
        if (a, tolerance) == (1.0, 1e-8) {
            series.extend(
                choices
                    .iter()
                    .zip(&reports)
                    .take(2)
                    .map(|(choice, report)| curve(choice.0, report)),
            );
        }
    }

    table(
        "Without the tuned sweeps, to 1e-6",
        &["method", "sweeps + steps", "seconds"],
    );
    let printed = Settings::default().method(Method::Alg2).gamma(0.35);
    for (name, settings) in [
        ("ALG2 as printed, γ = 0.35", printed),
        ("cold start, direct", cold("direct")?),
    ] {
        let report = subject.solve(256, &weights(), &settings.tolerance(1e-6))?;
        println!("| {name} | {} | {} |", work(&report), seconds(&report));
        series.push(curve(name, &report));
    }
    let (x, y) = (Axis::log("seconds"), Axis::log("least residual so far"));
    subject.plot(
        "time-accuracy.svg",
        &[Panel {
            title: "Denoising 256² pixels".into(),
            x,
            y,
            series,
        }],
    )
}

fn curve(name: &str, report: &Report) -> Series {
    let points = report.history.iter().scan(f64::INFINITY, |least, point| {
        *least = point.residual.min(*least);
        Some((point.seconds, *least))
    });
    Series {
        name: name.into(),
        points: points.collect(),
    }
}

pub fn by_size(subject: &Subject) -> Result<()> {
    table(
        "Default method by size",
        &[
            "pixels",
            "residual",
            "sweeps + steps",
            "seconds",
            "µs a pixel",
        ],
    );
    for (tolerance, side) in [1e-4, 1e-6]
        .into_iter()
        .flat_map(|t| [128, 256, 512, 1024].map(|side| (t, side)))
    {
        let report = subject.solve(side, &weights(), &Settings::default().tolerance(tolerance))?;
        let each = 1e6 * report.seconds / (side * side) as f64;
        println!(
            "| {side}² | {tolerance:.0e} | {} | {} | {each:.1} |",
            work(&report),
            seconds(&report)
        );
    }
    Ok(())
}

pub fn against_clarabel(subject: &Subject) -> Result<()> {
    const SIDE: usize = 128;
    let instance = Instance {
        data: subject
            .image(SIDE)?
            .into_flat()
            .insert_axis(ndarray::Axis(1)),
        operator: identity(SIDE * SIDE),
        alpha1: ArrayD::from_elem(vec![SIDE; 2], ALPHA1),
        alpha0: ArrayD::from_elem(vec![SIDE; 2], 2.0 * ALPHA1),
        tikhonov: 1.0,
        nu: 0.0,
        options: Default::default(),
    };
    let started = Instant::now();
    let residual = instance.solve_by_clarabel(1e-8).residual;
    let theirs = started.elapsed().as_secs_f64();
    table(
        &format!("To Clarabel's residual of {residual:.1e}, on {SIDE}² pixels"),
        &["solver", "seconds", "times faster"],
    );
    println!("| Clarabel, at its default tolerances | {theirs:.2} | |");
    for (name, settings) in [
        ("default method", Settings::default()),
        ("no sweeps, direct", cold("direct")?),
        ("no sweeps, dissection-cg", cold("dissection-cg")?),
    ] {
        let report = subject.solve(SIDE, &weights(), &settings.tolerance(residual))?;
        println!(
            "| {name} | {} | {:.1} |",
            seconds(&report),
            theirs / report.seconds
        );
    }
    Ok(())
}
