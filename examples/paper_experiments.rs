//! The experiments of Hongpeng Sun's "An Efficient Augmented Lagrangian Method with Semismooth
//! Newton Solver for Total Generalized Variation", on a clean picture of your choice.
//!
//!     cargo run --release --example paper_experiments -- PICTURE [NOISE [LINEAR_SOLVER]]
//!
//! Colour is averaged to grey. As in the paper, α₁ is the noise's standard deviation (default 0.05)
//! and α₀ = 2α₁. The paper's own linear solver is `none-bicgstab`; the default here is `direct`.

use ndarray::Axis;
use tgvsolve::io::Picture;
use tgvsolve::{Method, Preset, Problem, Report, Settings, Weights, quality};

const TOLERANCES: [f64; 2] = [1e-4, 1e-6];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("name a clean picture")?;
    let noise: f64 = arguments.next().as_deref().unwrap_or("0.05").parse()?;
    let linear_solver = arguments.next().as_deref().unwrap_or("direct").parse()?;

    let picture = Picture::read(path)?;
    let clean = picture
        .page(0)
        .and_then(|page| page.mean_axis(Axis(2)))
        .ok_or("the picture is empty")?;
    let problem = Problem::denoise(quality::add_noise(clean.view(), noise, 0)?.view())?;
    let weights = Weights::new(noise, 2.0 * noise);
    let paper = Settings::default()
        .preset(Preset::Paper)
        .tolerance(TOLERANCES[1]);

    let alm = problem.solve(&weights, &paper.clone().linear_solver(linear_solver))?;
    print_iterations(&alm.reports()[0]);

    let alg2 = problem.solve(&weights, &paper.method(Method::Alg2))?;
    println!(
        "\n{:8} {:>9} {:>13} {:>7} {:>8}",
        "method", "residual", "Newton steps", "sweeps", "seconds"
    );
    for (name, report) in [("ALM-PDP", &alm.reports()[0]), ("ALG2", &alg2.reports()[0])] {
        for tolerance in TOLERANCES {
            match report
                .history
                .iter()
                .find(|point| point.residual <= tolerance)
            {
                Some(at) => println!(
                    "{name:8} {tolerance:9.0e} {:13} {:7} {:8.2}",
                    at.newton_steps, at.sweeps, at.seconds
                ),
                None => println!("{name:8} {tolerance:9.0e} not reached: {}", report.status),
            }
        }
    }

    println!("\n{:>5} {:>9} {:>7}  status", "a", "PSNR (dB)", "SSIM");
    for a in [1.0, 1e-8, 0.0] {
        let solution = problem.solve(
            &weights.clone().tikhonov(a),
            &Settings::default().tolerance(TOLERANCES[1]),
        )?;
        let psnr = quality::psnr(solution.image(), clean.view(), 1.0)?;
        let ssim = quality::ssim(solution.image(), clean.view(), 1.0)?;
        println!("{a:5.0e} {psnr:9.2} {ssim:7.4}  {}", solution.status());
    }
    Ok(())
}

fn print_iterations(report: &Report) {
    let titles = ["σ", "res(u)", "res(w)", "res(λ)", "res(μ)", "gap"];
    println!(
        " k{} Newton  Krylov",
        titles.map(|title| format!("{title:>10}")).concat()
    );
    for (k, step) in (1..).zip(&report.outer) {
        let numbers = [
            step.sigma,
            step.res_u,
            step.res_w,
            step.res_lambda,
            step.res_mu,
            step.gap.unwrap_or(f64::NAN),
        ];
        let numbers = numbers.map(|number| format!("{number:10.2e}")).concat();
        println!(
            "{k:2}{numbers} {:6} {:7}",
            step.newton_steps, step.krylov_iterations
        );
    }
}
