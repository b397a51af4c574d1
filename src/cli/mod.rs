//! The `tgvsolve` command: flags in, library calls, messages and an exit code out.
//!
//! It is a module of the library so that the Python package can provide the command too.

mod add_noise;
mod auxiliary;
mod chart;
mod completions;
mod console;
mod deblur;
mod exit;
mod flags;
mod info;
mod inpaint;
mod lab;
mod metrics;
mod paths;
mod patterns;
mod records;
mod restore;
mod run;
mod zoom;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use exit::{Exit, Failure};

const AFTER_HELP: &str = "\
Examples:
  tgvsolve denoise photo.jpg -o clean.png
  tgvsolve denoise photo.jpg -o smoother.png --strength 1.5
  tgvsolve denoise scans/*.tif -o cleaned/ --skip-finished

Exit codes: 0 converged; 1 error; 2 wrong usage; 3 stopped short of the tolerance; 130 interrupted. \
With 3 and 130 the best result so far is written.";

/// Restore images with second-order total generalized variation (TGV), which keeps edges sharp
/// and gradients smooth
#[derive(Parser)]
#[command(name = "tgvsolve", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Remove noise
    Denoise(flags::Common),
    /// Undo a known blur
    Deblur(deblur::Args),
    /// Fill missing pixels
    Inpaint(inpaint::Args),
    /// Enlarge by a whole factor
    Zoom(zoom::Args),
    /// Invert your own sparse linear operator
    Restore(restore::Args),
    /// Show how a file is understood: axes, spacing, type, scale, voids and noise
    Info(info::Args),
    /// Compare linear solvers on dumped Newton systems or any square matrix
    Lab(lab::Args),
    /// Add Gaussian noise, for experiments
    AddNoise(add_noise::Args),
    /// Measure PSNR, RMSE and SSIM against a reference
    Metrics(metrics::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs a command line, whose first word is the program's name, and returns the exit code.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    crate::io::silence_decoder_panics();
    let outcome = match Cli::try_parse_from(words) {
        Ok(cli) => cli.command.run(),
        Err(error) => help_or_refusal(&error),
    };
    outcome
        .unwrap_or_else(|failure| console::announce(&failure))
        .code()
}

impl Command {
    fn run(self) -> Result<Exit, Failure> {
        match self {
            Self::Denoise(args) => {
                run::restore_all(run::Builder::new(&args, crate::Restoration::denoise()))
            }
            Self::Deblur(args) => deblur::run(&args),
            Self::Inpaint(args) => inpaint::run(&args),
            Self::Zoom(args) => zoom::run(&args),
            Self::Restore(args) => restore::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Lab(args) => lab::run(&args),
            Self::AddNoise(args) => add_noise::run(&args),
            Self::Metrics(args) => metrics::run(&args),
            Self::Completions(args) => completions::run(&args),
        }
    }
}

/// Prints help as clap lays it out, and folds a refusal into one line like every other error.
fn help_or_refusal(error: &clap::Error) -> Result<Exit, Failure> {
    if !error.use_stderr() {
        return console::ignore_closed_pipe(error.print()).map(|()| Exit::Success);
    }
    if error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let _ = error.print();
        return Ok(Exit::Usage);
    }
    Err(Failure::Usage(one_line(error) + "; see --help"))
}

fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs: Vec<String> = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"))
        .map(|part| part.lines().map(str::trim).collect::<Vec<_>>().join(" "))
        .collect();
    paragraphs.join("; ")
}
