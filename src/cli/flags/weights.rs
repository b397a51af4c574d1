//! The flags that set the weights of the model.

use crate::io::Picture;
use crate::{Channels, Restoration};
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::values::{self, List, NumberOrFile, one_of};

const CHANNELS: &[(&str, Channels)] = &[
    ("coupled", Channels::Coupled),
    ("separate", Channels::Separate),
];

#[derive(clap::Args)]
#[group(id = "weights")]
#[command(next_help_heading = "Smoothing (integer samples are scaled so that white is 1)")]
pub struct Flags {
    /// Scale the automatic smoothing: 2 is smoother, 0.5 keeps more detail [default: 1]
    #[arg(long, value_name = "X", conflicts_with = "alpha1")]
    #[arg(value_parser = values::positive, allow_hyphen_values = true)]
    strength: Option<f64>,
    /// The noise's standard deviation, if you know it: 0.05 is 5 % [default: estimated]
    #[arg(long, value_name = "S", conflicts_with = "alpha1")]
    #[arg(value_parser = values::non_negative, allow_hyphen_values = true)]
    noise: Option<f64>,
    /// Choose only the weights from the data, and leave the rest of the model at its defaults
    #[arg(long)]
    plain: bool,
    /// The weight α₁ of jumps: the larger, the smoother the result. A grey picture or .npy array
    /// gives one for each pixel [default: chosen from the data]
    #[arg(long, value_name = "NUMBER|FILE", allow_hyphen_values = true)]
    #[arg(value_parser = PathBufValueParser::new().try_map(values::weight))]
    pub alpha1: Option<NumberOrFile>,
    /// The weight α₀ of bends, likewise [default: twice α₁]
    #[arg(long, value_name = "NUMBER|FILE", allow_hyphen_values = true)]
    #[arg(value_parser = PathBufValueParser::new().try_map(values::weight))]
    pub alpha0: Option<NumberOrFile>,
    /// Whether colour channels share their edges [default: coupled]
    #[arg(long, value_parser = one_of(CHANNELS))]
    channels: Option<Channels>,
    /// A factor on α₁ and α₀ for each separate channel, or for luma and chroma [default: 1]
    #[arg(long, value_name = "K1,K2,...", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| values::list(text, values::non_negative))]
    channel_weights: Option<List<f64>>,
    /// The weight a of ½‖w‖²; 0 is classical TGV [default: 1 for l2, else 0]
    #[arg(long, value_name = "A", value_parser = values::non_negative, allow_hyphen_values = true)]
    tikhonov: Option<f64>,
    /// The weight ν of ½‖∇u‖² [default: 0 for denoise, small otherwise]
    #[arg(long, value_name = "N", value_parser = values::non_negative, allow_hyphen_values = true)]
    nu: Option<f64>,
}

impl Flags {
    /// Sets all but α₁ and α₀, which may need a file.
    pub fn apply(&self, mut restoration: Restoration) -> Restoration {
        if self.plain {
            restoration = restoration.plain();
        }
        if let Some(List(factors)) = &self.channel_weights {
            restoration = restoration.channel_weights(factors);
        }
        forward!(self => restoration: strength, noise, channels, tikhonov, nu)
    }

    /// A sign that the picture's scale is not the one that the user has in mind.
    pub fn doubt(&self, picture: &Picture) -> Option<String> {
        if picture.quantum().is_some_and(|quantum| quantum < 1e-15) {
            return Some("64-bit integers are divided by their type's maximum, which leaves ordinary values almost black; save the data as 8 or 16-bit integers, or as floats".into());
        }
        doubt_about_noise(self.noise?, picture)
    }
}

/// Papers often count noise in 8-bit levels, which here would drown the picture.
pub fn doubt_about_noise(noise: f64, picture: &Picture) -> Option<String> {
    let meant = noise * picture.quantum().filter(|_| noise >= 1.0)?;
    let meant = format!("{meant:.2e}").parse().unwrap_or(meant);
    Some(format!(
        "--noise {noise} spans the whole range, as white is 1; for {noise} levels give --noise {meant:?}"
    ))
}
