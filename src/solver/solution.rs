//! What a solve returns.

use ndarray::{Array, ArrayView, Dimension};

use super::{Report, Status};
use crate::{Error, Result, State};

/// The restored image, with the proof of its accuracy. Check [`converged`](Self::converged):
/// a solve that stops short returns its best iterate too.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solution<D: Dimension> {
    image: Array<f64, D>,
    state: State,
    reports: Vec<Report>,
}

impl<D: Dimension> Solution<D> {
    pub(super) fn new(state: State, reports: Vec<Report>) -> Result<Self> {
        let image = state
            .u()
            .into_dimensionality()
            .map_err(|error| Error::InvalidInput(error.to_string()))?;
        Ok(Self {
            image,
            state,
            reports,
        })
    }

    /// The restored image u.
    pub fn image(&self) -> ArrayView<'_, f64, D> {
        self.image.view()
    }

    /// The restored image, without the rest.
    pub fn into_image(self) -> Array<f64, D> {
        self.image
    }

    /// All primal and dual variables.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// One report for each independent solve: one in all, or one a channel if they are separate.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// [`Status::Converged`] if every solve did, else how the last of the others ended.
    pub fn status(&self) -> Status {
        let mut statuses = self.reports.iter().map(|report| report.status);
        statuses
            .rfind(|&status| status != Status::Converged)
            .unwrap_or(Status::Converged)
    }

    /// Whether the recomputed residual of every solve is within the tolerance.
    pub fn converged(&self) -> bool {
        self.status() == Status::Converged
    }

    /// The largest residual of the solves.
    pub fn residual(&self) -> f64 {
        self.reports
            .iter()
            .map(|report| report.residual)
            .fold(0.0, f64::max)
    }
}
