//! The primal-dual gap, as a sum of non-negative terms, so that nothing cancels:
//!
//! ```text
//! gap = ½‖r_u‖² + ‖r_w‖²/(2a) + Σ_g (α_g |(Bx)_g| − y_g·(Bx)_g),    r = Ax − b + Bᵀy
//! ```
//!
//! This is exact for K = I and ν = 0, and an upper bound for ν > 0. For another K the dual needs
//! (KᵀK)⁻¹, so there is no bound to report.

use rayon::prelude::*;

use super::stencil::{Pixel, Stencil, inner, plus, square};
use super::{Certifier, Iterate, shrink};

impl Certifier<'_> {
    /// The gap for each pixel, for an iterate whose y is feasible.
    pub fn gap(&mut self, iterate: &Iterate) -> Option<f64> {
        if !self.model.operator.is_identity() {
            return None;
        }
        self.evaluate_data_term(iterate);
        let (model, at) = (&self.model, Stencil::new(&self.model, iterate));
        let a = model.tikhonov;
        let own = (a > 0.0).then(|| {
            let stationarity = |pixel, sample: usize| {
                let [_, w @ ..] = at.primal[sample];
                square(plus(
                    plus(
                        at.symmetrized_adjoint(pixel, sample),
                        -1.0,
                        at.lambda[sample],
                    ),
                    a,
                    w,
                )) / a
            };
            self.gap_at(&at, 1.0, |_, sample| at.lambda[sample], stationarity)
        });
        // As a → 0 the dual needs λ = Eᵀμ: take that, and shrink both until λ is feasible.
        let balanced = (a < 1.0).then(|| {
            let feasible = |pixel: Pixel| {
                let squares = at
                    .samples(pixel)
                    .map(|sample| square(at.symmetrized_adjoint(pixel, sample)));
                shrink(squares.sum::<f64>().sqrt(), model.alpha1.at(pixel.index))
            };
            let rows = (0..model.height)
                .into_par_iter()
                .map(|y| at.row(y).map(feasible).fold(1.0, f64::min));
            let stationarity =
                |_, sample: usize| a * square([at.primal[sample][1], at.primal[sample][2]]);
            self.gap_at(
                &at,
                rows.reduce(|| 1.0, f64::min),
                |pixel, sample| at.symmetrized_adjoint(pixel, sample),
                stationarity,
            )
        });
        let gap = own.into_iter().chain(balanced).reduce(f64::min)?;
        gap.is_finite()
            .then(|| gap.max(0.0) / model.pixels() as f64)
    }

    /// The gap at the dual point `scale · (lambda, μ)`; `w_term` gives ‖r_w‖²/a at a sample.
    fn gap_at(
        &self,
        at: &Stencil<'_>,
        scale: f64,
        lambda: impl Fn(Pixel, usize) -> [f64; 2] + Sync,
        w_term: impl Fn(Pixel, usize) -> f64 + Sync,
    ) -> f64 {
        let [gap] = at.sum(|pixel| {
            let (mut total, mut lengths) = (0.0, (0.0, 0.0));
            for (channel, sample) in at.samples(pixel).enumerate() {
                let (first, second) = at.differences(pixel, sample);
                let pull = at.adjoint_differences(
                    pixel,
                    sample,
                    |p, s| lambda(p, s)[0],
                    |p, s| lambda(p, s)[1],
                );
                let res_u = self.data_gradient(pixel, channel, at.primal[sample][0]) + scale * pull;
                total += 0.5 * (res_u * res_u + w_term(pixel, sample));
                total -=
                    scale * (inner(lambda(pixel, sample), first) + inner(at.mu[sample], second));
                lengths = (lengths.0 + square(first), lengths.1 + square(second));
            }
            [total
                + self.model.alpha1.at(pixel.index) * lengths.0.sqrt()
                + self.model.alpha0.at(pixel.index) * lengths.1.sqrt()]
        });
        gap
    }
}
