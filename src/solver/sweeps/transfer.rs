//! Rows of an iterate on their way into the lanes of a lattice.

use super::kernel::{Anchor, Cell};
use super::vector::Vector;
use crate::model::{Iterate, Model, Stencil};

/// Cell j of a row of `length` cells, from `value(x)` for the pixels left of `end`, and else 0.
#[inline(always)]
pub fn gather<V: Vector>(
    zero: V,
    (j, length, end): (usize, usize, usize),
    value: impl Fn(usize) -> f64,
) -> V {
    zero.with_lanes(|lane| {
        if lane * length + j < end {
            value(lane * length + j)
        } else {
            0.0
        }
    })
}

/// The cell and lane of each pixel of a row, from the left, and on into the padding.
pub fn pixels<V: Vector>(cells: &[Cell<V>]) -> impl Iterator<Item = (&Cell<V>, usize)> {
    (0..V::LANES).flat_map(move |lane| cells.iter().map(move |cell| (cell, lane)))
}

/// An iterate to import.
pub struct Source<'a> {
    pub model: &'a Model<'a>,
    pub start: &'a Iterate,
    /// The factor from the model's units to the lattice's.
    pub unit: f64,
    /// Whether the lattice measures x from the start itself, and not from a constant image.
    pub anchored: bool,
}

impl Source<'_> {
    fn sample(&self, (y, channel): (usize, usize), x: usize) -> usize {
        (y * self.model.width + x) * self.model.channels.len() + channel
    }

    /// Fills the cells, which are zero, of one row of one channel.
    pub fn import<V: Vector>(&self, row: (usize, usize), cells: &mut [Cell<V>]) {
        let Self { model, unit, .. } = *self;
        let (data, length) = (&model.channels[row.1], cells.len());
        let (primal, lambda, mu) = (self.start.primal(), self.start.lambda(), self.start.mu());
        for (j, cell) in cells.iter_mut().enumerate() {
            let (zero, place) = (cell.pull, (j, length, model.width));
            let sample = |x: usize| self.sample(row, x);
            if !self.anchored {
                let origin = [data.level, 0.0, 0.0];
                cell.x = std::array::from_fn(|k| {
                    gather(zero, place, |x| (primal[sample(x)][k] - origin[k]) * unit)
                });
            }
            let (first, second) = cell.y.split_at_mut(2);
            for (k, y) in first.iter_mut().enumerate() {
                *y = gather(zero, place, |x| lambda[sample(x)][k] * unit);
            }
            for (k, y) in second.iter_mut().enumerate() {
                *y = gather(zero, place, |x| mu[sample(x)][k] * unit);
            }
            if model.is_plain_denoising() {
                let origin = |x: usize| {
                    if self.anchored {
                        primal[sample(x)][0]
                    } else {
                        data.level
                    }
                };
                cell.pull = gather(zero, place, |x| {
                    (data.samples[row.0 * model.width + x] - origin(x)) * unit
                });
            }
        }
    }

    /// The anchors of all channels of row y, `length` for each.
    pub fn anchors<V: Vector>(&self, zero: V, y: usize, length: usize) -> Vec<Anchor<V>> {
        let (model, at) = (self.model, Stencil::new(self.model, self.start));
        let mut anchors = Vec::with_capacity(model.channels.len() * length);
        for channel in 0..model.channels.len() {
            let terms = at.row(y).map(|pixel| {
                let sample = self.sample((y, channel), pixel.x);
                let (first, second) = at.differences(pixel, sample);
                let [_, pull @ ..] = at.primal[sample].map(|w| -model.tikhonov * w);
                [
                    pull[0], pull[1], first[0], first[1], second[0], second[1], second[2],
                ]
            });
            let terms: Vec<_> = terms.collect();
            anchors.extend((0..length).map(|j| {
                let term =
                    |k: usize| gather(zero, (j, length, model.width), |x| terms[x][k] * self.unit);
                Anchor {
                    pull: std::array::from_fn(term),
                    differences: std::array::from_fn(|k| term(2 + k)),
                }
            }));
        }
        anchors
    }
}
