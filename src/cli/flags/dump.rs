//! The flags that choose the Newton systems to keep.

use std::path::PathBuf;

use super::values;

#[derive(clap::Args)]
#[group(id = "dump")]
#[command(next_help_heading = "Newton systems, for tgvsolve lab")]
pub struct Flags {
    /// Write each Newton system into this folder as NAME.mtx and NAME_b.mtx, about 1.5 kB a grey pixel
    #[arg(long, value_name = "DIR")]
    pub dump_systems: Option<PathBuf>,
    /// Keep only the Nth Newton step at each sigma; 1 is the first
    #[arg(long, value_name = "N", requires = "dump_systems")]
    #[arg(value_parser = values::count, allow_hyphen_values = true)]
    pub dump_step: Option<usize>,
    /// Keep only systems with at least this sigma
    #[arg(long, value_name = "S", requires = "dump_systems")]
    #[arg(value_parser = values::positive, allow_hyphen_values = true)]
    pub dump_min_sigma: Option<f64>,
    /// Keep at most N systems of each picture or page; 0 only tells their size and number
    #[arg(long, value_name = "N", requires = "dump_systems")]
    #[arg(value_parser = values::limit, allow_hyphen_values = true)]
    pub dump_limit: Option<usize>,
}
