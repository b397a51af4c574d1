//! The flags that all restoring subcommands share.

pub mod dump;
pub mod missing;
mod options;
pub mod output_type;
pub mod splitting;
pub mod values;

use std::path::PathBuf;

pub use values::file_of_type;

#[derive(clap::Args)]
pub struct Common {
    /// Pictures (PNG, JPEG, TIFF, BMP, WebP, PNM, PFM), NIfTI, MRC or FITS files, or .npy arrays
    #[arg(value_name = "IN", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The result, whose extension sets its format; or a folder, for any number of inputs
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The extension of the results in a folder, such as png [default: each input's own]
    #[arg(long, value_name = "EXT")]
    pub format: Option<String>,
    #[command(flatten)]
    pub output_type: output_type::Flag,
    /// Skip inputs whose result is there already, to resume a batch
    #[arg(long, conflicts_with = "force")]
    pub skip_finished: bool,
    /// Allow an output to replace an input
    #[arg(long)]
    pub force: bool,
    /// Print only warnings and errors
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Also print a table of the iterations
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    pub options: options::Given,
    #[command(flatten, next_help_heading = "Volumes")]
    pub splitting: splitting::Splitting,
    #[command(flatten)]
    pub records: Records,
    #[command(flatten)]
    pub dump: dump::Flags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Records")]
pub struct Records {
    /// Draw the input, the result and what was removed side by side
    #[arg(long, value_name = "F.png", value_parser = file_of_type("png"))]
    pub compare: Option<PathBuf>,
    /// Measure PSNR, RMSE and SSIM against this clean picture
    #[arg(long, value_name = "CLEAN")]
    pub reference: Option<PathBuf>,
    /// The distance from black to white, for PSNR and SSIM [default: 1]
    #[arg(long, value_name = "R", requires = "reference")]
    #[arg(value_parser = values::positive, allow_hyphen_values = true)]
    pub data_range: Option<f64>,
    /// Write the record of the run
    #[arg(long, value_name = "F.json")]
    pub report: Option<PathBuf>,
    /// Plot the residual against time
    #[arg(long, value_name = "F.svg", value_parser = file_of_type("svg"))]
    pub plot: Option<PathBuf>,
    /// Save the full solution, for NumPy or --init
    #[arg(long, value_name = "F.npz", conflicts_with = "tile")]
    pub save_state: Option<PathBuf>,
    /// Start from a saved state, to resume a run or to step through weights
    #[arg(long, value_name = "F.npz", conflicts_with = "tile")]
    pub init: Option<PathBuf>,
}
