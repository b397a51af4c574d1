//! The model as matrices: `min ½ xᵀAx − bᵀx + Σ_g α_g |(Bx)_g|`, which is all that Newton needs.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Groups, Model};
use crate::linear::{Grid, SystemSize};
use crate::parallel;
use crate::sparse::{self, Csr};

pub struct Program<'a> {
    /// A = diag(KᵀK + ν∇ᵀ∇, aI), with its whole diagonal stored.
    pub quadratic: Csr,
    /// b = (Kᵀf, 0).
    pub linear: Vec<f64>,
    /// Bx = (∇u − w, Ew), and its transpose.
    pub differences: Csr,
    pub adjoint: Csr,
    pub groups: Groups<'a>,
    /// The size of A's largest entries, on which σ and any regularization are measured.
    pub scale: f64,
    /// A diagonal matrix that lies below A: these entries, repeated.
    pub convexity: Vec<f64>,
    pub grid: Grid,
}

impl Model<'_> {
    /// ∇: rows 2p and 2p + 1 are the forward differences at pixel p along x and y, which are zero
    /// in the last column and the last row.
    fn gradient(&self) -> Csr {
        sparse::from_rows((2 * self.pixels(), self.pixels()), |row, entries| {
            let pixel = row / 2;
            let (step, inside) = match row % 2 {
                0 => (1, pixel % self.width + 1 < self.width),
                _ => (self.width, pixel / self.width + 1 < self.height),
            };
            if inside {
                entries.extend([(pixel, -1.0), (pixel + step, 1.0)]);
            }
        })
    }

    /// B, with the rows and columns in the order of [`Iterate`](super::Iterate).
    fn differences(&self, gradient: &Csr) -> Csr {
        let (samples, channels) = (self.samples(), self.channels.len());
        // ∂ along `axis` of component `field` of (u, w¹, w²), at one sample.
        let derivative = |sample: usize, axis: usize, field: usize, factor: f64| {
            sparse::entries(gradient, 2 * (sample / channels) + axis).map(move |(pixel, value)| {
                (
                    3 * (pixel * channels + sample % channels) + field,
                    factor * value,
                )
            })
        };
        sparse::from_rows((5 * samples, 3 * samples), |row, entries| {
            match row.checked_sub(2 * samples) {
                None => {
                    let (sample, axis) = (row / 2, row % 2);
                    entries.extend(
                        derivative(sample, axis, 0, 1.0).chain([(3 * sample + 1 + axis, -1.0)]),
                    );
                }
                Some(row) if row % 3 < 2 => {
                    entries.extend(derivative(row / 3, row % 3, 1 + row % 3, 1.0))
                }
                Some(row) => {
                    entries.extend(derivative(row / 3, 1, 1, FRAC_1_SQRT_2).chain(derivative(
                        row / 3,
                        0,
                        2,
                        FRAC_1_SQRT_2,
                    )));
                }
            }
        })
    }

    fn quadratic(&self, gradient: &Csr) -> Csr {
        let channels = self.channels.len();
        let normal = self.operator.normal_matrix(self.pixels());
        let laplacian = (self.nu > 0.0).then(|| &sparse::transpose(gradient) * gradient);
        sparse::from_rows((3 * self.samples(), 3 * self.samples()), |row, entries| {
            let (pixel, channel) = (row / 3 / channels, row / 3 % channels);
            if row % 3 > 0 {
                return entries.push((row, self.tikhonov));
            }
            let smoothing = laplacian
                .iter()
                .flat_map(|matrix| sparse::entries(matrix, pixel));
            let couplings = sparse::entries(&normal, pixel)
                .chain(smoothing.map(|(other, value)| (other, self.nu * value)));
            entries
                .extend(couplings.map(|(other, value)| (3 * (other * channels + channel), value)));
            entries.push((row, 0.0));
        })
    }

    pub fn assemble(&self) -> Program<'_> {
        let gradient = self.gradient();
        let ((differences, adjoint), quadratic) = parallel::join(
            || {
                let differences = self.differences(&gradient);
                let adjoint = sparse::transpose(&differences);
                (differences, adjoint)
            },
            || self.quadratic(&gradient),
        );
        Program {
            quadratic,
            linear: self.back_projection().x,
            differences,
            adjoint,
            groups: self.groups(),
            scale: self.operator.norm_squared(),
            convexity: vec![
                f64::from(self.operator.is_identity()),
                self.tikhonov,
                self.tikhonov,
            ],
            grid: Grid::new(self.width, self.height, 3 * self.channels.len()),
        }
    }

    /// The size of `A + BᵀWB`, and the bytes that the program takes, before any of it exists.
    pub fn system_size(&self, symmetric: bool) -> (SystemSize, f64) {
        let footprint = self.operator.footprint(self.width);
        let (samples, channels) = (self.samples() as f64, self.channels.len() as f64);
        let size = SystemSize {
            grid: Grid::new(self.width, self.height, 3 * self.channels.len()),
            unknowns: 3.0 * samples,
            entries: samples * (47.0 * channels + footprint.entries - 1.0),
            separator: channels * (2.0 + footprint.reach),
            symmetric,
        };
        // B and Bᵀ, A, and while A is formed KᵀK, K and Kᵀ.
        let transient = self.pixels() as f64 * 12.0 * (footprint.entries + 2.0 * footprint.taps);
        (
            size,
            samples * (480.0 + 12.0 * footprint.entries) + transient,
        )
    }
}
