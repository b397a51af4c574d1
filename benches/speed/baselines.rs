//! The whole process against the sweeps alone of the C programs in `benches/baseline`.

use std::path::{Path, PathBuf};
use std::process::Command;

use ndarray::Array3;
use tgvsolve::{Result, quality};

use crate::process::{Folder, Run, fastest, own_executable, parse};
use crate::subject::{ALPHA1, NOISE, Subject, table};

const COLUMNS: [&str; 6] = [
    "case",
    "C: sweeps",
    "C: seconds",
    "sweeps",
    "seconds",
    "times faster",
];

/// With the compiler that `CC` names, or `cc`.
fn compile(folder: &Folder, name: &str) -> Result<PathBuf> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/baseline/{name}.c"));
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-O3", "-march=native", "-ffast-math", "-fopenmp-simd"]);
    folder.output(compiler.arg(source).args(["-o", name, "-lm"]))?;
    Ok(folder.path(name))
}

/// `numbers` follow the weights on the C program's command line, and `flags` on ours.
fn compare(
    folder: &Folder,
    program: &Path,
    case: &str,
    numbers: &[f64],
    flags: &str,
) -> Result<()> {
    let numbers = [&[ALPHA1, 2.0 * ALPHA1], numbers].concat();
    let theirs = fastest(|| {
        let mut command = Command::new(program);
        command
            .arg("f.npy")
            .args(numbers.iter().map(f64::to_string));
        Ok(Run::from_record(&parse(&folder.output(&mut command)?)?))
    })?;
    let line = format!("denoise f.npy --alpha1 {ALPHA1} {flags}");
    let own = folder.solve(own_executable(), &line)?;
    println!(
        "| {case} | {} | {:.2} | {} | {:.3} | {:.1} |",
        theirs.sweeps,
        theirs.seconds,
        own.sweeps,
        own.seconds,
        theirs.seconds / own.seconds
    );
    Ok(())
}

pub fn planes(subject: &Subject) -> Result<()> {
    let folder = Folder::new()?;
    let program = compile(&folder, "sweeps")?;
    table("Against sweeps.c", &COLUMNS);
    for (side, a, tolerance) in [
        (256, 1.0, 1e-4),
        (256, 1.0, 1e-6),
        (256, 1.0, 1e-8),
        (256, 0.0, 1e-6),
        (1024, 1.0, 1e-4),
    ] {
        folder.put("f.npy", subject.image(side)?.into_dyn().view())?;
        let case = format!("{side}², a = {a}, to {tolerance:e}");
        let flags = format!("--tikhonov {a} --tol {tolerance}");
        compare(&folder, &program, &case, &[a, tolerance], &flags)?;
    }
    Ok(())
}

/// A shaded ball and a box, on a wave.
fn phantom(side: usize) -> Array3<f64> {
    Array3::from_shape_fn((side, side, side), |(z, y, x)| {
        let [z, y, x] = [z, y, x].map(|at| at as f64 / side as f64 - 0.5);
        let in_ball = f64::from(x * x + y * y + z * z < 0.16);
        let in_box = f64::from((x + 0.1).abs() < 0.15 && (y - 0.1).abs() < 0.1 && z.abs() < 0.25);
        0.2 + (0.2 + 0.4 * x) * in_ball + 0.3 * in_box + 0.1 * (9.0 * y + 4.0 * z).sin()
    })
}

pub fn volumes() -> Result<()> {
    let folder = Folder::new()?;
    let program = compile(&folder, "volume")?;
    table("Against volume.c, to 1e-4", &COLUMNS);
    for side in [64, 128, 256] {
        let noisy = quality::add_noise(phantom(side).view(), NOISE, 0)?;
        folder.put("f.npy", noisy.into_dyn().view())?;
        let case = format!("{side}³");
        compare(&folder, &program, &case, &[1e-4], "--volume --tol 1e-4")?;
    }
    Ok(())
}
