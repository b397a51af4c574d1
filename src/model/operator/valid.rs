//! Correlation of an image with a kernel, where the kernel lies wholly inside, and its transpose:
//! by sums over the taps or by Fourier transforms, whichever is less work.
//!
//! The result takes the image's place, from its first pixel on; the rest is left undefined.

use ndarray::{ArrayView3, Axis};

use crate::fourier::{Basis, Transform, fast_length, response};
use crate::model::domain::Domain;
use crate::number::Float;
use crate::parallel::{self, GRAIN, vectorized};

/// Outputs computed together, in registers.
const BLOCK: usize = 64;
/// Nanoseconds for each pixel, for a correlation and its transpose: copies, one tap, and the
/// transforms. Fitted on 256² and 1024² pixels.
const COPY_WORK: f64 = 2.0;
const TAP_WORK: f64 = 0.16;
const TRANSFORM_WORK: f64 = 24.0;

/// The distance in memory and the value of each entry of a kernel that is not 0.
type Taps = Vec<(usize, f64)>;

#[derive(Debug)]
pub struct CorrelationPlan {
    domain: Domain,
    /// The kernel as a product of kernels, or `None` for transforms.
    stages: Option<Vec<Taps>>,
    pub work: f64,
}

pub struct Correlator<T> {
    pixels: usize,
    /// The zeros before the image; as many follow it, and a block more.
    margin: usize,
    plane: Vec<T>,
    engine: Engine<T>,
}

enum Engine<T> {
    Sums { stages: Vec<Taps>, spare: Vec<T> },
    Fourier(Box<Transform<T>>, Vec<T>),
}

impl CorrelationPlan {
    pub fn new(kernel: ArrayView3<'_, f64>, domain: Domain) -> Self {
        let stages = stages(kernel, &domain);
        let by_sums = TAP_WORK * stages.iter().map(Vec::len).sum::<usize>() as f64;
        let padded: usize = domain.lengths().map(fast_length).iter().product();
        let by_transforms = TRANSFORM_WORK * padded as f64 / domain.pixels() as f64;
        Self {
            domain,
            stages: (by_sums <= by_transforms).then_some(stages),
            work: COPY_WORK + by_sums.min(by_transforms),
        }
    }

    /// For `factor` times the kernel that this plan was made for.
    pub fn correlator<T: Float>(&self, kernel: ArrayView3<'_, f64>, factor: f64) -> Correlator<T> {
        let (pixels, lengths) = (self.domain.pixels(), self.domain.lengths());
        let taps = self.stages.iter().flatten().flatten();
        let margin = taps.fold(0, |margin, tap| margin.max(tap.0));
        let plane = vec![T::default(); pixels + 2 * margin + BLOCK];
        let engine = match self.stages.clone() {
            Some(mut stages) => {
                stages[0].iter_mut().for_each(|tap| tap.1 *= factor);
                let spare = plane.clone();
                Engine::Sums { stages, spare }
            }
            None => {
                let transform = Transform::new(Basis::Periodic, lengths, lengths.map(fast_length));
                let response = response(kernel, transform.periods(), transform.frequencies());
                let gains = transform.arrange(&|[x, y, z], part| {
                    let gain = response[(z, y, x)];
                    factor * [gain.re, gain.im][part]
                });
                Engine::Fourier(Box::new(transform), gains)
            }
        };
        Correlator {
            pixels,
            margin,
            plane,
            engine,
        }
    }
}

/// One kernel along each axis if their product is the kernel up to rounding, or else the kernel.
fn stages(kernel: ArrayView3<'_, f64>, domain: &Domain) -> Vec<Taps> {
    let largest = (kernel.indexed_iter()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let (centre, &peak) = largest.unwrap_or(((0, 0, 0), &1.0));
    let profile = |axis: usize, at: usize| {
        let mut index: [usize; 3] = centre.into();
        index[axis] = at;
        kernel[index] / peak
    };
    let separates = kernel.indexed_iter().all(|((z, y, x), value)| {
        let product = peak * profile(0, z) * profile(1, y) * profile(2, x);
        (value - product).abs() <= 4e-15 * peak.abs()
    });
    let mut stages: Vec<Taps> = if separates && kernel.len() > 1 {
        let along = |axis: usize| {
            let tap = |at| (at * domain.stride(2 - axis), profile(axis, at));
            (0..kernel.len_of(Axis(axis))).map(tap).collect()
        };
        let axes = (0..3).filter(|&axis| kernel.len_of(Axis(axis)) > 1);
        let mut stages: Vec<Taps> = axes.map(along).collect();
        stages[0].iter_mut().for_each(|tap| tap.1 *= peak);
        stages
    } else {
        let tap = |((z, y, x), &value)| (domain.pixel([x, y, z]), value);
        vec![kernel.indexed_iter().map(tap).collect()]
    };
    (stages.iter_mut()).for_each(|taps| taps.retain(|tap| tap.1 != 0.0));
    stages
}

impl<T: Float> Correlator<T> {
    pub fn image(&mut self) -> &mut [T] {
        &mut self.plane[self.margin..][..self.pixels]
    }

    pub fn run(&mut self, transposed: bool) {
        let (image, margin) = (self.margin..self.margin + self.pixels, self.margin);
        match &mut self.engine {
            Engine::Fourier(transform, gains) => {
                transform.load(&self.plane[image.clone()]);
                transform.convolve(gains, !transposed);
                transform.store(&mut self.plane[image]);
            }
            Engine::Sums { stages, spare } => {
                for taps in stages {
                    let place = |&(distance, value): &(usize, f64)| match transposed {
                        true => (margin - distance, T::of(value)),
                        false => (margin + distance, T::of(value)),
                    };
                    let taps: Vec<_> = taps.iter().map(place).collect();
                    sum_taps(&taps, &self.plane, &mut spare[image.clone()]);
                    std::mem::swap(&mut self.plane, spare);
                }
            }
        }
    }
}

/// `out[i] = Σ value · source[i + distance]`.
fn sum_taps<T: Float>(taps: &[(usize, T)], source: &[T], out: &mut [T]) {
    parallel::update(out, 1, GRAIN, &|first, out| {
        vectorized(
            #[inline(always)]
            || match T::IS_SINGLE {
                true => sum_blocks::<T, BLOCK>(taps, &source[first..], out),
                false => sum_blocks::<T, { BLOCK / 2 }>(taps, &source[first..], out),
            },
        );
        []
    });
}

#[inline(always)]
fn sum_blocks<T: Float, const N: usize>(taps: &[(usize, T)], source: &[T], out: &mut [T]) {
    for (block, out) in out.chunks_mut(N).enumerate() {
        let (window, mut sums) = (&source[block * N..], [T::default(); N]);
        for &(distance, value) in taps {
            let inputs = &window[distance..][..N];
            (sums.iter_mut().zip(inputs)).for_each(|(sum, &input)| *sum += value * input);
        }
        match out.first_chunk_mut() {
            Some(whole) => *whole = sums,
            None => out.copy_from_slice(&{ sums }[..out.len()]),
        }
    }
}
