//! Denoises a picture with weights chosen from the data, and shows the residual as it falls.
//!
//!     cargo run --release --example denoise -- examples/camera_noisy.png denoised.png

use std::ops::ControlFlow;
use std::path::PathBuf;

use tgvsolve::io::Picture;
use tgvsolve::quality::AutoWeights;
use tgvsolve::{Problem, Session, Settings, Weights};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else {
        return Err("give an input picture and an output path".into());
    };
    let mut picture = Picture::read(input)?;
    let settings = Settings::default().tolerance(1e-5);
    let problems: Result<Vec<_>, _> = picture.pages().map(Problem::denoise).collect();
    for (index, problem) in problems?.into_iter().enumerate() {
        let choice = AutoWeights::default().choose(&problem, &Weights::new(0.0, 0.0), &settings)?;
        println!("noise {:.4}, so α₁ = {}", choice.noise, choice.alpha1);

        let solution = Session::new(&problem, &choice.weights(), &settings)
            .on_progress(|progress| {
                eprint!("residual {:.1e}\r", progress.latest.residual);
                ControlFlow::Continue(())
            })
            .solve()?;
        println!(
            "{} at a residual of {:.1e}",
            solution.status(),
            solution.residual()
        );
        picture.replace_page(index, solution.into_image())?;
    }
    for warning in picture.write(output)? {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
