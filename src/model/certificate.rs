//! The residuals of the optimality conditions, recomputed in `f64` from an iterate alone.

use super::stencil::{Pixel, Stencil, plus, square};
use super::{DataTerm, Iterate, Model, shrink};

/// The step c in `y − P(y + c·Bx)`. The paper leaves it open; 10 reproduces its tables.
pub const RESIDUAL_CONSTANT: f64 = 10.0;

/// The norms of the u and w parts of `Ax − b + Bᵀy`, and of the λ and μ parts of `y − P(y + 10 Bx)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Residuals {
    pub u: f64,
    pub w: f64,
    pub lambda: f64,
    pub mu: f64,
    /// Their sum over ‖f‖: the paper's 𝔘, which the tolerance bounds.
    pub total: f64,
}

impl Residuals {
    pub fn from_squares(squares: [f64; 4], data_norm: f64) -> Self {
        let [u, w, lambda, mu] = squares.map(f64::sqrt);
        let sum = u + w + lambda + mu;
        // For f = 0 the minimiser is 0, and its residual counts as 0.
        Self {
            u,
            w,
            lambda,
            mu,
            total: if sum == 0.0 { 0.0 } else { sum / data_norm },
        }
    }

    pub fn stationarity(&self) -> f64 {
        self.u + self.w
    }

    pub fn complementarity(&self) -> f64 {
        self.lambda + self.mu
    }
}

/// Judges iterates of one model, with its own work space.
pub struct Certifier<'a> {
    pub(super) model: Model<'a>,
    /// The data term and its gradient, channel after channel, unless that is just u − f.
    general: Option<(DataTerm<'a>, Vec<f64>)>,
    /// ½‖Ku − f‖² where `general` is in use.
    misfit: f64,
}

impl<'a> Certifier<'a> {
    pub fn new(model: Model<'a>) -> Self {
        let general = (!model.is_plain_denoising())
            .then(|| (DataTerm::new(model), vec![0.0; model.samples()]));
        Self {
            model,
            general,
            misfit: 0.0,
        }
    }

    pub fn model(&self) -> Model<'a> {
        self.model
    }

    /// Makes [`data_gradient`](Self::data_gradient) valid for this iterate.
    pub(super) fn evaluate_data_term(&mut self, iterate: &Iterate) {
        let Some((term, gradients)) = &mut self.general else {
            return;
        };
        self.misfit = 0.0;
        for (channel, gradient) in gradients.chunks_mut(self.model.pixels()).enumerate() {
            let samples = iterate.primal()[channel..]
                .iter()
                .step_by(self.model.channels.len());
            term.image
                .iter_mut()
                .zip(samples)
                .for_each(|(u, primal)| *u = primal[0]);
            term.gradient(channel, gradient);
            self.misfit += term.misfit_energy();
        }
    }

    /// `Kᵀ(Ku − f) + ν∇ᵀ∇u` at one sample.
    #[inline(always)]
    pub(super) fn data_gradient(&self, pixel: Pixel, channel: usize, u: f64) -> f64 {
        match &self.general {
            Some((_, gradients)) => gradients[channel * self.model.pixels() + pixel.index],
            None => u - self.model.channels[channel].samples[pixel.index],
        }
    }

    pub fn residuals(&mut self, iterate: &Iterate) -> Residuals {
        self.evaluate_data_term(iterate);
        let (model, at) = (&self.model, Stencil::new(&self.model, iterate));
        let squares = at.sum(|pixel| {
            let trial = |sample| {
                let (first, second) = at.differences(pixel, sample);
                (
                    plus(at.lambda[sample], RESIDUAL_CONSTANT, first),
                    plus(at.mu[sample], RESIDUAL_CONSTANT, second),
                )
            };
            let lengths = at.samples(pixel).map(trial).fold((0.0, 0.0), |sum, z| {
                (sum.0 + square(z.0), sum.1 + square(z.1))
            });
            let first = shrink(lengths.0.sqrt(), model.alpha1.at(pixel.index));
            let second = shrink(lengths.1.sqrt(), model.alpha0.at(pixel.index));
            let mut squares = [0.0; 4];
            for (channel, sample) in at.samples(pixel).enumerate() {
                let [u, w @ ..] = at.primal[sample];
                let imbalance = plus(
                    at.symmetrized_adjoint(pixel, sample),
                    -1.0,
                    at.lambda[sample],
                );
                let z = trial(sample);
                squares[0] += (self.data_gradient(pixel, channel, u)
                    + at.gradient_adjoint(pixel, sample))
                .powi(2);
                squares[1] += square(plus(imbalance, model.tikhonov, w));
                squares[2] += square(plus(at.lambda[sample], -first, z.0));
                squares[3] += square(plus(at.mu[sample], -second, z.1));
            }
            squares
        });
        Residuals::from_squares(squares, model.data_norm())
    }

    pub fn objective(&mut self, iterate: &Iterate) -> f64 {
        self.evaluate_data_term(iterate);
        let (model, at) = (&self.model, Stencil::new(&self.model, iterate));
        let [pointwise] = at.sum(|pixel| {
            let (mut smooth, mut lengths) = (0.0, (0.0, 0.0));
            for (channel, sample) in at.samples(pixel).enumerate() {
                let ([u, w @ ..], (first, second)) =
                    (at.primal[sample], at.differences(pixel, sample));
                let misfit = if self.general.is_none() {
                    self.data_gradient(pixel, channel, u)
                } else {
                    0.0
                };
                smooth += misfit * misfit
                    + model.nu * square(plus(first, 1.0, w))
                    + model.tikhonov * square(w);
                lengths = (lengths.0 + square(first), lengths.1 + square(second));
            }
            [0.5 * smooth
                + model.alpha1.at(pixel.index) * lengths.0.sqrt()
                + model.alpha0.at(pixel.index) * lengths.1.sqrt()]
        });
        self.misfit + pointwise
    }
}
