//! A problem, stated option by option.

use std::sync::Arc;

use ndarray::{ArrayView, ArrayViewD, Dimension};

use super::Problem;
use super::data::{RawData, check_size};
use crate::model::channel::{Channel, Constants};
use crate::model::domain::Domain;
use crate::model::observation::{DataTerm, LARGEST_MAGNITUDE, Observation, Task};
use crate::model::operator::{
    BlockAverage, Border, Convolution, Identity, LinearOperator, Operator, SparseMatrix,
    UserOperator,
};
use crate::{Error, Result};

/// A response to a constant image below this share of ‖K‖ is rounding.
const LEAST_RESPONSE: f64 = 1e-9;

/// The options of a [`Problem`], in any combination. Naming the operator checks them and ends it.
///
/// ```
/// use tgvsolve::{DataTerm, Problem, Settings, Weights};
///
/// let mut stack = ndarray::Array3::from_elem((4, 6, 6), 0.5);
/// stack[(2, 3, 3)] = 1.0;
/// let problem = Problem::builder(stack.view())
///     .volume()
///     .spacing(&[2.0, 1.0, 1.0])
///     .data_term(DataTerm::L1)
///     .min(0.0)
///     .denoise()?;
/// let solution = problem.solve(&Weights::new(0.6, 1.2), &Settings::default())?;
/// assert!((solution.image()[(2, 3, 3)] - 0.5).abs() < 1e-3);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder<'a, D: Dimension> {
    data: ArrayView<'a, f64, D>,
    data_term: DataTerm,
    background: f64,
    data_weights: Option<ArrayViewD<'a, f64>>,
    bounds: (f64, f64),
    dimensions: usize,
    spacing: Option<Vec<f64>>,
    keep_known: bool,
}

impl<'a, D: Dimension> ProblemBuilder<'a, D> {
    pub(super) fn new(data: ArrayView<'a, f64, D>) -> Self {
        Self {
            data,
            data_term: DataTerm::default(),
            background: 0.0,
            data_weights: None,
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
            dimensions: 2,
            spacing: None,
            keep_known: false,
        }
    }

    /// How Ku is held against the data. The default is least squares.
    pub fn data_term(self, data_term: DataTerm) -> Self {
        Self { data_term, ..self }
    }

    /// The background r ≥ 0 of [`DataTerm::Poisson`]: the mean count where Ku is 0.
    pub fn background(self, background: f64) -> Self {
        Self { background, ..self }
    }

    /// A weight c ≥ 0 for each sample, or for each pixel of all channels. A sample of weight 0 is
    /// ignored, and may be NaN.
    pub fn data_weights(mut self, weights: ArrayViewD<'a, f64>) -> Self {
        self.data_weights = Some(weights);
        self
    }

    /// The least value of u. The result keeps to it exactly.
    pub fn min(mut self, least: f64) -> Self {
        self.bounds.0 = least;
        self
    }

    /// The greatest value of u. The result keeps to it exactly.
    pub fn max(mut self, greatest: f64) -> Self {
        self.bounds.1 = greatest;
        self
    }

    /// Takes the data as `(depth, height, width)` or `(depth, height, width, channels)`.
    pub fn volume(mut self) -> Self {
        self.dimensions = 3;
        self
    }

    /// The size of a pixel along each axis, in array order; only ratios count. It is that of the
    /// data, but for your own operator that of the restored image.
    pub fn spacing(mut self, spacing: &[f64]) -> Self {
        self.spacing = Some(spacing.to_vec());
        self
    }

    /// For [`inpaint`](Self::inpaint): known pixels come back bit for bit.
    pub fn keep_known(mut self) -> Self {
        self.keep_known = true;
        self
    }

    /// K = I.
    pub fn denoise(self) -> Result<Problem<D>> {
        let data = self.checked_data(Task::Denoise)?;
        self.finish_as_identity(Task::Denoise, data)
    }

    /// K = I, with weight 0 where `missing` is true or a channel is NaN.
    pub fn inpaint(self, missing: Option<ArrayViewD<'_, bool>>) -> Result<Problem<D>> {
        let mut data = self.checked_data(Task::Inpaint)?;
        data.leave_out(missing)?;
        self.finish_as_identity(Task::Inpaint, data)
    }

    /// K convolves with `kernel`, as it is given, centred at index `size / 2` on each axis.
    /// In a volume, a kernel with two axes blurs each slice.
    pub fn deblur(self, kernel: ArrayViewD<'_, f64>, border: Border) -> Result<Problem<D>> {
        let data = self.checked_data(Task::Deblur)?;
        let blur = Convolution::new(kernel, border, data.domain)?;
        let domain = blur.domain;
        check_size(&domain, data.channels())?;
        self.finish(
            Task::Deblur,
            Operator::new(blur, domain, data.domain)?,
            data,
        )
    }

    /// K averages blocks with these sides, in array order, so the solution is that much larger.
    pub fn zoom(self, factors: &[usize]) -> Result<Problem<D>> {
        let data = self.checked_data(Task::Zoom)?;
        self.check_axes("zoom factors", factors)?;
        if factors.contains(&0) {
            return Err(Error::InvalidInput(
                "the zoom factor is 0; it must be at least 1".into(),
            ));
        }
        let (coarse, factors) = (data.domain, Domain::new(factors).lengths());
        let fine = coarse.refined(factors);
        check_size(&fine, data.channels())?;
        let blocks = BlockAverage {
            fine,
            coarse,
            factors,
        };
        self.finish(Task::Zoom, Operator::new(blocks, fine, coarse)?, data)
    }

    /// Your own K as a matrix, square or not. Its columns are the pixels of a restored image of this
    /// `shape`, without channels, and its rows those of the data, both in row-major order.
    pub fn restore(self, matrix: sprs::CsMatView<'_, f64>, shape: &[usize]) -> Result<Problem<D>> {
        let (data, domain) = self.data_and_domain(shape)?;
        let matrix = SparseMatrix::new(matrix, domain, data.domain)?;
        let operator = Operator::new(matrix, domain, data.domain)?;
        self.finish(Task::Restore, operator, data)
    }

    /// As [`restore`](Self::restore), for a K that is given as functions. They are called here to
    /// check the adjoint and to estimate the norm.
    pub fn invert(self, operator: Arc<dyn LinearOperator>, shape: &[usize]) -> Result<Problem<D>> {
        let (data, domain) = self.data_and_domain(shape)?;
        let custom = UserOperator::new(operator, domain, data.domain)?;
        let operator = Operator::new(custom, domain, data.domain)?;
        self.finish(Task::Restore, operator, data)
    }

    fn check_axes(&self, name: &str, values: &[usize]) -> Result<()> {
        if values.len() == self.dimensions {
            return Ok(());
        }
        Err(Error::InvalidInput(format!(
            "the {name} are {values:?}; give one for each of the {} axes",
            self.dimensions
        )))
    }

    fn data_and_domain(&self, shape: &[usize]) -> Result<(RawData<'a>, Domain)> {
        let data = self.checked_data(Task::Restore)?;
        self.check_axes("lengths of the restored image", shape)?;
        let lengths = Domain::new(shape).lengths();
        let domain = data.domain.resized(|axis| lengths[axis]);
        check_size(&domain, data.channels())?;
        Ok((data, domain))
    }

    fn checked_data(&self, task: Task) -> Result<RawData<'a>> {
        self.check_options(task).map_err(Error::InvalidInput)?;
        let mut data = RawData::new(self.data.clone().into_dyn(), self.dimensions)?;
        if let Some(spacing) = &self.spacing {
            data.domain = data.domain.with_spacing(spacing)?;
        }
        if let Some(weights) = &self.data_weights {
            data.weigh(weights.view())?;
        }
        Ok(data)
    }

    fn check_options(&self, task: Task) -> Result<(), String> {
        let ((least, greatest), background) = (self.bounds, self.background);
        let is_sound = |bound: f64| bound.abs() <= LARGEST_MAGNITUDE || bound == f64::INFINITY;
        Err(if !(is_sound(-least) && is_sound(greatest)) {
            format!("the bounds are {least:?} and {greatest:?}; each must be a number within ±1e60")
        } else if least > greatest {
            format!("the minimum {least} is above the maximum {greatest}; no image lies between")
        } else if !(0.0..=LARGEST_MAGNITUDE).contains(&background) {
            format!("the background is {background:?}; it must be a number from 0 to 1e60")
        } else if background > 0.0 && self.data_term != DataTerm::Poisson {
            "a background belongs to the Poisson data term; choose that, or subtract it".into()
        } else if self.data_term == DataTerm::Poisson && greatest + background <= 0.0 {
            format!("with the maximum {greatest} no count can be expected; raise it above 0")
        } else if self.keep_known && task != Task::Inpaint {
            "only inpainting can keep the known pixels".into()
        } else {
            return Ok(());
        })
    }

    fn finish_as_identity(&self, task: Task, data: RawData<'_>) -> Result<Problem<D>> {
        let (domain, pixels) = (data.domain, data.domain.pixels());
        let operator = Operator::new(Identity { pixels }, domain, domain)?;
        self.finish(task, operator, data)
    }

    fn finish(&self, task: Task, operator: Operator, data: RawData<'_>) -> Result<Problem<D>> {
        let planes = data.planes();
        data.check_finite(&planes)?;
        let (least, greatest) = self.bounds;
        if self.keep_known {
            let fault = "lie outside the bounds, so they cannot be kept";
            data.require(&planes, fault, |f| (least..=greatest).contains(&f))?;
        } else if self.data_term == DataTerm::Poisson {
            let fault = "are negative, which counts cannot be under the Poisson data term; use another term, or add the offset that was taken away";
            data.require(&planes, fault, |f| f >= 0.0)?;
        }
        // Where known pixels are kept, no data term is left that the background could belong to.
        let background = if self.keep_known {
            0.0
        } else {
            self.background
        };
        let response = operator.response_to_constant()?;
        let constants = Constants {
            response: response.as_deref(),
            background,
            bounds: self.bounds,
        };
        let least_response = LEAST_RESPONSE * operator.norm_squared.sqrt();
        let channels = (planes.into_iter().enumerate()).map(|(channel, samples)| {
            Channel::new(samples, data.weights(channel), &constants, least_response)
        });
        // The regularizer does not see constants, so K must.
        let channels = channels.collect::<Option<_>>().ok_or_else(|| {
            Error::InvalidInput("the operator maps a constant image to zero (a kernel, or every row, sums to zero), so the brightness is lost and there is no unique answer".into())
        })?;
        Ok(Problem::new(Observation {
            task,
            operator,
            channels,
            has_channel_axis: self.data.ndim() > self.dimensions,
            data_term: self.data_term,
            keep_known: self.keep_known,
            background,
            bounds: self.bounds,
        }))
    }
}
