//! The model as matrices: `min ½ xᵀAx − bᵀx + Σ_g φ_g((Bx)_g)`, in the order of an
//! [`Iterate`](super::Iterate).

use super::Model;
use super::groups::Groups;
use super::term::{Rows, Tap};
use crate::linear::{Grid, SystemSize};
use crate::sparse::{self, Csr};
use crate::{Error, Result, parallel};

/// K leaves fine detail about the square of its mean gain, and the regularizer at least this share of
/// ‖K‖². Fitted on Gaussian blurs of 1 and 2 pixels, and zooms by 2 and 4.
const LEAST_MASS: f64 = 1.0 / 256.0;

pub struct Program {
    /// A = diag(KᵀCK + ν∇ᵀ∇, aI), with its whole diagonal stored. C holds the data weights of least
    /// squares, and is 0 for another data term.
    pub quadratic: Csr,
    /// b = (KᵀCf, 0).
    pub linear: Vec<f64>,
    /// B, the rows of each term: ∇u − w, Ew, and where the model has them Ku and u. And its transpose.
    pub b_matrix: Csr,
    pub adjoint: Csr,
    pub groups: Groups,
    /// The size of A's largest entries, on which σ and any regularization are measured.
    pub scale: f64,
    /// The size of A on fine detail, against which `ilu2` sets its thresholds.
    pub mass: f64,
    /// A diagonal matrix that lies below A: these entries, repeated.
    pub convexity: Vec<f64>,
    pub grid: Grid,
}

impl Model {
    /// The column of an unknown of one sample.
    fn column(&self, pixel: usize, channel: usize, unknown: usize) -> usize {
        (pixel * self.channels.len() + channel) * self.layout.domain.unknowns() + unknown
    }

    /// Calls `visit(pixel, unknown, value)` for the entries of one component of a stencil at a pixel.
    fn for_entries(&self, taps: &[Tap], pixel: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let domain = &self.layout.domain;
        let at = domain.position(pixel);
        for tap in taps {
            match tap.axis {
                None => visit(pixel, tap.unknown, tap.factor),
                Some(axis) if at[axis] + 1 < domain.lengths()[axis] => {
                    visit(pixel, tap.unknown, -tap.factor);
                    visit(pixel + domain.stride(axis), tap.unknown, tap.factor);
                }
                Some(_) => {}
            }
        }
    }

    /// ∇ on one channel: for each pixel, a row for each axis.
    fn gradient(&self) -> Csr {
        let rows = Rows::gradient(&self.layout.domain);
        let count = rows.stencil().len();
        sparse::from_rows((count * self.pixels(), self.pixels()), |row, entries| {
            let taps = &rows.stencil()[row % count];
            self.for_entries(taps, row / count, |at, _, value| entries.push((at, value)));
        })
    }

    fn b_matrix(&self, operator: &Csr, rows: usize) -> Csr {
        let channels = self.channels.len();
        let mut places = self.terms.iter().flat_map(|term| {
            let pixels = self.layout.domain_of(term.multiplier).pixels();
            let components = term.multiplier.components(&self.layout.domain);
            (0..pixels * channels * components)
                .map(move |row| (&term.rows, row / components, row % components))
        });
        sparse::from_rows((rows, self.column(self.pixels(), 0, 0)), |_, entries| {
            let Some((rows, sample, component)) = places.next() else {
                return;
            };
            let (pixel, channel) = (sample / channels, sample % channels);
            let mut push =
                |at, unknown, value| entries.push((self.column(at, channel, unknown), value));
            match rows {
                Rows::Stencil(taps) => self.for_entries(&taps[component], pixel, push),
                Rows::Operator => {
                    sparse::entries(operator, pixel).for_each(|(at, value)| push(at, 0, value))
                }
            }
        })
    }

    /// A and b.
    fn quadratic(&self, operator: &Csr) -> (Csr, Vec<f64>) {
        let (channels, block) = (self.channels.len(), self.layout.domain.unknowns());
        let size = block * self.samples();
        let (mut normals, mut linear) = (Vec::<Csr>::new(), vec![0.0; size]);
        let fitted = self.channels.iter().filter(|_| self.is_least_squares());
        for (index, channel) in fitted.enumerate() {
            let mut weighted = sparse::transpose(operator);
            for mut column in weighted.outer_iterator_mut() {
                (column.iter_mut())
                    .for_each(|(row, value)| *value *= self.data.factor * channel.weight(row));
            }
            let mut projection = vec![0.0; self.pixels()];
            sparse::multiply(&weighted, &channel.samples, &mut projection);
            for (pixel, value) in projection.into_iter().enumerate() {
                linear[self.column(pixel, index, 0)] = value;
            }
            // Channels share one product unless their weights differ.
            if index == 0 || (self.channels.iter()).any(|other| other.weights != channel.weights) {
                normals.push(&weighted * operator);
            }
        }
        let laplacian = (self.nu > 0.0).then(|| {
            let gradient = self.gradient();
            &sparse::transpose(&gradient) * &gradient
        });
        let matrix = sparse::from_rows((size, size), |row, entries| {
            let (pixel, channel) = (row / block / channels, row / block % channels);
            if row % block > 0 {
                return entries.push((row, self.tikhonov));
            }
            let normal = normals.get(channel).or(normals.first());
            for (part, factor) in [(normal, 1.0), (laplacian.as_ref(), self.nu)] {
                let couplings = part
                    .into_iter()
                    .flat_map(|part| sparse::entries(part, pixel));
                entries.extend(
                    couplings.map(|(at, value)| (self.column(at, channel, 0), factor * value)),
                );
            }
            entries.push((row, 0.0));
        });
        (matrix, linear)
    }

    /// Refuses an operator that Newton's method cannot assemble.
    pub fn require_matrix(&self) -> Result<()> {
        (self.operator.footprint.has_matrix.then_some(())).ok_or_else(no_matrix)
    }

    pub fn assemble(&self) -> Result<Program> {
        let operator = self.operator.matrix().ok_or_else(no_matrix)?;
        let groups = Groups::new(self);
        let ((b_matrix, adjoint), (quadratic, linear)) = parallel::join(
            || {
                let b_matrix = self.b_matrix(&operator, groups.rows());
                let adjoint = sparse::transpose(&b_matrix);
                (b_matrix, adjoint)
            },
            || self.quadratic(&operator),
        );
        let mut convexity = vec![self.tikhonov; self.layout.domain.unknowns()];
        convexity[0] = self.convexity();
        Ok(Program {
            quadratic,
            linear,
            b_matrix,
            adjoint,
            groups,
            scale: self.operator.norm_squared,
            mass: self.operator.norm_squared
                * self.operator.mean_gain().powi(2).clamp(LEAST_MASS, 1.0),
            convexity,
            grid: self.grid(),
        })
    }

    fn grid(&self) -> Grid {
        let domain = &self.layout.domain;
        let ([width, height, depth], per_point) = (domain.lengths(), self.column(1, 0, 0));
        match domain.dimensions() {
            2 => Grid::new(width, height, per_point),
            _ => Grid::volume(width, height, depth, per_point),
        }
    }

    /// The size of `A + BᵀWB`, and the bytes that the program takes, before any of it exists.
    pub fn system_size(&self, symmetric: bool) -> (SystemSize, f64) {
        let (footprint, domain) = (self.operator.footprint, &self.layout.domain);
        let (samples, channels) = (self.samples() as f64, self.channels.len() as f64);
        let d = domain.dimensions() as f64;
        // u and each component of w reach d² + d + 1 of their own kind, and w reaches the other w's.
        let entries = (d * d + d + 1.0) * (d * d + 1.0) + 2.0 * d * (d + 1.0);
        let size = SystemSize {
            grid: self.grid(),
            unknowns: domain.unknowns() as f64 * samples,
            entries: samples * (entries * channels + footprint.entries - 1.0),
            separator: channels * (d + footprint.reach),
            symmetric,
        };
        // The rows and entries of B, which is held twice; A; and while A is formed KᵀK, K and Kᵀ.
        let pointwise = self.pointwise_terms().len() as f64;
        let rows = (domain.multipliers() + domain.unknowns()) as f64 + pointwise;
        let taps = 3.0 * d + 2.0 * d * d + pointwise;
        let data = match self.is_least_squares() {
            true => footprint.entries,
            false => 2.0 * footprint.taps,
        };
        let transient = self.pixels() as f64 * 12.0 * (footprint.entries + 2.0 * footprint.taps);
        let per_sample = 18.0 * rows + 24.0 * taps + 12.0 * data;
        (size, samples * per_sample + transient)
    }
}

fn no_matrix() -> Error {
    Error::InvalidSetting(
        "Newton's method needs the operator as a matrix; give it one, or use the method auto or alg2".into(),
    )
}
