//! What all bands of a lattice share, in its units: without the offset of the data and scaled to
//! unit contrast, so that single precision goes as far as it can.

use super::kernel::{Anchor, Cell, Context, Shared};
use super::transfer::{gather, vectors};
use super::vector::Vector;
use crate::model::loss::{AnyLoss, Loss, with_loss};
use crate::model::{Domain, Line, Model, Variables};
use crate::parallel;
use crate::solver::sweeps::path::Path;

pub struct Geometry<V, const X: usize, const Y: usize> {
    pub domain: Domain,
    pub channels: usize,
    /// Cells in one channel of one line.
    pub length: usize,
    /// Lines from one to its neighbour along the last axis.
    pub slab: usize,
    /// The unit of every variable, and the u of each channel that the cells hold as 0.
    pub scale: f64,
    pub levels: Vec<f64>,
    /// One line of them for all lines, or one for each.
    shared: Vec<Vec<Shared<V>>>,
    /// Those of each line, or none.
    pub anchors: Vec<Vec<Anchor<V, X, Y>>>,
    /// The line before the first.
    pub zeros: Vec<Cell<V, X, Y>>,
    tikhonov: f64,
    pub image_step: ImageStep<V>,
}

/// What each [`Path`] needs to move u.
pub enum ImageStep<V> {
    Plain,
    Proximal(Proximal<V>),
    Metric { curvature: f64 },
}

pub struct Proximal<V> {
    pub loss: AnyLoss,
    pub nu: f64,
    /// Those of each channel.
    pub bounds: Vec<[f64; 2]>,
    /// For each line and channel, or one for all.
    weights: Vec<Vec<V>>,
}

impl<V> Proximal<V> {
    pub fn weights(&self, line: usize, channel: usize) -> &[V] {
        let own = self.weights.get(line * self.bounds.len() + channel);
        own.unwrap_or(&self.weights[0])
    }
}

impl<V: Vector, const X: usize, const Y: usize> Geometry<V, X, Y> {
    pub fn new(zero: V, model: &Model, path: Path) -> Self {
        let (domain, scale, channels) = (model.layout.domain, model.contrast(), &model.channels);
        let (width, length) = (domain.width(), domain.width().div_ceil(V::LANES));
        let (is_relative, degree) = with_loss!(model.data.loss, L => (L::IS_RELATIVE, L::DEGREE));
        // A loss that is not one of u − f needs u from the edge of its domain.
        let levels = channels.iter().map(|channel| match path {
            Path::Proximal if !is_relative => model.data.shift,
            _ => channel.level,
        });
        let levels: Vec<f64> = levels.collect();
        let inside = vectors(zero, width, |x| f64::from(x + 1 < width));
        let shared = |line: usize| {
            let [first, second] = [&model.alpha1, &model.alpha0]
                .map(|ball| vectors(zero, width, |x| ball.radius(line * width + x) / scale));
            let cell = |j: usize| Shared {
                inside: inside[j],
                radii: [first[j], second[j]],
            };
            (0..length).map(cell).collect()
        };
        let weights = |run: usize| {
            let (first, channel) = (
                run / channels.len() * width,
                &channels[run % channels.len()],
            );
            let factor = model.data.factor * scale.powi(degree - 2);
            vectors(zero, width, |x| factor * channel.weight(first + x))
        };
        let lines_if = |varies: bool, per_line: usize| match varies {
            true => domain.lines() * per_line,
            false => 1,
        };
        let bounds = |level: &f64| [model.bounds.0, model.bounds.1].map(|u| (u - level) / scale);
        let image_step = match path {
            Path::Plain => ImageStep::Plain,
            Path::Proximal => ImageStep::Proximal(Proximal {
                loss: model.data.loss,
                nu: model.nu,
                bounds: levels.iter().map(bounds).collect(),
                weights: parallel::map(lines_if(model.has_data_weights(), channels.len()), weights),
            }),
            Path::Metric(_) => ImageStep::Metric {
                curvature: model.operator.norm_squared,
            },
        };
        let cell = Cell {
            x: [zero; X],
            y: [zero; Y],
            data: zero,
        };
        Self {
            domain,
            channels: channels.len(),
            length,
            slab: domain.stride(X - 2) / width,
            scale,
            levels,
            shared: parallel::map(lines_if(model.has_weight_map(), 1), shared),
            anchors: Vec::new(),
            zeros: vec![cell; length],
            tikhonov: model.tikhonov,
            image_step,
        }
    }

    /// Lets the cells measure x from that of `start`. Only for [`Path::Plain`].
    pub fn anchor(&mut self, model: &Model, start: &dyn Variables) {
        let (Cell { x, y, .. }, width) = (self.zeros[0], self.domain.width());
        let (length, unit) = (self.length, self.scale.recip());
        self.anchors = vec![Vec::new(); self.domain.lines()];
        let grain = parallel::GRAIN / (width * self.channels);
        parallel::update(&mut self.anchors, 1, grain, &|first, lines| {
            let mut line = Line::new(model, model.regularizer(), start);
            for (index, anchors) in (first..).zip(lines) {
                line.go_to(index);
                anchors.resize(model.channels.len() * length, Anchor { force: x, rows: y });
                for (channel, anchors) in anchors.chunks_mut(length).enumerate() {
                    let f = &model.channels[channel].samples[index * width..];
                    let left: Vec<_> =
                        (f.iter().zip(line.u.run(channel)).map(|(f, u)| f - u)).collect();
                    gather(anchors, |own| &mut own.force[0], &left, |left| unit * left);
                    for k in 1..X {
                        let w = line.w.run(channel * (X - 1) + k - 1);
                        gather(
                            anchors,
                            |own| &mut own.force[k],
                            w,
                            |w| -unit * model.tikhonov * w,
                        );
                    }
                    let rows = line.terms.iter().flat_map(|term| {
                        let per_channel = term.rows.len() / model.channels.len();
                        term.rows[channel * per_channel..][..per_channel].chunks(width)
                    });
                    for (k, row) in rows.enumerate() {
                        gather(anchors, |own| &mut own.rows[k], row, |row| unit * row);
                    }
                }
            }
            []
        });
        self.levels.fill(0.0);
    }

    /// Cells in one line.
    pub fn line_cells(&self) -> usize {
        self.channels * self.length
    }

    /// The lines before and after one, along y and z.
    #[inline(always)]
    pub fn neighbours(&self, line: usize) -> [[Option<usize>; 2]; 2] {
        match X {
            3 => [
                [
                    line.checked_sub(1),
                    Some(line + 1).filter(|&next| next < self.domain.lines()),
                ],
                [None; 2],
            ],
            _ => [1, 2].map(|axis| self.domain.lines_beside(line, axis)),
        }
    }

    /// A line, from this channel on.
    #[inline(always)]
    pub fn context(&self, line: usize, channel: usize) -> Context<'_, V, X, Y> {
        let (gains, neighbours) = (
            [1, 2].map(|axis| self.domain.gain(axis)),
            self.neighbours(line),
        );
        Context {
            shared: self.shared.get(line).unwrap_or(&self.shared[0]),
            anchors: (self.anchors.get(line)).map_or(&[], |own| &own[channel * self.length..]),
            gains,
            onward: [0, 1].map(|axis| neighbours[axis][1].map_or(0.0, |_| gains[axis])),
            tikhonov: self.tikhonov,
        }
    }
}
