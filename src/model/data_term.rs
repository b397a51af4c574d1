//! The smooth term in u, `½‖Ku − f‖² + ν/2 ‖∇u‖²`, and its gradient, without forming KᵀK.

use super::Model;
use crate::parallel::{self, combine, dot};

/// Work planes for one channel at a time.
pub struct DataTerm<'a> {
    model: Model<'a>,
    /// The channel of u to evaluate at; the caller fills it.
    pub image: Vec<f64>,
    misfit: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a> DataTerm<'a> {
    pub fn new(model: Model<'a>) -> Self {
        let pixels = model.pixels();
        Self {
            model,
            image: vec![0.0; pixels],
            misfit: vec![0.0; model.operator.rows(pixels)],
            scratch: Vec::new(),
        }
    }

    /// `out = Kᵀ(Ku − f) + ν∇ᵀ∇u` for this channel.
    pub fn gradient(&mut self, channel: usize, out: &mut [f64]) {
        let Model {
            operator,
            width,
            height,
            nu,
            ..
        } = self.model;
        operator.apply(&self.image, &mut self.misfit, &mut self.scratch);
        combine(
            &mut self.misfit,
            &self.model.channels[channel].samples,
            |predicted, f| predicted - f,
        );
        operator.apply_adjoint(&self.misfit, out, &mut self.scratch);
        if nu == 0.0 {
            return;
        }
        parallel::for_each_unit(out, width, |y, out| {
            // Beyond an edge the pixel itself stands in, so that the difference vanishes.
            let [above, row, below] = [y.saturating_sub(1), y, (y + 1).min(height - 1)]
                .map(|y| &self.image[y * width..][..width]);
            for (out, ((above, here), below)) in
                out.iter_mut().zip(above.iter().zip(row).zip(below))
            {
                *out += nu * ((here - above) + (here - below));
            }
            let steps = || {
                row.iter()
                    .zip(&row[1..])
                    .map(|(left, right)| nu * (right - left))
            };
            out.iter_mut()
                .zip(steps())
                .for_each(|(out, step)| *out -= step);
            out[1..]
                .iter_mut()
                .zip(steps())
                .for_each(|(out, step)| *out += step);
        });
    }

    /// `½‖Ku − f‖²` at the last [`gradient`](Self::gradient).
    pub fn misfit_energy(&self) -> f64 {
        0.5 * dot(&self.misfit, &self.misfit)
    }
}
