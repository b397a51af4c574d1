//! The flags that become the library's [`Weights`].

use std::fmt;
use std::path::Path;

use clap::builder::{PathBufValueParser, TypedValueParser};
use ndarray::{Array2, IxDyn};
use tgvsolve::io::Picture;
use tgvsolve::quality::AutoWeights;
use tgvsolve::{Channels, Problem, Session, Settings, Weights};

use super::one_of;
use super::values::{self, NumberOrFile};
use crate::companion::Overlay;
use crate::console;
use crate::exit::Failure;
use crate::run::Size;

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
    /// The weight α₁ of jumps: the larger, the smoother the result. A grey picture or .npy array
    /// gives one for each pixel [default: chosen from the data]
    #[arg(long, value_name = "NUMBER|FILE", allow_hyphen_values = true)]
    #[arg(value_parser = PathBufValueParser::new().try_map(values::weight))]
    alpha1: Option<NumberOrFile>,
    /// The weight α₀ of bends, likewise [default: twice α₁]
    #[arg(long, value_name = "NUMBER|FILE", allow_hyphen_values = true)]
    #[arg(value_parser = PathBufValueParser::new().try_map(values::weight))]
    alpha0: Option<NumberOrFile>,
    /// Whether colour channels share their edges [default: coupled]
    #[arg(long, value_parser = one_of(CHANNELS))]
    channels: Option<Channels>,
    /// The weight a of ½‖w‖²; 0 is classical TGV [default: 1]
    #[arg(long, value_name = "A", value_parser = values::non_negative, allow_hyphen_values = true)]
    tikhonov: Option<f64>,
    /// The weight ν of ½‖∇u‖² [default: 0 for denoise, small otherwise]
    #[arg(long, value_name = "N", value_parser = values::non_negative, allow_hyphen_values = true)]
    nu: Option<f64>,
}

/// The flags, with their maps read.
pub struct Smoothing<'a> {
    flags: &'a Flags,
    alpha1: Option<Alpha<'a>>,
    alpha0: Option<Alpha<'a>>,
}

enum Alpha<'a> {
    Uniform(f64),
    Map(Overlay<'a, f64>),
}

/// The automatic weights of one page. Printed, they are the flags that repeat its solve.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub noise: f64,
    alpha1: f64,
    /// `None` where `--alpha0` is given.
    alpha0: Option<f64>,
}

impl Flags {
    pub fn read(&self) -> Result<Smoothing<'_>, Failure> {
        Ok(Smoothing {
            flags: self,
            alpha1: self.alpha1.as_ref().map(Alpha::read).transpose()?,
            alpha0: self.alpha0.as_ref().map(Alpha::read).transpose()?,
        })
    }
}

impl<'a> Alpha<'a> {
    fn read(value: &'a NumberOrFile) -> Result<Self, Failure> {
        match value {
            NumberOrFile::Number(value) => Ok(Self::Uniform(*value)),
            NumberOrFile::File(path) => {
                Overlay::open("the weight map", path, read_map).map(Self::Map)
            }
        }
    }
}

fn read_map(path: &Path) -> Result<Array2<f64>, Failure> {
    let (map, warnings) = tgvsolve::io::read_map(path)?;
    for warning in warnings {
        console::warn(path.display(), &warning);
    }
    Ok(map)
}

impl Smoothing<'_> {
    pub fn maps(&self) -> impl Iterator<Item = &Overlay<'_, f64>> {
        self.alpha1
            .iter()
            .chain(&self.alpha0)
            .filter_map(|alpha| match alpha {
                Alpha::Map(map) => Some(map),
                Alpha::Uniform(_) => None,
            })
    }

    pub fn check_size(&self, restored: Size) -> Result<(), Failure> {
        self.maps().try_for_each(|map| map.check_size(restored))
    }

    pub fn channels(&self) -> Channels {
        self.flags.channels.unwrap_or_default()
    }

    pub fn doubt(&self, picture: &Picture) -> Option<String> {
        if picture.quantum().is_some_and(|quantum| quantum < 1e-15) {
            return Some("64-bit integers are divided by their type's maximum, which leaves ordinary values almost black; save the data as 8 or 16-bit integers, or as floats".into());
        }
        doubt_about_noise(self.flags.noise?, picture)
    }

    /// `None` where `--alpha1` leaves nothing to choose.
    pub fn choose(
        &self,
        problem: &Problem<IxDyn>,
        picture: &Picture,
        settings: &Settings,
    ) -> Result<Option<Chosen>, Failure> {
        if self.alpha1.is_some() {
            return Ok(None);
        }
        // Choosing takes time, which a solve that cannot fit in memory should not wait for.
        let base = self.model(1.0, 1.0);
        Session::new(problem, &base, settings).check()?;
        let mut auto = AutoWeights::default();
        if let Some(noise) = self.flags.noise {
            auto = auto.noise(noise);
        }
        if let Some(strength) = self.flags.strength {
            auto = auto.strength(strength);
        }
        if let Some((quantum, (low, high))) = picture.quantum().zip(picture.range()) {
            auto = auto.quantum(quantum).range(low, high);
        }
        let choice = auto.choose(problem, &base, settings)?;
        let alpha0 = self.alpha0.is_none().then_some(choice.alpha0);
        Ok(Some(Chosen {
            noise: choice.noise,
            alpha1: choice.alpha1,
            alpha0,
        }))
    }

    /// The given weights, and the chosen ones where none is given.
    pub fn weights(&self, chosen: Option<Chosen>) -> Result<Weights, Failure> {
        let uniform = |alpha: &Option<Alpha<'_>>| match alpha {
            Some(Alpha::Uniform(value)) => Some(*value),
            _ => None,
        };
        // A map replaces the 0 below.
        let alpha1 = uniform(&self.alpha1)
            .or(chosen.map(|chosen| chosen.alpha1))
            .unwrap_or(0.0);
        let alpha0 = uniform(&self.alpha0).or(chosen.and_then(|chosen| chosen.alpha0));
        let mut weights = self.model(alpha1, alpha0.unwrap_or(2.0 * alpha1));
        if let Some(Alpha::Map(map)) = &self.alpha1 {
            weights = weights.alpha1_map(map.values()?.view());
        }
        Ok(match (&self.alpha1, &self.alpha0) {
            (_, Some(Alpha::Map(map))) => weights.alpha0_map(map.values()?.view()),
            (Some(Alpha::Map(map)), None) => weights.alpha0_map((2.0 * map.values()?).view()),
            _ => weights,
        })
    }

    fn model(&self, alpha1: f64, alpha0: f64) -> Weights {
        let mut weights = Weights::new(alpha1, alpha0).channels(self.channels());
        if let Some(tikhonov) = self.flags.tikhonov {
            weights = weights.tikhonov(tikhonov);
        }
        if let Some(nu) = self.flags.nu {
            weights = weights.nu(nu);
        }
        weights
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "noise {:?}, chose --alpha1 {:?}",
            rounded(self.noise),
            self.alpha1
        )?;
        self.alpha0
            .iter()
            .try_for_each(|alpha0| write!(out, " --alpha0 {alpha0:?}"))
    }
}

/// To three digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// Papers often count noise in 8-bit levels, which here would drown the picture.
pub fn doubt_about_noise(noise: f64, picture: &Picture) -> Option<String> {
    let quantum = picture.quantum().filter(|_| noise >= 1.0)?;
    Some(format!(
        "--noise {noise} spans the whole range, as white is 1; for {noise} levels give --noise {:?}",
        rounded(noise * quantum)
    ))
}
