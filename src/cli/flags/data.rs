//! The flags that say how the result is held against the data.

use std::path::PathBuf;

use crate::{DataTerm, Restoration};

use super::values::{self, one_of};

const DATA_TERMS: &[(&str, DataTerm)] = &[
    ("l2", DataTerm::L2),
    ("l1", DataTerm::L1),
    ("poisson", DataTerm::Poisson),
];

#[derive(clap::Args)]
#[group(id = "data")]
#[command(next_help_heading = "Data (without --alpha1, most of these are chosen from it)")]
pub struct Flags {
    /// l2 for Gaussian noise, l1 for impulses of any value, poisson for counts [default: l2]
    #[arg(long, value_name = "TERM", value_parser = one_of(DATA_TERMS))]
    data_term: Option<DataTerm>,
    /// The mean count where the scene is black, for --data-term poisson [default: 0]
    #[arg(long, value_name = "R", value_parser = values::non_negative, allow_hyphen_values = true)]
    background: Option<f64>,
    /// A picture or .npy array with a weight for each pixel or sample of the input; 0 ignores it
    #[arg(long, value_name = "FILE")]
    pub data_weights: Option<PathBuf>,
    /// The least value of the result [default: off]
    #[arg(long, value_name = "LO|off", value_parser = values::lower_bound, allow_hyphen_values = true)]
    min: Option<f64>,
    /// The greatest value of the result [default: off]
    #[arg(long, value_name = "HI|off", value_parser = values::number_or_off, allow_hyphen_values = true)]
    max: Option<f64>,
    /// Ignore samples at an end of the range that lie further than T from their neighbours
    /// [default: off]
    #[arg(long, value_name = "T|off", value_parser = values::number_or_off, allow_hyphen_values = true)]
    impulses: Option<f64>,
    /// Ignore samples from this level up, and two pixels around them [default: off]
    #[arg(long, value_name = "LEVEL|off", value_parser = values::number_or_off, allow_hyphen_values = true)]
    saturation: Option<f64>,
    /// Ignore the colour under transparent pixels; inpaint fills them [default: no]
    #[arg(long, value_name = "yes|no", value_parser = values::yes_or_no(), hide_possible_values = true)]
    ignore_transparent: Option<bool>,
}

impl Flags {
    /// Sets all but the data weights, which need their file.
    pub fn apply(&self, restoration: Restoration) -> Restoration {
        forward!(self => restoration:
            data_term, background, min, max, impulses, saturation, ignore_transparent,
        )
    }
}
