//! The memory estimate beside the peak of a process that is allowed just that much. It needs GNU time.

use std::process::Command;

use ndarray::ArrayD;
use tgvsolve::{Error, Result, quality};

use crate::process::{Folder, own_executable};

/// The shape of the input, and the command. Short solves reach their peak too.
const CASES: &[(&[usize], &str)] = &[
    (&[1, 300_000], "denoise"),
    (&[8, 40_000], "denoise --alpha1 0.04"),
    (&[512, 512], "denoise"),
    (&[1000, 1000], "denoise"),
    (&[1000, 1000], "denoise --tile 256"),
    (&[1000, 1000], "denoise --data-term l1 --min 0"),
    (&[1000, 1000], "denoise --alpha1 0.04 --save-state s.npz"),
    (&[1000, 1000, 3], "denoise"),
    (&[200, 250, 20], "denoise"),
    (&[32, 32, 300], "denoise --volume"),
    (&[100, 100, 100], "denoise --volume"),
    (&[1000, 1000], "deblur --kernel gaussian:1.5"),
    (&[64, 64, 64], "deblur --volume --kernel gaussian:1"),
    (&[512, 512], "zoom --factor 2"),
    (&[256, 256], "zoom --factor 4"),
];

pub fn run() -> Result<()> {
    let folder = Folder::new()?;
    let with_input = |shape: &[usize]| {
        let pattern = |at: ndarray::IxDyn| 0.3 + 0.4 * ((at[0] / 20 + at[1] / 30) % 2) as f64;
        let clean = ArrayD::from_shape_fn(shape, pattern);
        folder.put("in.npy", quality::add_noise(clean.view(), 0.04, 1)?.view())
    };
    with_input(&[8, 8])?;
    let (_, program) = measure(&folder, "denoise", 1e3)?;
    println!("\nMemory in MB, beside the {program:.1} MB of the program itself");
    println!(
        "{:18} {:44} {:>8} {:>8} {:>6}",
        "shape", "command", "estimate", "peak", "ratio"
    );
    for &(shape, line) in CASES {
        with_input(shape)?;
        let (mut limit, mut peak) = (0.0, 0.0);
        // A refusal names the estimate, and the choice of the model may then raise it.
        let mut needed = Some(0.0);
        while let Some(more) = needed {
            limit = f64::max(more, limit) + 0.1;
            (needed, peak) = measure(&folder, line, limit)?;
        }
        let (shape, peak) = (format!("{shape:?}"), peak - program);
        println!(
            "{shape:18} {line:44} {limit:8.1} {peak:8.1} {:6.2}",
            limit / peak
        );
    }
    Ok(())
}

/// The estimate if the run is refused under this limit, and its peak, all in MB.
fn measure(folder: &Folder, line: &str, limit: f64) -> Result<(Option<f64>, f64)> {
    let line = format!("{line} in.npy -o out.npy --max-sweeps 64 --max-memory {limit}M");
    let mut command = Command::new("time");
    command
        .args(["-f", "%M"])
        .arg(own_executable())
        .args(line.split(' '));
    let output = command.current_dir(folder.path("")).output();
    let output = output.map_err(|error| Error::InvalidInput(format!("GNU time: {error}")))?;
    let told = String::from_utf8_lossy(&output.stderr);
    let estimate = told.split_once("needs about ").and_then(|(_, rest)| {
        let (number, unit) = rest.split_once(' ')?;
        Some(number.parse::<f64>().ok()? * if unit.starts_with("kB") { 1e-3 } else { 1.0 })
    });
    let kibibytes = told
        .split_whitespace()
        .last()
        .and_then(|word| word.parse().ok());
    Ok((estimate, kibibytes.unwrap_or(f64::NAN) * 1024e-6))
}
