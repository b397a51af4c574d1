//! The model written a second time, from the formulas of `docs/models.md` alone, and solved by
//! Clarabel. Nothing here shares code with the library.

mod cone_program;
mod forms;
mod judge;

use ndarray::{Array2, ArrayD};

/// A linear form: `(unknown, coefficient)` pairs.
pub type Form = Vec<(usize, f64)>;

/// One problem with coupled channels. The unknowns are all of u, then w of each sample.
pub struct Instance {
    /// The values of each channel, in the order of the operator's rows: `(rows, channels)`.
    pub data: Array2<f64>,
    /// The rows of K, as forms in the pixels.
    pub operator: Vec<Form>,
    /// One value for each pixel or voxel of u.
    pub alpha1: ArrayD<f64>,
    pub alpha0: ArrayD<f64>,
    pub tikhonov: f64,
    pub nu: f64,
    pub options: Options,
}

/// What sets a problem apart from plain least squares.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub loss: Loss,
    pub background: f64,
    /// In the shape of [`Instance::data`].
    pub data_weights: Option<Array2<f64>>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// In array order.
    pub spacing: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Loss {
    #[default]
    Square,
    Absolute,
    Poisson,
    /// Each sample that has a weight is met exactly.
    Exact,
}

/// The rows of K = I.
pub fn identity(pixels: usize) -> Vec<Form> {
    (0..pixels).map(|pixel| vec![(pixel, 1.0)]).collect()
}
