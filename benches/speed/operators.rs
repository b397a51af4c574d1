//! Each operator and data term, as a whole process.

use std::path::Path;

use ndarray::{Array2, Zip, s};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, Poisson, StandardUniform};
use tgvsolve::{Result, gaussian_kernel, quality};

use crate::process::{Folder, own_executable};
use crate::subject::{Subject, table};

const SIDE: usize = 256;
/// The mean count of a white pixel.
const PHOTONS: f64 = 100.0;

const CASES: [(&str, &str); 16] = [
    ("Denoise", "denoise noisy.npy --alpha1 0.05"),
    ("with ν", "denoise noisy.npy --alpha1 0.05 --nu 0.05"),
    (
        "with data weights",
        "denoise noisy.npy --alpha1 0.05 --data-weights weights.npy",
    ),
    (
        "L1, 10 % impulses",
        "denoise impulses.npy --alpha1 0.7 --data-term l1",
    ),
    (
        "Poisson, 100 photons",
        "denoise counts.npy --alpha1 0.1 --data-term poisson",
    ),
    (
        "Deblur, Gaussian of 1.5",
        "deblur gaussian.npy --kernel gaussian_kernel.npy --alpha1 0.001",
    ),
    (
        "with a minimum",
        "deblur gaussian.npy --kernel gaussian_kernel.npy --alpha1 0.001 --min 0.1",
    ),
    (
        "Poisson",
        "deblur gaussian_counts.npy --kernel gaussian_kernel.npy --alpha1 0.02 --data-term poisson",
    ),
    (
        "Deblur, motion",
        "deblur motion.npy --kernel motion_kernel.npy --alpha1 0.001",
    ),
    (
        "with the free border",
        "deblur motion.npy --kernel motion_kernel.npy --alpha1 0.001 --border free",
    ),
    (
        "Deblur, disc of 13²",
        "deblur disc13.npy --kernel disc13_kernel.npy --alpha1 0.001",
    ),
    (
        "Deblur, disc of 65²",
        "deblur disc65.npy --kernel disc65_kernel.npy --alpha1 0.001",
    ),
    (
        "Inpaint half the pixels and a hole",
        "inpaint holes.npy --alpha1 0.01",
    ),
    (
        "keeping the known pixels",
        "inpaint holes.npy --alpha1 0.01 --keep-known",
    ),
    ("Zoom by 2", "zoom by2.npy --factor 2 --alpha1 0.002"),
    ("Zoom by 4", "zoom by4.npy --factor 4 --alpha1 0.002"),
];

/// A curved stroke across 13² pixels.
fn motion_kernel() -> Array2<f64> {
    let mut kernel = Array2::zeros((13, 13));
    for t in (-100..=100).map(|step| f64::from(step) / 100.0) {
        kernel[(
            (6.0 + t * (3.5 + 1.5 * t)) as usize,
            (6.5 + 5.5 * t) as usize,
        )] += 1.0;
    }
    kernel
}

fn disc(side: usize) -> Array2<f64> {
    Array2::from_shape_fn((side, side), |(y, x)| {
        let [y, x] = [y, x].map(|at| 2 * at.abs_diff(side / 2));
        f64::from(x * x + y * y <= side * side)
    })
}

/// With the image mirrored about its edges.
fn blur(image: &Array2<f64>, kernel: &Array2<f64>) -> Array2<f64> {
    let source = |at: usize, tap: usize| {
        let folded = (2 * SIDE + at + kernel.nrows() / 2 - tap) % (2 * SIDE);
        folded.min(2 * SIDE - 1 - folded)
    };
    Array2::from_shape_fn(image.dim(), |(y, x)| {
        let term = |((i, j), tap): (_, &f64)| tap * image[(source(y, i), source(x, j))];
        kernel.indexed_iter().map(term).sum()
    })
}

fn write_inputs(subject: &Subject, folder: &Folder) -> Result<()> {
    let (clean, rng) = (subject.crop(SIDE), &mut ChaCha8Rng::seed_from_u64(0));
    let noisy = |image: &Array2<f64>, noise: f64| quality::add_noise(image.view(), noise, 0);
    let put = |name: &str, image: Array2<f64>| {
        folder.put(&format!("{name}.npy"), image.into_dyn().view())
    };
    put("noisy", subject.image(SIDE)?)?;
    put("weights", clean.mapv(|value| 0.5 / (0.1 + value.abs())))?;
    for (name, kernel) in [
        ("gaussian", gaussian_kernel(1.5)?),
        ("motion", motion_kernel()),
        ("disc13", disc(13)),
        ("disc65", disc(65)),
    ] {
        let kernel = &kernel / kernel.sum();
        put(name, noisy(&blur(&clean, &kernel), 0.01)?)?;
        put(&format!("{name}_kernel"), kernel)?;
    }
    let blurred = blur(&clean, &gaussian_kernel(1.5)?);
    for (name, means) in [("counts", &clean), ("gaussian_counts", &blurred)] {
        let count = |mean: f64| Poisson::new(PHOTONS * mean).map_or(0.0, |own| own.sample(rng));
        put(name, means.mapv(count) / PHOTONS)?;
    }
    let mut uniform = || -> f64 { StandardUniform.sample(rng) };
    let nearly = noisy(&clean, 0.01)?;
    put(
        "impulses",
        nearly.mapv(|f| if uniform() < 0.1 { uniform() } else { f }),
    )?;
    let mut holes = nearly.mapv(|f| if uniform() < 0.5 { f64::NAN } else { f });
    holes.slice_mut(s![100..140, 60..100]).fill(f64::NAN);
    put("holes", holes)?;
    for factor in [2, 4] {
        let means = Zip::from(clean.exact_chunks((factor, factor)));
        let means = means.map_collect(|block| block.sum() / block.len() as f64);
        put(&format!("by{factor}"), noisy(&means, 0.005)?)?;
    }
    Ok(())
}

/// A case that the `other` executable refuses gets no ratio.
pub fn run(subject: &Subject, other: Option<&Path>) -> Result<()> {
    let folder = Folder::new()?;
    write_inputs(subject, &folder)?;
    let mut columns = vec!["case", "sweeps", "ns a pixel and sweep", "seconds"];
    columns.extend(other.map(|_| "times faster than the other"));
    table(
        &format!("Sweeps to the fixed tolerance, {SIDE}² pixels"),
        &columns,
    );
    for (name, line) in CASES {
        // The tolerance is then fixed, so that builds do the same work.
        let line = &format!("{line} --method alg2");
        let own = folder.solve(own_executable(), line)?;
        let each = 1e9 * own.solve_seconds / (own.sweeps as f64 * (SIDE * SIDE) as f64);
        print!(
            "| {name} | {} | {each:.1} | {:.3} |",
            own.sweeps, own.seconds
        );
        match other.map(|other| folder.solve(other, line)) {
            Some(Ok(theirs)) => println!(" {:.1} |", theirs.seconds / own.seconds),
            Some(Err(_)) => println!(" refused |"),
            None => println!(),
        }
    }
    Ok(())
}

/// The error that the default stop leaves, beside that of the fixed tolerance which `--method` keeps.
pub fn accuracy(subject: &Subject) -> Result<()> {
    let folder = Folder::new()?;
    write_inputs(subject, &folder)?;
    let title = format!("Sweeps, and RMS and largest error in 8-bit levels, {SIDE}² pixels");
    table(&title, &["case", "default", "fixed tolerance"]);
    for (name, line) in CASES {
        let runs = [
            folder.result(line)?,
            folder.result(&format!("{line} --method alg2"))?,
        ];
        let tolerances = runs.iter().filter_map(|run| run.0["tolerance"].as_f64());
        let tight = tolerances.fold(f64::INFINITY, f64::min) / 30.0;
        let exact = folder
            .result(&format!("{line} --method alg2 --tol {tight:e}"))?
            .1;
        let cells = runs.map(|(record, result)| {
            let levels = 255.0 * (result - &exact).abs();
            let rms = levels.pow2().mean().unwrap_or_default().sqrt();
            let largest = levels.fold(0.0, |top, &own| own.max(top));
            format!("{}, {rms:.3}, {largest:.2}", record["sweeps"])
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}
