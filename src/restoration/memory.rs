//! The size and the memory of a run, from shapes alone.

use super::builder::Restoration;
use crate::{Channels, Result};

/// The least that a solve holds for each sample.
const SOLVE_BYTES: f64 = 112.0;
/// What separate channels hold for each sample while one of them is solved.
const WAITING_BYTES: f64 = 72.0;

impl Restoration {
    /// The shape `[depth, height, width, channels]` of the result for a page or volume of this one.
    ///
    /// # Errors
    ///
    /// If such data does not fit the operator.
    pub fn result_shape(&self, shape: [usize; 4]) -> Result<[usize; 4]> {
        self.degradation.result_shape(shape)
    }

    /// The bytes that restoring a page or volume of the shape `[depth, height, width, channels]`
    /// takes beside the image itself. Newton's method runs only where more than that is left.
    ///
    /// # Errors
    ///
    /// Those of [`result_shape`](Self::result_shape).
    pub fn memory(&self, shape: [usize; 4]) -> Result<f64> {
        let shape = self.result_shape(shape)?;
        let samples: f64 = shape.iter().map(|&length| length as f64).product();
        Ok(match (self.options.channels, shape[3]) {
            (Some(Channels::Separate), channels @ 2..) => {
                samples * (WAITING_BYTES + SOLVE_BYTES / channels as f64)
            }
            _ => samples * SOLVE_BYTES,
        })
    }
}
