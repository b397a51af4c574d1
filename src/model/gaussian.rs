//! The Gaussian kernel.

use ndarray::Array2;

use crate::{Error, Result};

const LARGEST_GAUSSIAN: f64 = 500.0;

/// A Gaussian of this standard deviation in pixels, cut at four of them and scaled to sum 1.
///
/// ```
/// let kernel = tgvsolve::gaussian_kernel(1.5)?;
/// assert_eq!(kernel.dim(), (13, 13));
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn gaussian_kernel(standard_deviation: f64) -> Result<Array2<f64>> {
    if !(standard_deviation > 0.0 && standard_deviation <= LARGEST_GAUSSIAN) {
        return Err(Error::InvalidInput(format!(
            "the Gaussian's standard deviation is {standard_deviation:?}; it must be above 0 and at most {LARGEST_GAUSSIAN} pixels"
        )));
    }
    let radius = (4.0 * standard_deviation).round();
    let bell = |index: usize| (-0.5 * ((index as f64 - radius) / standard_deviation).powi(2)).exp();
    let side = 2 * radius as usize + 1;
    let kernel = Array2::from_shape_fn((side, side), |(y, x)| bell(y) * bell(x));
    Ok(&kernel / kernel.sum())
}
