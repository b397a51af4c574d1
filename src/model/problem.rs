//! The data f and the operator K of a restoration, checked once.

use std::marker::PhantomData;

use ndarray::{ArrayView, ArrayView2, ArrayView3, Axis, Dimension, Ix3};

use super::{Model, Operator};
use crate::{Error, Result, memory, parallel};

/// Squares of samples and weights, times σ², must stay within `f64`.
pub const LARGEST_MAGNITUDE: f64 = 1e60;
/// Unknowns and the rows of B are counted in 32 bits.
pub const MOST_SAMPLES: usize = u32::MAX as usize / 5;

/// An image to restore, and how it was degraded.
///
/// Images are `(height, width)` or `(height, width, channels)` arrays, and the solution has the
/// same number of axes. K acts on each channel alike.
///
/// ```
/// use ndarray::Array2;
/// use tgvsolve::{Problem, Settings, Weights};
///
/// let mut ramp = Array2::from_shape_fn((8, 8), |(_, x)| x as f64 / 8.0);
/// ramp[(4, 4)] = f64::NAN;
/// let problem = Problem::inpaint(ramp.view(), None)?;
/// let solution = problem.solve(&Weights::new(0.001, 0.002), &Settings::default())?;
/// assert!((solution.image()[(4, 4)] - 0.5).abs() < 0.01);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem<D> {
    pub(crate) observation: Observation,
    axes: PhantomData<D>,
}

/// A [`Problem`] without its array type.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The size of the restored image.
    pub height: usize,
    pub width: usize,
    /// The rows and columns of the data.
    pub data_shape: (usize, usize),
    pub has_channel_axis: bool,
    pub task: Task,
    pub operator: Operator,
    pub channels: Vec<Channel>,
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

/// One channel of f.
#[derive(Clone, Debug)]
pub struct Channel {
    pub samples: Vec<f64>,
    pub norm: f64,
    /// The constant image that explains the samples best, and the norm of what it leaves.
    pub level: f64,
    pub spread: f64,
}

impl<D: Dimension> Problem<D> {
    /// K = I.
    pub fn denoise(image: ArrayView<'_, f64, D>) -> Result<Self> {
        let size = plane(&as_channels(image.view())?);
        Self::new(Task::Denoise, image, size, Operator::identity())
    }

    /// K convolves with `kernel`, centred at index `size / 2` on each axis, with the image mirrored
    /// about its edges: `scipy.ndimage.convolve(mode="reflect")`. The kernel is used as given.
    pub fn deblur(image: ArrayView<'_, f64, D>, kernel: ArrayView2<'_, f64>) -> Result<Self> {
        let size = plane(&as_channels(image.view())?);
        Self::new(Task::Deblur, image, size, Operator::blur(kernel, size)?)
    }

    /// K keeps the known pixels. A pixel is missing where `missing` is true or a channel is NaN.
    pub fn inpaint(
        image: ArrayView<'_, f64, D>,
        missing: Option<ArrayView2<'_, bool>>,
    ) -> Result<Self> {
        let data = as_channels(image.view())?;
        let (height, width) = plane(&data);
        let mut known = data.map_axis(Axis(2), |pixel| !pixel.iter().any(|sample| sample.is_nan()));
        if let Some(missing) = missing {
            if missing.dim() != known.dim() {
                return Err(Error::InvalidInput(format!(
                    "the mask is {}×{} but the image is {width}×{height}; they must have the same size",
                    missing.ncols(),
                    missing.nrows()
                )));
            }
            known.zip_mut_with(&missing, |known, &missing| *known &= !missing);
        }
        Self::new(
            Task::Inpaint,
            image,
            (height, width),
            Operator::mask(known.iter().copied().collect())?,
        )
    }

    /// K averages blocks of `factor` × `factor` pixels, so the solution is `factor` times as large.
    pub fn zoom(image: ArrayView<'_, f64, D>, factor: usize) -> Result<Self> {
        if factor == 0 {
            return Err(Error::InvalidInput(
                "the zoom factor is 0; it must be at least 1".into(),
            ));
        }
        let data = as_channels(image.view())?;
        let size = (
            data.dim().0.saturating_mul(factor),
            data.dim().1.saturating_mul(factor),
        );
        check_size(size, data.dim().2)?;
        Self::new(
            Task::Zoom,
            image,
            size,
            Operator::block_average(size, factor),
        )
    }

    /// Your own K, square or not. Its columns are the pixels of the restored image of `size`
    /// `(height, width)`, and its rows the first two axes of `data`, both in row-major order.
    pub fn restore(
        data: ArrayView<'_, f64, D>,
        operator: sprs::CsMatView<'_, f64>,
        size: (usize, usize),
    ) -> Result<Self> {
        let (rows, columns, channels) = as_channels(data.view())?.dim();
        check_size(size, channels)?;
        if operator.shape() != (rows * columns, size.0 * size.1) {
            return Err(Error::InvalidInput(format!(
                "the operator has {} rows and {} columns, but its size must be {} (the data's values in a channel) by {} (the pixels of a {}×{} image)",
                operator.rows(),
                operator.cols(),
                rows * columns,
                size.0 * size.1,
                size.1,
                size.0
            )));
        }
        Self::new(Task::Restore, data, size, Operator::from_user(operator)?)
    }

    /// The `(height, width)` of the restored image.
    pub fn size(&self) -> (usize, usize) {
        (self.observation.height, self.observation.width)
    }

    fn new(
        task: Task,
        image: ArrayView<'_, f64, D>,
        size: (usize, usize),
        operator: Operator,
    ) -> Result<Self> {
        let data = as_channels(image.view())?;
        check_samples(&data, &operator)?;
        let response = operator.response_to_constant(size.0 * size.1)?;
        let channel = |plane: ArrayView2<'_, f64>| {
            let known = |(pixel, &sample)| {
                if operator.observes(pixel) {
                    sample
                } else {
                    0.0
                }
            };
            Channel::new(
                plane.iter().enumerate().map(known).collect(),
                response.as_deref(),
            )
        };
        let observation = Observation {
            height: size.0,
            width: size.1,
            data_shape: plane(&data),
            has_channel_axis: image.ndim() == 3,
            task,
            channels: data.axis_iter(Axis(2)).map(channel).collect(),
            operator,
        };
        Ok(Self {
            observation,
            axes: PhantomData,
        })
    }
}

impl Task {
    /// A large offset inflates ‖f‖, to which the residual is relative; the tolerance makes up for it.
    pub fn default_tolerance(self, model: &Model<'_>) -> f64 {
        let base = match self {
            Self::Denoise => 1e-4,
            Self::Zoom => 1e-5,
            Self::Deblur | Self::Inpaint | Self::Restore => 1e-6,
        };
        // res(u) falls like ‖K‖² and ‖f‖ only like ‖K‖, so a small K would pass unsolved.
        let base = base * (2.0 * model.operator.norm_squared().sqrt()).min(1.0);
        let share = 3.0 * model.data_spread() / model.data_norm();
        if share < 1.0 {
            base * share.max(1e-6)
        } else {
            base
        }
    }
}

impl Observation {
    /// The shape of the restored image.
    pub fn image_shape(&self) -> Vec<usize> {
        [self.height, self.width]
            .into_iter()
            .chain(self.has_channel_axis.then_some(self.channels.len()))
            .collect()
    }

    /// ν scales with ‖K‖², so that scaling K and f together changes nothing.
    pub fn default_nu(&self) -> f64 {
        let relative = match self.task {
            Task::Denoise => 0.0,
            Task::Deblur | Task::Restore => 1e-4,
            Task::Inpaint => 3e-3,
            Task::Zoom => 1e-2,
        };
        relative * self.operator.norm_squared()
    }
}

impl Channel {
    /// `response` is K applied to an image of ones; `None` where that is all ones.
    fn new(samples: Vec<f64>, response: Option<&[f64]>) -> Self {
        let response = |index: usize| response.map_or(1.0, |response| response[index]);
        let misfit = |level: f64| {
            parallel::sum(0..samples.len(), parallel::GRAIN, &|range| {
                let terms =
                    range.map(|index| (samples[index] - level * response(index), response(index)));
                terms.fold([0.0; 3], |sums, (left, r)| {
                    parallel::add(sums, [left * r, r * r, left * left])
                })
            })
        };
        // Starting from one sample's own level makes the result exact for a constant image.
        let strongest = (0..samples.len()).fold(0, |best, k| {
            if response(k).abs() > response(best).abs() {
                k
            } else {
                best
            }
        });
        let rough = samples[strongest] / response(strongest);
        let [correlation, energy, _] = misfit(rough);
        let level = rough + correlation / energy;
        Self {
            norm: parallel::norm(&samples),
            level,
            spread: misfit(level)[2].sqrt(),
            samples,
        }
    }
}

fn plane(data: &ArrayView3<'_, f64>) -> (usize, usize) {
    (data.dim().0, data.dim().1)
}

/// The image as `(height, width, channels)`.
pub fn as_channels<D: Dimension>(image: ArrayView<'_, f64, D>) -> Result<ArrayView3<'_, f64>> {
    let shape = image.shape().to_vec();
    let image = image.into_dyn();
    let image = if shape.len() == 2 {
        image.insert_axis(Axis(2))
    } else {
        image
    };
    match image.into_dimensionality::<Ix3>() {
        Ok(image) if !image.is_empty() => check_size(plane(&image), image.dim().2).map(|()| image),
        Ok(_) => Err(Error::InvalidInput(format!(
            "the image is empty: its shape is {shape:?}"
        ))),
        Err(_) => Err(Error::InvalidInput(format!(
            "the image has the shape {shape:?}; give (height, width) or (height, width, channels)"
        ))),
    }
}

fn check_size((height, width): (usize, usize), channels: usize) -> Result<()> {
    let samples = height.saturating_mul(width).saturating_mul(channels);
    if !(1..=MOST_SAMPLES).contains(&samples) {
        return Err(Error::InvalidInput(format!(
            "the restored image would be {width}×{height} with {channels} channel(s); its size must be from 1 to {MOST_SAMPLES} samples"
        )));
    }
    // A sparse K takes about this much for each pixel before a solve checks its own needs.
    let bytes = 64.0 * samples as f64;
    let limit = if bytes > 1e8 {
        memory::available_memory()
    } else {
        None
    };
    memory::require(
        bytes,
        limit.unwrap_or(u64::MAX),
        "restore a smaller image, or crops of it",
    )
}

fn check_samples(data: &ArrayView3<'_, f64>, operator: &Operator) -> Result<()> {
    let (_, width, channels) = data.dim();
    let (mut bad, mut first, mut largest) = (0, 0, 0.0_f64);
    for (index, sample) in data.iter().enumerate() {
        if !operator.observes(index / channels) {
        } else if sample.is_finite() {
            largest = largest.max(sample.abs());
        } else {
            (first, bad) = (if bad == 0 { index / channels } else { first }, bad + 1);
        }
    }
    if bad > 0 {
        return Err(Error::InvalidInput(format!(
            "the image holds {bad} NaN or infinite sample(s), the first at row {}, column {} (counted from 0); inpaint fills pixels that are NaN, and infinite ones that a mask marks",
            first / width,
            first % width
        )));
    }
    if largest > 0.0 && !(LARGEST_MAGNITUDE.recip()..=LARGEST_MAGNITUDE).contains(&largest) {
        return Err(Error::InvalidInput(format!(
            "the largest sample is {largest:e}, whose square would leave the range of the arithmetic; rescale the image to between 1e-60 and 1e60"
        )));
    }
    Ok(())
}
