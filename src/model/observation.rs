//! The data f, the operator K and the data term, as a [`Problem`](super::Problem) holds them.

use super::channel::Channel;
use super::domain::Domain;
use super::operator::{Frame, Operator};
use super::term::loss::AnyLoss;
use super::variables::Layout;

/// Squares of samples and weights, times σ², must stay within `f64`.
pub const LARGEST_MAGNITUDE: f64 = 1e60;
/// Unknowns and the rows of B are counted in 32 bits.
pub const MOST_SAMPLES: usize = u32::MAX as usize / 5;

/// How the predicted data v = Ku is held against the data f, with data weights c.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DataTerm {
    /// ½ Σ c (v − f)²: least squares, for Gaussian noise.
    #[default]
    L2,
    /// Σ c |v − f|, for impulses and outliers.
    L1,
    /// Σ c (v + r − f + f log(f / (v + r))), for counts on a background r.
    Poisson,
}

impl std::fmt::Display for DataTerm {
    /// The name that reports and the command line use.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}

/// The kind of restoration, which sets the defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Denoise,
    Deblur,
    Inpaint,
    Zoom,
    Restore,
}

#[derive(Clone, Debug)]
pub struct Observation {
    pub task: Task,
    pub operator: Operator,
    pub channels: Vec<Channel>,
    pub has_channel_axis: bool,
    pub data_term: DataTerm,
    /// Whether observed samples must be met exactly, whatever the data term.
    pub keep_known: bool,
    pub background: f64,
    /// On u; infinite where there is none.
    pub bounds: (f64, f64),
}

impl Observation {
    pub fn layout(&self) -> Layout {
        Layout {
            domain: self.operator.domain,
            data_domain: self.operator.data_domain,
            channels: self.channels.len(),
        }
    }

    pub fn loss(&self) -> AnyLoss {
        match self.data_term {
            _ if self.keep_known => AnyLoss::Equality,
            DataTerm::L2 => AnyLoss::Square,
            DataTerm::L1 => AnyLoss::Absolute,
            DataTerm::Poisson => AnyLoss::Poisson,
        }
    }

    /// Whether every channel has a data weight above 0 at this pixel of the data.
    #[inline]
    pub fn observes(&self, row: usize) -> bool {
        (self.channels.iter()).all(|channel| channel.weight(row) > 0.0)
    }

    pub fn frame(&self) -> Frame {
        self.operator.frame()
    }

    /// The shape of an array on this domain, with a channel axis if the data had one.
    pub fn shape_on(&self, domain: &Domain) -> Vec<usize> {
        let channels = self.has_channel_axis.then_some(self.channels.len());
        domain.shape().into_iter().chain(channels).collect()
    }
}
