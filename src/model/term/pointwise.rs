//! A [`Loss`] on each row: a data term, or a bound.

use std::ops::Range;

use super::loss::{AnyLoss, Datum, Loss, with_loss};
use super::penalty::{Jacobian, LineSpan, Penalty};
use crate::model::channel::Channel;
use crate::parallel::vectorized;

/// Σ loss(v − offset) over the rows v. Rows count by pixel, then by channel.
#[derive(Clone)]
pub struct Pointwise {
    pub loss: AnyLoss,
    /// The data and its weights; none for a bound.
    channels: Vec<Channel>,
    /// The factor on the weights.
    pub factor: f64,
    /// The part of the offset that is not f.
    pub shift: f64,
}

impl Pointwise {
    /// `factor` times the loss of `v + background` against the data.
    pub fn data(loss: AnyLoss, channels: &[Channel], factor: f64, background: f64) -> Self {
        Self {
            loss,
            channels: channels.to_vec(),
            factor,
            shift: -background,
        }
    }

    /// The loss of `v − limit`.
    pub fn bound(loss: AnyLoss, limit: f64) -> Self {
        Self::data(loss, &[], 1.0, -limit)
    }

    /// Calls `visit(count from 0, datum, offset)` for some pixels of a channel.
    #[inline(always)]
    pub fn for_run<L: Loss>(
        &self,
        channel: usize,
        pixels: Range<usize>,
        mut visit: impl FnMut(usize, Datum<f64>, f64),
    ) {
        let (factor, shift) = (self.factor, self.shift);
        let (samples, weights) = match self.channels.get(channel) {
            Some(Channel {
                samples, weights, ..
            }) => (
                Some(&samples[pixels.clone()]),
                weights.as_ref().map(|weights| &weights[pixels.clone()]),
            ),
            None => (None, None),
        };
        for at in 0..pixels.len() {
            let f = samples.map_or(0.0, |samples| samples[at]);
            let weight = weights.map_or(factor, |weights| factor * weights[at]);
            let offset = if L::IS_RELATIVE { shift + f } else { shift };
            visit(at, Datum { f, weight }, offset);
        }
    }

    /// Calls `visit(index in the line, datum, offset)` for each of the `count` samples of a line.
    #[inline(always)]
    pub fn for_line<L: Loss>(
        &self,
        LineSpan { first, width }: LineSpan,
        count: usize,
        mut visit: impl FnMut(usize, Datum<f64>, f64),
    ) {
        for channel in 0..count / width {
            self.for_run::<L>(
                channel,
                first..first + width,
                #[inline(always)]
                |x, datum, offset| visit(channel * width + x, datum, offset),
            );
        }
    }

    /// Replaces u on a line by this term's share of the multiplier that it would have together with
    /// the bounds, at the dual iterate `y`. Without bounds this is [`Penalty::dual_step_line`].
    pub fn share_line(
        &self,
        line: LineSpan,
        sigma: f64,
        (least, greatest): (f64, f64),
        y: &[f64],
        u: &mut [f64],
    ) {
        with_loss!(self.loss, L => self.for_line::<L>(line, u.len(), |at, datum, offset| {
            let z = y[at] + sigma * (u[at] - offset);
            let free = L::prox(z / sigma, sigma.recip(), datum);
            let bounded = free.clamp(least - offset, greatest - offset);
            u[at] = if bounded == free {
                L::prox_conjugate(z, sigma, datum)
            } else {
                let (low, high) = L::subgradients(bounded, datum);
                (z - sigma * bounded).clamp(low, high)
            };
        }));
    }

    /// The datum and the offset of one row.
    #[inline(always)]
    fn in_group<L: Loss>(&self, group: usize) -> (Datum<f64>, f64) {
        let channels = self.channels.len().max(1);
        let (pixel, mut found) = (group / channels, (Datum::default(), 0.0));
        self.for_run::<L>(group % channels, pixel..pixel + 1, |_, datum, offset| {
            found = (datum, offset)
        });
        found
    }
}

impl Penalty for Pointwise {
    fn couples(&self) -> bool {
        false
    }

    fn offset(&self, group: usize) -> f64 {
        with_loss!(self.loss, L => self.in_group::<L>(group).1)
    }

    fn prox_conjugate(&self, group: usize, sigma: f64, z: &mut [f64]) {
        z[0] =
            with_loss!(self.loss, L => L::prox_conjugate(z[0], sigma, self.in_group::<L>(group).0));
    }

    fn project(&self, group: usize, y: &mut [f64]) {
        let (low, high) = with_loss!(self.loss, L => L::slopes(self.in_group::<L>(group).0));
        y[0] = y[0].clamp(low, high);
    }

    fn jacobian(&self, group: usize, sigma: f64, z: &[f64], p: &[f64]) -> Jacobian {
        let derivative = with_loss!(self.loss, L => {
            L::newton_derivative(z[0], p[0], sigma, self.in_group::<L>(group).0)
        });
        Jacobian {
            identity: sigma * derivative,
            rank_one: 0.0,
        }
    }

    fn bregman(&self, group: usize, sigma: f64, z: &[f64], moved: &[f64]) -> f64 {
        with_loss!(self.loss, L => L::bregman(z[0], moved[0], sigma, self.in_group::<L>(group).0))
    }

    fn line_value(&self, line: LineSpan, rows: &[f64]) -> f64 {
        let mut total = 0.0;
        with_loss!(self.loss, L => self.for_line::<L>(line, rows.len(), |at, datum, offset| {
            total += L::value(rows[at] - offset, datum);
        }));
        total
    }

    fn project_line(&self, line: LineSpan, y: &mut [f64]) {
        with_loss!(self.loss, L => self.for_line::<L>(line, y.len(), |at, datum, _| {
            let (low, high) = L::slopes(datum);
            y[at] = y[at].clamp(low, high);
        }));
    }

    fn confine_line(&self, line: LineSpan, rows: &mut [f64]) {
        with_loss!(self.loss, L => self.for_line::<L>(line, rows.len(), |at, datum, offset| {
            let (low, high) = L::domain(datum);
            rows[at] = rows[at].clamp(offset + low, offset + high);
        }));
    }

    fn dual_step_line(&self, line: LineSpan, sigma: f64, y: &[f64], rows: &mut [f64]) {
        with_loss!(self.loss, L => vectorized(#[inline(always)] || {
            self.for_line::<L>(line, rows.len(), #[inline(always)] |at, datum, offset| {
                rows[at] = L::prox_conjugate(y[at] + sigma * (rows[at] - offset), sigma, datum);
            })
        }));
    }
}
