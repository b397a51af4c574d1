//! The linear operator K, which acts on one channel at a time.

use ndarray::ArrayView2;

use super::convolution::Convolution;
use crate::parallel::{combine, norm};
use crate::random::standard_normal;
use crate::sparse::{self, Csr};
use crate::{Error, Result};

const POWER_ITERATIONS: usize = 30;
/// The columns of a user's K from which the size of KᵀK is extrapolated.
const SAMPLED_COLUMNS: usize = 128;

#[derive(Clone, Debug)]
pub struct Operator {
    action: Action,
    norm_squared: f64,
}

#[derive(Clone, Debug)]
enum Action {
    Identity,
    /// Whether each pixel is known.
    Mask(Vec<bool>),
    Blur(Convolution),
    Sparse {
        forward: Csr,
        adjoint: Csr,
    },
}

/// How KᵀK couples pixels, and what K costs.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// The entries in a row of KᵀK.
    pub entries: f64,
    /// The width in pixels of a strip that separates the graph of KᵀK.
    pub reach: f64,
    /// The entries of K for each pixel.
    pub taps: f64,
    /// The nanoseconds for each pixel that one reference core takes to apply K and Kᵀ.
    pub work: f64,
    /// The scratch for each pixel that applying them takes, in numbers.
    pub scratch: f64,
}

impl Operator {
    pub fn identity() -> Self {
        Self {
            action: Action::Identity,
            norm_squared: 1.0,
        }
    }

    pub fn mask(known: Vec<bool>) -> Result<Self> {
        if !known.contains(&true) {
            return Err(Error::InvalidInput(
                "every pixel is masked as missing, so there is no unique answer; a mask is non-zero only where data is missing".into(),
            ));
        }
        Ok(Self {
            action: Action::Mask(known),
            norm_squared: 1.0,
        })
    }

    pub fn blur(kernel: ArrayView2<'_, f64>, size: (usize, usize)) -> Result<Self> {
        let convolution = Convolution::new(kernel, size)?;
        let exact = convolution.exact_norm();
        let operator = Self {
            action: Action::Blur(convolution),
            norm_squared: exact.unwrap_or(0.0).powi(2),
        };
        if exact.is_some() {
            operator.checked()
        } else {
            operator.with_estimated_norm(size.0 * size.1)
        }
    }

    pub fn block_average((height, width): (usize, usize), factor: usize) -> Self {
        let (columns, weight) = (width / factor, 1.0 / (factor * factor) as f64);
        let adjoint = sparse::from_rows(
            (height * width, height / factor * columns),
            |pixel, entries| {
                entries.push((
                    pixel / width / factor * columns + pixel % width / factor,
                    weight,
                ));
            },
        );
        Self {
            action: Action::Sparse {
                forward: sparse::transpose(&adjoint),
                adjoint,
            },
            norm_squared: weight,
        }
    }

    pub fn from_user(matrix: sprs::CsMatView<'_, f64>) -> Result<Self> {
        let forward = sparse::from_user(matrix, "operator")?;
        let action = Action::Sparse {
            adjoint: sparse::transpose(&forward),
            forward,
        };
        Self {
            action,
            norm_squared: 0.0,
        }
        .with_estimated_norm(matrix.cols())
    }

    /// Power iteration approaches ‖K‖² from below, so a tenth is added.
    fn with_estimated_norm(mut self, pixels: usize) -> Result<Self> {
        let mut vector: Vec<f64> = standard_normal(0).take(pixels).collect();
        let (mut image, mut scratch) = (vec![0.0; self.rows(pixels)], Vec::new());
        let mut length = norm(&vector);
        for _ in 0..POWER_ITERATIONS {
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            vector.iter_mut().for_each(|value| *value /= length);
            self.apply(&vector, &mut image, &mut scratch);
            self.apply_adjoint(&image, &mut vector, &mut scratch);
            length = norm(&vector);
        }
        self.norm_squared = 1.1 * length;
        self.checked()
    }

    fn checked(self) -> Result<Self> {
        if (1e-30..=1e30).contains(&self.norm_squared) {
            return Ok(self);
        }
        Err(Error::InvalidInput(format!(
            "the operator's norm is {:.1e}: near zero there is no unique answer, and a huge one overflows; rescale it to between 1e-15 and 1e15",
            self.norm_squared.sqrt()
        )))
    }

    pub fn is_identity(&self) -> bool {
        matches!(self.action, Action::Identity)
    }

    /// False for a row of K that a mask leaves empty.
    #[inline]
    pub fn observes(&self, row: usize) -> bool {
        !matches!(&self.action, Action::Mask(known) if !known[row])
    }

    /// An upper estimate of ‖K‖².
    pub fn norm_squared(&self) -> f64 {
        self.norm_squared
    }

    /// The root mean square of the norms of K's columns.
    pub fn column_norm(&self, pixels: usize) -> f64 {
        let squares = match &self.action {
            Action::Identity => return 1.0,
            Action::Blur(convolution) => return convolution.kernel_norm(),
            Action::Mask(known) => known.iter().filter(|&&known| known).count() as f64,
            Action::Sparse { forward, .. } => norm(forward.data()).powi(2),
        };
        (squares / pixels as f64).sqrt()
    }

    pub fn rows(&self, pixels: usize) -> usize {
        if let Action::Sparse { forward, .. } = &self.action {
            forward.rows()
        } else {
            pixels
        }
    }

    /// `out = K image`. `scratch` grows at the first call.
    pub fn apply(&self, image: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        match &self.action {
            Action::Identity => combine(out, image, |_, value| value),
            Action::Mask(known) => {
                out.iter_mut()
                    .zip(image)
                    .zip(known)
                    .for_each(|((out, value), &known)| *out = value * f64::from(known));
            }
            Action::Blur(convolution) => convolution.apply(image, out, scratch),
            Action::Sparse { forward, .. } => sparse::multiply(forward, image, out),
        }
    }

    /// `out = Kᵀ data`.
    pub fn apply_adjoint(&self, data: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        match &self.action {
            Action::Identity | Action::Mask(_) => self.apply(data, out, scratch),
            Action::Blur(convolution) => convolution.apply_adjoint(data, out, scratch),
            Action::Sparse { adjoint, .. } => sparse::multiply(adjoint, data, out),
        }
    }

    /// K applied to an image of ones, or `None` for the identity. The regularizer does not see
    /// constants, so a K that removes them leaves the brightness undetermined.
    pub fn response_to_constant(&self, pixels: usize) -> Result<Option<Vec<f64>>> {
        if self.is_identity() {
            return Ok(None);
        }
        let mut response = vec![0.0; self.rows(pixels)];
        self.apply(&vec![1.0; pixels], &mut response, &mut Vec::new());
        if response
            .iter()
            .all(|value| value * value <= 1e-18 * self.norm_squared)
        {
            return Err(Error::InvalidInput(
                "the operator maps a constant image to zero (a kernel, or every row, sums to zero), so the brightness is lost and there is no unique answer".into(),
            ));
        }
        Ok(Some(response))
    }

    /// KᵀK.
    pub fn normal_matrix(&self, pixels: usize) -> Csr {
        match &self.action {
            Action::Identity | Action::Mask(_) => {
                sparse::from_rows((pixels, pixels), |pixel, entries| {
                    entries.push((pixel, f64::from(self.observes(pixel))))
                })
            }
            Action::Blur(convolution) => {
                let forward = convolution.matrix();
                &sparse::transpose(&forward) * &forward
            }
            Action::Sparse { forward, adjoint } => adjoint * forward,
        }
    }

    /// The footprint on an image of this width, found without forming KᵀK.
    pub fn footprint(&self, width: usize) -> Footprint {
        match &self.action {
            Action::Identity | Action::Mask(_) => Footprint {
                entries: 1.0,
                reach: 1.0,
                taps: 1.0,
                work: 1.0,
                scratch: 0.0,
            },
            Action::Blur(convolution) => convolution.footprint(),
            Action::Sparse { forward, adjoint } => sampled_footprint(forward, adjoint, width),
        }
    }
}

fn sampled_footprint(forward: &Csr, adjoint: &Csr, width: usize) -> Footprint {
    let pixels = forward.cols();
    let count = SAMPLED_COLUMNS.min(pixels);
    let mut seen_from = vec![usize::MAX; pixels];
    let (mut entries, mut reach) = (0, 1);
    for sample in 0..count {
        // Steps of the golden ratio do not fall in step with the image's rows.
        let pixel = ((sample as f64 * 0.618_033_988_749_895).fract() * pixels as f64) as usize;
        for other in
            sparse::entries(adjoint, pixel).flat_map(|(row, _)| sparse::entries(forward, row))
        {
            entries += usize::from(std::mem::replace(&mut seen_from[other.0], sample) != sample);
            reach = reach
                .max((other.0 / width).abs_diff(pixel / width))
                .max((other.0 % width).abs_diff(pixel % width));
        }
    }
    let taps = forward.nnz() as f64 / pixels as f64;
    Footprint {
        entries: entries as f64 / count as f64,
        reach: reach as f64,
        taps,
        work: 3.0 + 1.6 * taps,
        scratch: 0.0,
    }
}
