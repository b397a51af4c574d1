//! The Gaussian kernel.

use ndarray::{Array2, ArrayD, Dimension};

use crate::{Error, Result};

const LARGEST_GAUSSIAN: f64 = 500.0;
const MOST_TAPS: usize = 1 << 26;

/// A Gaussian of this standard deviation in pixels, cut at four of them and scaled to sum 1.
///
/// ```
/// let kernel = tgvsolve::gaussian_kernel(1.5)?;
/// assert_eq!(kernel.dim(), (13, 13));
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn gaussian_kernel(standard_deviation: f64) -> Result<Array2<f64>> {
    let kernel = gaussian_kernel_axes(&[standard_deviation; 2])?;
    kernel
        .into_dimensionality()
        .map_err(|error| Error::InvalidInput(error.to_string()))
}

/// As [`gaussian_kernel`], with a standard deviation for each axis in array order.
///
/// # Errors
///
/// If one is not above 0 and at most 500, or the kernel would have more than 2²⁶ values.
pub fn gaussian_kernel_axes(standard_deviations: &[f64]) -> Result<ArrayD<f64>> {
    let bells: Vec<_> = standard_deviations
        .iter()
        .copied()
        .map(bell)
        .collect::<Result<_>>()?;
    let shape: Vec<usize> = bells.iter().map(Vec::len).collect();
    if shape.iter().copied().fold(1, usize::saturating_mul) > MOST_TAPS {
        return Err(Error::InvalidInput(format!(
            "the Gaussian would have the shape {shape:?}; give smaller standard deviations"
        )));
    }
    let mut kernel = ArrayD::from_shape_fn(shape, |at| {
        bells
            .iter()
            .zip(at.slice())
            .map(|(bell, &at)| bell[at])
            .product::<f64>()
    });
    kernel /= kernel.sum();
    Ok(kernel)
}

fn bell(standard_deviation: f64) -> Result<Vec<f64>> {
    if !(standard_deviation > 0.0 && standard_deviation <= LARGEST_GAUSSIAN) {
        return Err(Error::InvalidInput(format!(
            "the Gaussian's standard deviation is {standard_deviation:?}; it must be above 0 and at most {LARGEST_GAUSSIAN} pixels"
        )));
    }
    let radius = (4.0 * standard_deviation).round();
    let height =
        |index: usize| (-0.5 * ((index as f64 - radius) / standard_deviation).powi(2)).exp();
    Ok((0..=2 * radius as usize).map(height).collect())
}
