//! The flags that say in which variables an image is denoised.

use super::values::{self, List, one_of};
use crate::Restoration;
use crate::restoration::ColourModel;

const COLOUR_MODELS: &[(&str, ColourModel)] = &[
    ("rgb", ColourModel::Rgb),
    ("luma-chroma", ColourModel::LumaChroma),
    ("luma-guided", ColourModel::LumaGuided),
];

#[derive(clap::Args)]
#[group(id = "variables")]
#[command(next_help_heading = "Variables (without --alpha1, these are chosen from the data)")]
pub struct Flags {
    /// Denoise red, green and blue; or luma and chroma apart; or so, with the chroma following the
    /// luma's edges [default: rgb]
    #[arg(long, value_name = "MODEL", value_parser = one_of(COLOUR_MODELS))]
    colour: Option<ColourModel>,
    /// Denoise 2√(f + C), which evens out noise that grows with the brightness. Give one C, or one
    /// for each channel [default: off]
    #[arg(long, value_name = "C,...|off", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| values::list(text, values::number_or_off))]
    stabilise: Option<List<f64>>,
    /// Denoise the four planes of a camera's raw mosaic as channels [default: no]
    #[arg(long, value_name = "yes|no", value_parser = values::yes_or_no(), hide_possible_values = true)]
    mosaic: Option<bool>,
}

impl Flags {
    pub fn apply(&self, mut restoration: Restoration) -> Restoration {
        if let Some(List(offsets)) = &self.stabilise {
            restoration = restoration.stabilise(offsets);
        }
        forward!(self => restoration: colour, mosaic)
    }
}
