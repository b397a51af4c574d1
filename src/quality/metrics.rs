//! How close an image is to a reference, by the definitions and defaults of scikit-image.

use crate::{Error, Result};
use ndarray::{ArrayView, ArrayView3, ArrayView4, Axis, Dimension, Zip};

/// The side of SSIM's uniform window.
const WINDOW: usize = 7;

/// The root of the mean squared difference between two images of shape (H, W) or (H, W, C).
///
/// # Errors
///
/// If the shapes differ, have another number of axes or are empty, or a sample is not finite.
pub fn rmse<D: Dimension>(
    image: ArrayView<'_, f64, D>,
    reference: ArrayView<'_, f64, D>,
) -> Result<f64> {
    let (image, reference) = comparable(image, reference)?;
    let squares = Zip::from(image)
        .and(reference)
        .fold(0.0, |sum, x, y| sum + (x - y).powi(2));
    Ok((squares / image.len() as f64).sqrt())
}

/// The peak signal-to-noise ratio in decibels, 20 log₁₀(`data_range` / RMSE); infinite for equal
/// images. `data_range` is the distance from black to white: 1 on the working scale.
///
/// # Errors
///
/// Those of [`rmse`], and if `data_range` is not positive and finite.
///
/// # Examples
///
/// ```
/// let clean = ndarray::Array2::from_elem((8, 8), 0.5);
/// let brighter = &clean + 0.1;
/// let decibels = tgvsolve::quality::psnr(brighter.view(), clean.view(), 1.0)?;
/// assert!((decibels - 20.0).abs() < 1e-9);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn psnr<D: Dimension>(
    image: ArrayView<'_, f64, D>,
    reference: ArrayView<'_, f64, D>,
    data_range: f64,
) -> Result<f64> {
    check_range(data_range)?;
    Ok(20.0 * (data_range / rmse(image, reference)?).log10())
}

/// The structural similarity: 1 for equal images. It is the mean over all channels and all 7×7
/// windows inside the image, with sample covariances, K₁ = 0.01 and K₂ = 0.03.
///
/// # Errors
///
/// Those of [`psnr`], and if the image has fewer than 7 pixels a side.
///
/// # Examples
///
/// ```
/// let ramp = ndarray::Array2::from_shape_fn((8, 8), |(_, x)| x as f64 / 7.0);
/// let faded = &ramp * 0.5;
/// assert!(tgvsolve::quality::ssim(faded.view(), ramp.view(), 1.0)? < 0.7);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn ssim<D: Dimension>(
    image: ArrayView<'_, f64, D>,
    reference: ArrayView<'_, f64, D>,
    data_range: f64,
) -> Result<f64> {
    let (image, reference) = comparable(image, reference)?;
    volume_ssim(
        image.insert_axis(Axis(0)),
        reference.insert_axis(Axis(0)),
        data_range,
    )
}

/// [`ssim`] for volumes of shape (Z, H, W, C), with windows of 7×7×7 voxels. With fewer than 7
/// slices, the windows lie within each.
///
/// # Errors
///
/// Those of [`ssim`].
pub fn volume_ssim(
    image: ArrayView4<'_, f64>,
    reference: ArrayView4<'_, f64>,
    data_range: f64,
) -> Result<f64> {
    check_range(data_range)?;
    check_same_shape(image.shape(), reference.shape())?;
    for (slice, reference) in image.outer_iter().zip(reference.outer_iter()) {
        comparable(slice, reference)?;
    }
    let (depth, height, width, channels) = image.dim();
    if height.min(width) < WINDOW || depth == 0 {
        return Err(Error::InvalidInput(format!(
            "SSIM needs {WINDOW} pixels a side and the image is {width}×{height}; use PSNR or RMSE"
        )));
    }
    let planes = image.axis_iter(Axis(3)).zip(reference.axis_iter(Axis(3)));
    Ok(planes
        .map(|(x, y)| channel_ssim(x, y, data_range))
        .sum::<f64>()
        / channels as f64)
}

/// The sums of x, y, x², y² and xy over some pixels.
type Moments = [f64; 5];

fn total(parts: impl Iterator<Item = Moments>) -> Moments {
    parts.fold([0.0; 5], |sum, part| {
        std::array::from_fn(|k| sum[k] + part[k])
    })
}

fn channel_ssim(
    image: ArrayView3<'_, f64>,
    reference: ArrayView3<'_, f64>,
    data_range: f64,
) -> f64 {
    let (depth, height, width) = image.dim();
    let slices = if depth < WINDOW { 1 } else { WINDOW };
    // Moments about a sample of the image: a large offset would cancel the variances' digits.
    let origin = reference[[0, 0, 0]];
    let moments = |(x, y): (&f64, &f64)| {
        let (x, y) = ((x - origin) / data_range, (y - origin) / data_range);
        [x, y, x * x, y * y, x * y]
    };
    let mut sum = 0.0;
    let size = (slices, WINDOW, width);
    for (band, reference_band) in image.windows(size).into_iter().zip(reference.windows(size)) {
        let pairs = band
            .axis_iter(Axis(2))
            .zip(reference_band.axis_iter(Axis(2)));
        let columns: Vec<_> = pairs
            .map(|(x, y)| total(x.iter().zip(y).map(moments)))
            .collect();
        let windows = columns
            .windows(WINDOW)
            .map(|window| total(window.iter().copied()));
        sum += windows
            .map(|window| {
                window_ssim(
                    window,
                    (slices * WINDOW * WINDOW) as f64,
                    origin / data_range,
                )
            })
            .sum::<f64>();
    }
    sum / ((depth - slices + 1) * (height - WINDOW + 1) * (width - WINDOW + 1)) as f64
}

/// (2 μx μy + K₁²)(2 σxy + K₂²) / ((μx² + μy² + K₁²)(σx² + σy² + K₂²)), in units of the data range.
fn window_ssim(sums: Moments, count: f64, origin: f64) -> f64 {
    const C1: f64 = 0.01 * 0.01;
    const C2: f64 = 0.03 * 0.03;
    let [x, y, xx, yy, xy] = sums.map(|sum| sum / count);
    let unbiased = count / (count - 1.0);
    let structure =
        (2.0 * unbiased * (xy - x * y) + C2) / (unbiased * ((xx - x * x) + (yy - y * y)) + C2);
    let (x, y) = (x + origin, y + origin);
    structure * (2.0 * x * y + C1) / (x * x + y * y + C1)
}

fn check_range(data_range: f64) -> Result<()> {
    if data_range > 0.0 && data_range.is_finite() {
        return Ok(());
    }
    Err(Error::InvalidInput(format!(
        "the data range is {data_range}; give the positive distance from black to white"
    )))
}

fn check_same_shape(image: &[usize], reference: &[usize]) -> Result<()> {
    if image == reference {
        return Ok(());
    }
    Err(Error::InvalidInput(format!(
        "the image has the shape {image:?} and the reference {reference:?}; give a reference of the same shape"
    )))
}

fn comparable<'a, 'b, D: Dimension>(
    image: ArrayView<'a, f64, D>,
    reference: ArrayView<'b, f64, D>,
) -> Result<(ArrayView3<'a, f64>, ArrayView3<'b, f64>)> {
    check_same_shape(image.shape(), reference.shape())?;
    Ok((
        with_channels(image, "image")?,
        with_channels(reference, "reference")?,
    ))
}

fn with_channels<'a, D: Dimension>(
    samples: ArrayView<'a, f64, D>,
    name: &str,
) -> Result<ArrayView3<'a, f64>> {
    if samples.iter().any(|sample| !sample.is_finite()) {
        return Err(Error::InvalidInput(format!(
            "the {name} holds NaN or infinity; fill those pixels before comparing"
        )));
    }
    let mut view = samples.clone().into_dyn();
    if view.ndim() == 2 {
        view.insert_axis_inplace(Axis(2));
    }
    let view: Option<ArrayView3<'a, f64>> = view.into_dimensionality().ok();
    view.filter(|view| !view.is_empty()).ok_or_else(|| {
        Error::InvalidInput(format!(
            "the {name} has the shape {:?}; give (H, W) or (H, W, C) with no axis empty",
            samples.shape()
        ))
    })
}
