//! The flags that all restoring subcommands share.

pub mod blur;
pub mod data;
pub mod dump;
pub mod geometry;
pub mod holes;
pub mod output_type;
pub mod solver;
pub mod values;
pub mod variables;
pub mod weights;

use std::path::PathBuf;
use std::time::Duration;

pub use values::file_of_type;

use crate::Restoration;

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
    pub weights: weights::Flags,
    #[command(flatten)]
    pub data: data::Flags,
    #[command(flatten)]
    pub geometry: geometry::Flags,
    #[command(flatten)]
    pub records: Records,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub solver: solver::Flags,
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

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Write the best result so far after this long on one input
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_hyphen_values = true)]
    pub time_limit: Option<Duration>,
    /// Threads in all [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    pub threads: Option<usize>,
    /// Memory in all, such as 500M or 4G [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, allow_hyphen_values = true)]
    pub max_memory: Option<u64>,
    /// Solve in overlapping tiles of about N pixels a side, which takes less memory
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    pub tile: Option<usize>,
    /// The pixels by which tiles overlap [default: what the weights and the kernel need]
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    pub overlap: Option<usize>,
}

impl Limits {
    /// Sets the tiles. The other limits are shared out among the inputs.
    pub fn apply(&self, restoration: Restoration) -> Restoration {
        forward!(self => restoration: tile, overlap)
    }
}
