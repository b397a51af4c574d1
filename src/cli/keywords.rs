//! The keywords of the Python package. They arrive as flags, so each has one parser and one meaning.

use clap::Parser;

use super::flags::values::{List, NumberOrFile};
use super::flags::{Limits, blur, data, geometry, holes, solver, variables, weights};
use crate::{Error, Restoration, Result, Settings};

#[derive(Parser)]
#[command(no_binary_name = true)]
pub struct Keywords {
    #[command(flatten)]
    weights: weights::Flags,
    #[command(flatten)]
    data: data::Flags,
    #[command(flatten)]
    geometry: geometry::Flags,
    #[command(flatten)]
    variables: variables::Flags,
    #[command(flatten)]
    blur: blur::Flags,
    #[command(flatten)]
    holes: holes::Flags,
    #[command(flatten)]
    solver: solver::Flags,
    #[command(flatten)]
    limits: Limits,
    /// Whether there is a mask, which some of the others require.
    #[arg(long)]
    mask: bool,
}

impl Keywords {
    pub fn from_words(words: &[String]) -> Result<Self> {
        Self::try_parse_from(words).map_err(|error| Error::InvalidSetting(super::one_line(&error)))
    }

    pub fn threads(&self) -> Option<usize> {
        self.limits.threads
    }

    /// All but the threads, which the caller provides.
    pub fn settings(&self) -> Settings {
        let (limits, settings) = (&self.limits, self.solver.settings());
        forward!(limits => settings: time_limit, max_memory)
    }

    /// Sets all of the model but its arrays.
    pub fn apply(&self, restoration: Restoration) -> Restoration {
        let restoration = self.data.apply(self.weights.apply(restoration));
        let restoration = self.blur.apply(self.variables.apply(restoration));
        let mut restoration = self.limits.apply(self.holes.apply(restoration));
        if let Some(NumberOrFile::Number(alpha1)) = self.weights.alpha1 {
            restoration = restoration.alpha1(alpha1);
        }
        if let Some(NumberOrFile::Number(alpha0)) = self.weights.alpha0 {
            restoration = restoration.alpha0(alpha0);
        }
        if let Some(List(steps)) = &self.geometry.spacing {
            restoration = restoration.spacing(steps);
        }
        restoration
    }
}
