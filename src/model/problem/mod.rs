//! The data f and the operator K of a restoration, checked once.

mod builder;
mod data;

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

use ndarray::{ArrayView, ArrayView2, Dimension};

pub use builder::ProblemBuilder;

use super::observation::Observation;
use super::operator::Border;
use crate::Result;

/// An image to restore, and how it was degraded.
///
/// Images are `(height, width)` or `(height, width, channels)` arrays, and the solution has the
/// same number of axes. K acts on each channel alike. [`builder`](Self::builder) states every other
/// problem: volumes, other data terms, data weights, bounds and your own operator.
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

// A problem never changes, so no panic can leave it half changed.
impl<D: UnwindSafe> UnwindSafe for Problem<D> {}
impl<D: RefUnwindSafe> RefUnwindSafe for Problem<D> {}

impl<D: Dimension> Problem<D> {
    /// Begins any problem with this data.
    pub fn builder(data: ArrayView<'_, f64, D>) -> ProblemBuilder<'_, D> {
        ProblemBuilder::new(data)
    }

    /// K = I.
    pub fn denoise(image: ArrayView<'_, f64, D>) -> Result<Self> {
        Self::builder(image).denoise()
    }

    /// K convolves with `kernel`, centred at index `size / 2` on each axis, with the image mirrored
    /// about its edges: `scipy.ndimage.convolve(mode="reflect")`. The kernel is used as given.
    pub fn deblur(image: ArrayView<'_, f64, D>, kernel: ArrayView2<'_, f64>) -> Result<Self> {
        Self::builder(image).deblur(kernel.into_dyn(), Border::Mirror)
    }

    /// Only the known pixels count. A pixel is missing where `missing` is true or a channel is NaN.
    pub fn inpaint(
        image: ArrayView<'_, f64, D>,
        missing: Option<ArrayView2<'_, bool>>,
    ) -> Result<Self> {
        Self::builder(image).inpaint(missing.map(ArrayView::into_dyn))
    }

    /// K averages blocks of `factor` × `factor` pixels, so the solution is `factor` times as large.
    pub fn zoom(image: ArrayView<'_, f64, D>, factor: usize) -> Result<Self> {
        Self::builder(image).zoom(&[factor; 2])
    }

    /// Your own K, square or not. Its columns are the pixels of the restored image of `size`
    /// `(height, width)`, and its rows the first two axes of `data`, both in row-major order.
    pub fn restore(
        data: ArrayView<'_, f64, D>,
        operator: sprs::CsMatView<'_, f64>,
        size: (usize, usize),
    ) -> Result<Self> {
        Self::builder(data).restore(operator, &[size.0, size.1])
    }

    /// The `(height, width)` of the restored image.
    pub fn size(&self) -> (usize, usize) {
        let [width, height, _] = self.observation.frame().domain.lengths();
        (height, width)
    }

    /// The shape of the restored image, with its depth and its channels if it has those axes.
    pub fn shape(&self) -> Vec<usize> {
        self.observation.shape_on(&self.observation.frame().domain)
    }

    fn new(observation: Observation) -> Self {
        Self {
            observation,
            axes: PhantomData,
        }
    }
}
