//! What a run returns.

use super::choose::Chosen;
use crate::{Image, Report, State, Status};

/// The restored image, and how it came about. Check [`converged`](Self::converged): a run that stops
/// short returns its best result too.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct Restored {
    /// It has the axes, levels, alpha and voids of the input.
    pub image: Image,
    /// One for each page or volume.
    pub pages: Vec<Outcome>,
}

/// How one page or volume was restored.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// What was chosen from the data.
    pub chosen: Chosen,
    /// One for each independent solve.
    pub solves: Vec<Solve>,
    /// The share of the pixels that an inpainting filled.
    pub missing: Option<f64>,
    /// The largest difference between neighbouring tiles or windows where they meet; `None` if the
    /// page was solved whole.
    pub disagreement: Option<f64>,
    /// Signs that the result is not what was meant, each with its likely cause.
    pub warnings: Vec<String>,
    /// The full solution, if [`Run::keep_state`](super::Run::keep_state) asked for it.
    pub state: Option<State>,
}

/// One independent solve, with its certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solve {
    /// The channel, counted from 1, if the solve is of one among several.
    pub channel: Option<usize>,
    /// What it solved, such as `channel 2`, `luma` or `tile 3`; `None` for the whole page.
    pub part: Option<String>,
    /// How it went.
    pub report: Report,
}

impl Restored {
    /// [`Status::Converged`] if every solve did, else how the last of the others ended.
    pub fn status(&self) -> Status {
        let solves = self.pages.iter().flat_map(|page| &page.solves);
        solves
            .map(|solve| solve.report.status)
            .rfind(|&status| status != Status::Converged)
            .unwrap_or(Status::Converged)
    }

    /// Whether the recomputed residual of every solve is within its tolerance.
    pub fn converged(&self) -> bool {
        self.status() == Status::Converged
    }
}
