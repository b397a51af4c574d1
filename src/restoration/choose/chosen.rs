//! What was chosen from the data.

use std::fmt;

use crate::restoration::options::{Options, Spelling};

/// The part of a model that was chosen from the data; empty where α₁ was given.
///
/// It prints as the end of the command line's summary, whose flags repeat the run.
#[derive(Clone, Debug, Default)]
pub struct Chosen {
    pub(crate) options: Options,
    pub(super) noise: Option<f64>,
    pub(super) findings: Vec<&'static str>,
}

impl Chosen {
    /// The standard deviation of the noise, as given or as estimated.
    pub fn noise(&self) -> Option<f64> {
        self.noise
    }

    /// What the data showed, in a few words for each choice beyond the weights.
    pub fn findings(&self) -> &[&'static str] {
        &self.findings
    }

    /// The words of a command line that states this model.
    pub fn flags(&self) -> Vec<String> {
        let values = self.options.values().into_iter();
        let pairs = values.map(|(name, value)| [Spelling::Flags.name(name), value.to_string()]);
        pairs.flatten().collect()
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(noise) = self.noise else {
            return Ok(());
        };
        let three_digits = format!("{noise:.2e}").parse().unwrap_or(noise);
        write!(out, "noise {three_digits:?}, ")?;
        (self.findings.iter()).try_for_each(|finding| write!(out, "{finding}, "))?;
        write!(out, "chose {}", self.flags().join(" "))
    }
}
