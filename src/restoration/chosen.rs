//! What was chosen from the data.

use std::fmt;

use super::options::{Alpha, Options};

/// The part of a model that was chosen from the data; empty where α₁ was given.
///
/// It prints as the end of the command line's summary, whose flags repeat the run.
#[derive(Clone, Debug, Default)]
pub struct Chosen {
    pub(super) options: Options,
    pub(super) noise: Option<f64>,
}

impl Chosen {
    /// The standard deviation of the noise, as given or as estimated.
    pub fn noise(&self) -> Option<f64> {
        self.noise
    }

    /// The words of a command line that states this model.
    pub fn flags(&self) -> Vec<String> {
        let Options { alpha1, alpha0, .. } = &self.options;
        let named = [("--alpha1", alpha1), ("--alpha0", alpha0)].into_iter();
        let flags = named.filter_map(|(flag, alpha)| match alpha {
            Some(Alpha::Uniform(value)) => Some([flag.to_owned(), format!("{value:?}")]),
            _ => None,
        });
        flags.flatten().collect()
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(noise) = self.noise else {
            return Ok(());
        };
        let three_digits = format!("{noise:.2e}").parse().unwrap_or(noise);
        write!(
            out,
            "noise {three_digits:?}, chose {}",
            self.flags().join(" ")
        )
    }
}
