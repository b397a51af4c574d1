//! B and Bᵀ at one sample, without a matrix: the certificate of a large image has no room for one.
//! A test holds them equal to the assembled operators.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::{Iterate, Model};
use crate::parallel::{self, GRAIN};

/// A pixel: its number in row-major order, its column and its row.
#[derive(Clone, Copy)]
pub struct Pixel {
    pub index: usize,
    pub x: usize,
    pub y: usize,
}

pub struct Stencil<'a> {
    width: usize,
    height: usize,
    channels: usize,
    pub primal: &'a [[f64; 3]],
    pub lambda: &'a [[f64; 2]],
    pub mu: &'a [[f64; 3]],
}

impl<'a> Stencil<'a> {
    pub fn new(model: &Model<'_>, iterate: &'a Iterate) -> Self {
        let (primal, lambda, mu) = (iterate.primal(), iterate.lambda(), iterate.mu());
        Self {
            width: model.width,
            height: model.height,
            channels: model.channels.len(),
            primal,
            lambda,
            mu,
        }
    }

    /// Adds `term(pixel)` over the image.
    pub fn sum<const N: usize>(&self, term: impl Fn(Pixel) -> [f64; N] + Sync) -> [f64; N] {
        parallel::sum(0..self.height, GRAIN / 4 / self.width, &|rows| {
            let mut total = [0.0; N];
            for y in rows {
                total = self
                    .row(y)
                    .fold(total, |total, pixel| parallel::add(total, term(pixel)));
            }
            total
        })
    }

    pub fn row(&self, y: usize) -> impl Iterator<Item = Pixel> {
        (0..self.width).map(move |x| Pixel {
            index: y * self.width + x,
            x,
            y,
        })
    }

    /// The samples of a pixel.
    #[inline(always)]
    pub fn samples(&self, pixel: Pixel) -> Range<usize> {
        pixel.index * self.channels..(pixel.index + 1) * self.channels
    }

    /// ∇u − w and Ew.
    #[inline(always)]
    pub fn differences(&self, pixel: Pixel, sample: usize) -> ([f64; 2], [f64; 3]) {
        let here = self.primal[sample];
        let right = if pixel.x + 1 < self.width {
            self.primal[sample + self.channels]
        } else {
            here
        };
        let below = if pixel.y + 1 < self.height {
            self.primal[sample + self.channels * self.width]
        } else {
            here
        };
        let (dx, dy) = (|k: usize| right[k] - here[k], |k: usize| below[k] - here[k]);
        (
            [dx(0) - here[1], dy(0) - here[2]],
            [dx(1), dy(2), FRAC_1_SQRT_2 * (dy(1) + dx(2))],
        )
    }

    /// ∂xᵀ(across) + ∂yᵀ(down), for two fields given at any pixel and its sample.
    #[inline(always)]
    pub fn adjoint_differences(
        &self,
        pixel: Pixel,
        sample: usize,
        across: impl Fn(Pixel, usize) -> f64,
        down: impl Fn(Pixel, usize) -> f64,
    ) -> f64 {
        let Pixel { index, x, y } = pixel;
        let mut total = 0.0;
        if x > 0 {
            total += across(
                Pixel {
                    index: index - 1,
                    x: x - 1,
                    y,
                },
                sample - self.channels,
            );
        }
        if x + 1 < self.width {
            total -= across(pixel, sample);
        }
        if y > 0 {
            total += down(
                Pixel {
                    index: index - self.width,
                    x,
                    y: y - 1,
                },
                sample - self.channels * self.width,
            );
        }
        if y + 1 < self.height {
            total -= down(pixel, sample);
        }
        total
    }

    /// ∇ᵀλ.
    #[inline(always)]
    pub fn gradient_adjoint(&self, pixel: Pixel, sample: usize) -> f64 {
        self.adjoint_differences(
            pixel,
            sample,
            |_, at| self.lambda[at][0],
            |_, at| self.lambda[at][1],
        )
    }

    /// Eᵀμ.
    #[inline(always)]
    pub fn symmetrized_adjoint(&self, pixel: Pixel, sample: usize) -> [f64; 2] {
        let mixed = |_, at: usize| FRAC_1_SQRT_2 * self.mu[at][2];
        [
            self.adjoint_differences(pixel, sample, |_, at| self.mu[at][0], mixed),
            self.adjoint_differences(pixel, sample, mixed, |_, at| self.mu[at][1]),
        ]
    }
}

#[inline(always)]
pub fn square<const N: usize>(vector: [f64; N]) -> f64 {
    inner(vector, vector)
}

#[inline(always)]
pub fn inner<const N: usize>(left: [f64; N], right: [f64; N]) -> f64 {
    (1..N).fold(left[0] * right[0], |sum, k| sum + left[k] * right[k])
}

/// `left + factor · right`.
#[inline(always)]
pub fn plus<const N: usize>(left: [f64; N], factor: f64, right: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| left[k] + factor * right[k])
}
