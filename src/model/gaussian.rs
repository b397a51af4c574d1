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
    let shape = gaussian_shape(standard_deviations)?;
    let bell = |(&width, &taps): (&f64, &usize)| {
        let height = |at: usize| (-0.5 * ((at as f64 - (taps / 2) as f64) / width).powi(2)).exp();
        Vec::from_iter((0..taps).map(height))
    };
    let bells: Vec<_> = standard_deviations.iter().zip(&shape).map(bell).collect();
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

/// The Gaussian for an image with these lengths. One that is too large is refused before it is built.
#[cfg(feature = "cli")]
pub fn gaussian_for(standard_deviations: &[f64], lengths: &[usize]) -> Result<ArrayD<f64>> {
    let shape = gaussian_shape(standard_deviations)?;
    if shape.len() == lengths.len() && shape.iter().zip(lengths).all(|(own, image)| own > image) {
        return Err(Error::InvalidInput(format!(
            "the kernel is {}, larger than the {} image along every axis; give a smaller standard deviation",
            super::Domain::new(&shape),
            super::Domain::new(lengths)
        )));
    }
    gaussian_kernel_axes(standard_deviations)
}

/// The shape of [`gaussian_kernel_axes`], with its errors.
pub fn gaussian_shape(standard_deviations: &[f64]) -> Result<Vec<usize>> {
    let taps = |&width: &f64| match width > 0.0 && width <= LARGEST_GAUSSIAN {
        true => Ok(2 * (4.0 * width).round() as usize + 1),
        false => Err(Error::InvalidInput(format!(
            "the Gaussian's standard deviation is {width:?}; it must be above 0 and at most {LARGEST_GAUSSIAN} pixels"
        ))),
    };
    let shape: Vec<usize> = standard_deviations
        .iter()
        .map(taps)
        .collect::<Result<_>>()?;
    if shape.iter().copied().fold(1, usize::saturating_mul) > MOST_TAPS {
        return Err(Error::InvalidInput(format!(
            "the Gaussian would have the shape {shape:?}; give smaller standard deviations"
        )));
    }
    Ok(shape)
}
