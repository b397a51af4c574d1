//! An iterate in the layout of the sweeps: bands of vectors, without its offset and scaled to unit
//! contrast, so that single precision goes as far as it can.

use super::band::{Band, Geometry};
use super::kernel::{Cell, Site, Steps};
use super::transfer::{Source, gather, pixels};
use super::vector::{self, Vector};
use crate::model::{Iterate, Model, RESIDUAL_CONSTANT, Radii, Residuals};
use crate::parallel;

/// Sweeps in one pass, where the data term does not have to be evaluated between them.
pub const DEPTH: usize = 8;
/// A band needs about this many samples to be worth a thread.
const SMALLEST_BAND: usize = 2048;
/// A large image has many bands, so that each can be freed as soon as it is exported.
const LARGEST_BAND: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    /// Single precision for the distance from the start. Only for plain denoising.
    Anchored,
    Double,
}

/// The operations on a lattice, whatever its vector type.
pub trait Lattice: Send {
    /// One sweep for each of `steps`: at most [`DEPTH`] in plain denoising, else one.
    fn sweep(&mut self, steps: &[Steps]);
    /// The residuals in the lattice's own precision: a guide, not a certificate.
    fn measure(&mut self) -> Residuals;
    /// Copies one channel of u out.
    fn read_image(&self, channel: usize, image: &mut [f64]);
    /// Takes in the data term's gradient for one channel.
    fn write_gradient(&mut self, channel: usize, gradient: &[f64]);
    fn export(self: Box<Self>) -> Iterate;
}

/// The lattice for the widest vectors that `arch` has.
pub fn lattice<'a>(
    arch: pulp::Arch,
    model: Model<'a>,
    start: Iterate,
    precision: Precision,
) -> Box<dyn Lattice + 'a> {
    #[cfg(target_arch = "x86_64")]
    use {
        pulp::Arch::{V3, V4},
        vector::x86,
    };
    let begin = (start, precision == Precision::Anchored);
    match (arch, precision == Precision::Double) {
        #[cfg(target_arch = "x86_64")]
        (V4(isa), false) => Bands::boxed(x86::Avx512Single::zero(isa), model, begin),
        #[cfg(target_arch = "x86_64")]
        (V4(isa), true) => Bands::boxed(x86::Avx512Double::zero(isa), model, begin),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), false) => Bands::boxed(x86::Avx2Single::zero(isa), model, begin),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), true) => Bands::boxed(x86::Avx2Double::zero(isa), model, begin),
        (_, false) => Bands::boxed(vector::PortableSingle::zero(pulp::Scalar), model, begin),
        (_, true) => Bands::boxed(vector::PortableDouble::zero(pulp::Scalar), model, begin),
    }
}

struct Bands<'a, V> {
    model: Model<'a>,
    /// The unit of every variable.
    scale: f64,
    /// The x from which the cells measure, unless that is the constant image of each channel's level.
    origin: Option<Vec<f64>>,
    geometry: Geometry<V>,
    bands: Vec<Band<V>>,
}

impl<'a, V: Vector> Bands<'a, V> {
    fn boxed(
        zero: V,
        model: Model<'a>,
        (start, anchored): (Iterate, bool),
    ) -> Box<dyn Lattice + 'a> {
        let Model {
            height,
            width,
            alpha1,
            alpha0,
            ..
        } = model;
        let (length, scale, plain) = (
            width.div_ceil(V::LANES),
            model.contrast(),
            model.is_plain_denoising(),
        );
        let site = |index: usize| {
            let (y, j) = (index / length, index % length);
            let radius = |radii: Radii<'_>| {
                gather(zero, (j, length, width), |x| {
                    radii.at(y * width + x) / scale
                })
            };
            Site {
                inside: gather(zero, (j, length, width - 1), |_| 1.0),
                radii: [radius(alpha1), radius(alpha0)],
            }
        };
        let source = Source {
            model: &model,
            start: &start,
            unit: scale.recip(),
            anchored,
        };
        let anchors = parallel::map(if anchored { height } else { 0 }, |y| {
            source.anchors(zero, y, length)
        });
        let geometry = Geometry {
            anchors,
            height,
            channels: model.channels.len(),
            length,
            sites: (0..length * if model.has_weight_map() { height } else { 1 })
                .map(site)
                .collect(),
            zeros: vec![
                Cell {
                    x: [zero; 3],
                    y: [zero; 5],
                    pull: zero
                };
                length
            ],
            diagonal: [f64::from(plain), model.tikhonov],
        };

        let depth = if plain { DEPTH } else { 1 };
        let threads = rayon::current_num_threads()
            .min(model.samples() / SMALLEST_BAND)
            .max(1);
        let count = model
            .samples()
            .div_ceil(LARGEST_BAND)
            .next_multiple_of(threads)
            .min(height / (2 * depth))
            .max(1);
        let band = |index: usize| {
            let mut band = Band::new(
                &geometry,
                index * height / count..(index + 1) * height / count,
                depth,
            );
            let rows = band
                .held
                .clone()
                .flat_map(|y| (0..geometry.channels).map(move |channel| (y, channel)));
            for ((y, channel), cells) in rows.zip(band.cells.chunks_mut(length)) {
                source.import((y, channel), cells);
            }
            band
        };
        let bands = parallel::map(count, band);
        Box::new(Self {
            model,
            scale,
            origin: anchored.then_some(start.x),
            geometry,
            bands,
        })
    }

    /// Refreshes each band's copy of its neighbours' rows.
    fn exchange(&mut self) {
        let stride = self.geometry.stride();
        for index in 1..self.bands.len() {
            let (upper, lower) = self.bands.split_at_mut(index);
            let (upper, lower) = (&mut upper[index - 1], &mut lower[0]);
            let shared = lower.held.start..upper.held.end;
            let boundary = (upper.own.end - shared.start) * stride;
            let (in_upper, in_lower) = (
                upper.span(shared.clone(), stride),
                lower.span(shared, stride),
            );
            let (upper_own, upper_copy) = upper.cells[in_upper].split_at_mut(boundary);
            let (lower_copy, lower_own) = lower.cells[in_lower].split_at_mut(boundary);
            upper_copy.copy_from_slice(lower_own);
            lower_copy.copy_from_slice(upper_own);
        }
    }
}

impl<V: Vector> Band<V> {
    fn channel_row(&self, geometry: &Geometry<V>, y: usize, channel: usize) -> &[Cell<V>] {
        &self.cells[self.span(y..y + 1, geometry.stride())][channel * geometry.length..]
            [..geometry.length]
    }
}

impl<V: Vector> Lattice for Bands<'_, V> {
    fn sweep(&mut self, steps: &[Steps]) {
        parallel::each(&mut self.bands, |band| {
            _ = band.pass::<false>(&self.geometry, steps)
        });
        self.exchange();
    }

    fn measure(&mut self) -> Residuals {
        let steps = [Steps {
            primal: [0.0; 2],
            dual: [RESIDUAL_CONSTANT; 2],
            extrapolation: 0.0,
            relaxation: 0.0,
        }];
        let squares = parallel::update(&mut self.bands, 1, 1, &|_, band| {
            band[0].pass::<true>(&self.geometry, &steps)
        });
        Residuals::from_squares(
            squares.map(|square| square * self.scale * self.scale),
            self.model.data_norm(),
        )
    }

    fn read_image(&self, channel: usize, image: &mut [f64]) {
        let level = self.model.channels[channel].level;
        parallel::for_each_unit(image, self.model.width, |y, row| {
            let band = &self.bands[self.bands.partition_point(|band| band.own.end <= y)];
            let cells = band.channel_row(&self.geometry, y, channel);
            for (lane, segment) in row.chunks_mut(cells.len()).enumerate() {
                segment
                    .iter_mut()
                    .zip(cells)
                    .for_each(|(u, cell)| *u = level + self.scale * cell.x[0].lane(lane));
            }
        });
    }

    fn write_gradient(&mut self, channel: usize, gradient: &[f64]) {
        let (length, width, unit) = (self.geometry.length, self.model.width, -self.scale.recip());
        parallel::each(&mut self.bands, |band| {
            let rows = gradient[band.held.start * width..].chunks(width);
            for (cells, row) in band.cells.chunks_mut(self.geometry.stride()).zip(rows) {
                for (j, cell) in cells[channel * length..][..length].iter_mut().enumerate() {
                    cell.pull = gather(cell.pull, (j, length, width), |x| unit * row[x]);
                }
            }
        });
    }

    fn export(self: Box<Self>) -> Iterate {
        let Self {
            model,
            scale,
            origin,
            geometry,
            bands,
        } = *self;
        let (channels, row_samples) = (geometry.channels, model.width * geometry.channels);
        let mut iterate = Iterate::zeros(model.samples());
        let level = |channel: usize| {
            if origin.is_some() {
                0.0
            } else {
                model.channels[channel].level
            }
        };
        for band in bands {
            let (primal, lambda, mu) = iterate.parts_mut();
            let samples = band.own.start * row_samples..band.own.end * row_samples;
            let primal = primal[samples.clone()].chunks_mut(row_samples);
            let lambda = lambda[samples.clone()].chunks_mut(row_samples);
            let duals = lambda.zip(mu[samples].chunks_mut(row_samples));
            let mut rows: Vec<_> = band.own.clone().zip(primal).zip(duals).collect();
            parallel::each(&mut rows, |((y, primal), (lambda, mu))| {
                for channel in 0..channels {
                    let samples = (channel..row_samples).step_by(channels);
                    for (sample, (cell, lane)) in
                        samples.zip(pixels(band.channel_row(&geometry, *y, channel)))
                    {
                        primal[sample] = std::array::from_fn(|k| scale * cell.x[k].lane(lane));
                        primal[sample][0] += level(channel);
                        lambda[sample] = std::array::from_fn(|k| scale * cell.y[k].lane(lane));
                        mu[sample] = std::array::from_fn(|k| scale * cell.y[2 + k].lane(lane));
                    }
                }
            });
        }
        if let Some(origin) = origin {
            parallel::add_scaled(&mut iterate.x, 1.0, &origin);
        }
        model.groups().project(&mut iterate.y);
        iterate
    }
}
