//! What all strips of a SIMD layout share, in its [`Units`].

use super::fields::{LayoutSource, Units};
use super::kernel::{Defect, LineContext, PackedPixel, Shared};
use super::transfer::{gather, vectors};
use super::vector::Vector;
use crate::model::loss::{AnyLoss, Loss, with_loss};
use crate::model::{Domain, Line, Model, Variables};
use crate::parallel;
use crate::solver::path::Path;

pub struct Geometry<V, const X: usize, const Y: usize> {
    pub domain: Domain,
    pub channels: usize,
    /// Packs in one channel of one line.
    pub length: usize,
    /// Lines from one to its neighbour along the last axis.
    pub wavefront: usize,
    pub units: Units,
    /// For each line, or a single line for all if the weights are uniform.
    shared: Vec<Vec<Shared<V>>>,
    /// Those of each line, or none.
    pub defects: Vec<Vec<Defect<V, X, Y>>>,
    /// The line before the first.
    pub zeros: Vec<PackedPixel<V, X, Y>>,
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
    pub fn new(zero: V, source: &LayoutSource<'_>) -> Self {
        let (model, units) = (source.model, Units::new(source));
        let (domain, scale, channels) = (model.layout.domain, units.scale, &model.channels);
        let (width, length) = (domain.width(), domain.width().div_ceil(V::LANES));
        let degree = with_loss!(model.data.loss, L => L::DEGREE);
        let inside = vectors(zero, width, |x| domain.gain(0) * f64::from(x + 1 < width));
        let shared = |line: usize| {
            let [first, second] = [&model.alpha1, &model.alpha0]
                .map(|ball| vectors(zero, width, |x| ball.radius(line * width + x) / scale));
            let pack = |j: usize| Shared {
                inside: inside[j],
                radii: [first[j], second[j]],
            };
            (0..length).map(pack).collect()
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
        let image_step = match source.path {
            Path::Plain => ImageStep::Plain,
            Path::Proximal => ImageStep::Proximal(Proximal {
                loss: model.data.loss,
                nu: model.nu,
                bounds: units.levels.iter().map(bounds).collect(),
                weights: parallel::map(lines_if(model.has_data_weights(), channels.len()), weights),
            }),
            Path::Metric(_) => ImageStep::Metric {
                curvature: model.operator.norm_squared,
            },
        };
        let pack = PackedPixel {
            x: [zero; X],
            y: [zero; Y],
            data: zero,
        };
        Self {
            domain,
            channels: channels.len(),
            length,
            wavefront: domain.stride(X - 2) / width,
            units,
            shared: parallel::map(lines_if(model.has_weight_map(), 1), shared),
            defects: Vec::new(),
            zeros: vec![pack; length],
            tikhonov: model.tikhonov,
            image_step,
        }
    }

    /// Computes the defects of `start`. Only for [`Path::Plain`].
    pub fn set_defects(&mut self, model: &Model, start: &dyn Variables) {
        let (PackedPixel { x, y, .. }, length) = (self.zeros[0], self.length);
        self.defects = vec![Vec::new(); self.domain.lines()];
        let grain = parallel::GRAIN / (self.domain.width() * self.channels);
        parallel::update(&mut self.defects, 1, grain, &|first, lines| {
            let mut line = Line::new(model, model.regularizer(), start);
            for (index, defects) in (first..).zip(lines) {
                line.go_to(index);
                defects.resize(
                    self.channels * length,
                    Defect {
                        descent: x,
                        rows: y,
                    },
                );
                self.units
                    .import_defect(model, &line, &mut |channel, field, run| {
                        let defects = &mut defects[channel * length..][..length];
                        match field.checked_sub(X) {
                            None => gather(defects, |own| &mut own.descent[field], run),
                            Some(k) => gather(defects, |own| &mut own.rows[k], run),
                        }
                    });
            }
            []
        });
    }

    /// Packs in one line.
    pub fn line_packs(&self) -> usize {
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
    pub fn context(&self, line: usize, channel: usize) -> LineContext<'_, V, X, Y> {
        let (gains, neighbours) = (
            [1, 2].map(|axis| self.domain.gain(axis)),
            self.neighbours(line),
        );
        LineContext {
            shared: self.shared.get(line).unwrap_or(&self.shared[0]),
            defects: (self.defects.get(line)).map_or(&[], |own| &own[channel * self.length..]),
            gain_x: self.domain.gain(0),
            gains,
            onward: [0, 1].map(|axis| neighbours[axis][1].map_or(0.0, |_| gains[axis])),
            tikhonov: self.tikhonov,
        }
    }
}
