//! What a solve returns.

use std::sync::OnceLock;

use ndarray::{Array, ArrayView, Dimension};

use super::{Report, Status};
use crate::State;
use crate::model::{Frame, Variable};

/// The restored image, with the proof of its accuracy. Check [`converged`](Self::converged):
/// a solve that stops short returns its best iterate too.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solution<D: Dimension> {
    /// Read from the state when it is first asked for, by when the problem may be gone.
    image: OnceLock<Array<f64, D>>,

    frame: Frame,
    state: State,
    reports: Vec<Report>,
}

impl<D: Dimension> Solution<D> {
    pub(super) fn new(state: State, frame: Frame, reports: Vec<Report>) -> Self {
        Self {
            image: OnceLock::new(),
            frame,
            state,
            reports,
        }
    }

    fn read_image(&self) -> Array<f64, D> {
        let image = self
            .state
            .crop(Variable::U, &self.frame.domain, self.frame.corner);
        (image.into_dimensionality()).expect("the image has the data's axes")
    }

    /// The restored image u. With a free border, the part of it under the data.
    pub fn image(&self) -> ArrayView<'_, f64, D> {
        // Not `get_or_init`: a thread that waits in a parallel loop may take up a second caller.
        if self.image.get().is_none() {
            _ = self.image.set(self.read_image());
        }
        self.image.wait().view()
    }

    /// The restored image, without the rest.
    pub fn into_image(mut self) -> Array<f64, D> {
        self.image.take().unwrap_or_else(|| self.read_image())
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
