//! The grid that an image lives on.

use std::fmt;
use std::ops::Range;

use crate::{Error, Result};

/// The largest ratio between the spacings of two axes.
const MOST_ANISOTROPY: f64 = 1e4;
/// A line of fewer pixels costs more to begin than to work through.
const NARROW: usize = 32;

/// A plane or a volume. Axis 0 is x, along which pixels are adjacent in memory; 1 is y and 2 is z.
/// A *line* is the pixels that differ only in x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    dimensions: usize,
    /// 1 along z in a plane.
    lengths: [usize; 3],
    /// The factor on a difference along each axis: the user's spacing along x over that along it.
    gains: [f64; 3],
}

impl Domain {
    /// From two or three lengths in array order, which ends with x.
    pub fn new(shape: &[usize]) -> Self {
        let mut lengths = shape.iter().rev().copied();
        Self {
            dimensions: shape.len(),
            lengths: [(); 3].map(|()| lengths.next().unwrap_or(1)),
            gains: [1.0; 3],
        }
    }

    /// With this size of a pixel, in array order.
    pub fn with_spacing(mut self, spacing: &[f64]) -> Result<Self> {
        let is_sound = |&size: &f64| {
            size > 0.0 && (spacing.iter()).all(|other| size / other <= MOST_ANISOTROPY)
        };
        if spacing.len() != self.dimensions || !spacing.iter().all(is_sound) {
            return Err(Error::InvalidInput(format!(
                "the spacing is {spacing:?}; give {} positive numbers within a factor of {MOST_ANISOTROPY} of each other",
                self.dimensions
            )));
        }
        for (gain, size) in self.gains.iter_mut().zip(spacing.iter().rev()) {
            *gain = spacing[self.dimensions - 1] / size;
        }
        Ok(self)
    }

    /// The size of a pixel over its width, in array order.
    pub fn spacing(&self) -> Vec<f64> {
        self.axes()
            .rev()
            .map(|axis| self.gains[axis].recip())
            .collect()
    }

    /// The same axes and spacing, with `length(axis)` pixels along each.
    pub fn resized(mut self, length: impl Fn(usize) -> usize) -> Self {
        self.axes()
            .for_each(|axis| self.lengths[axis] = length(axis));
        self
    }

    /// The same extent, with each pixel cut into `factors[axis]` along each axis.
    pub fn refined(mut self, factors: [usize; 3]) -> Self {
        for axis in self.axes() {
            self.lengths[axis] = self.lengths[axis].saturating_mul(factors[axis]);
            self.gains[axis] *= factors[axis] as f64 / factors[0] as f64;
        }
        self
    }

    /// The same grid, with x and `axis` in each other's places.
    pub fn swapped(mut self, axis: usize) -> Self {
        self.lengths.swap(0, axis);
        self.gains.swap(0, axis);
        self
    }

    /// The axis that a solve should take for x, if x itself is too short for vector code.
    pub fn faster_axis(&self) -> Option<usize> {
        let longest = if self.lengths[2] > self.lengths[1] {
            2
        } else {
            1
        };
        (self.width() < NARROW && self.lengths[longest] >= 4 * NARROW).then_some(longest)
    }

    /// The domain of the aligned blocks of two pixels along each axis.
    pub fn halved(&self) -> Self {
        self.resized(|axis| self.lengths[axis].div_ceil(2))
    }

    /// For each pixel, its block in [`halved`](Self::halved).
    pub fn parents(&self) -> impl Iterator<Item = usize> + '_ {
        let coarse = self.halved();
        (0..self.lines()).flat_map(move |line| {
            let first = coarse.pixel(self.position(line * self.width()).map(|at| at / 2));
            (0..self.width()).map(move |x| first + x / 2)
        })
    }

    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub fn axes(&self) -> Range<usize> {
        0..self.dimensions
    }

    /// The lengths in array order.
    pub fn shape(&self) -> Vec<usize> {
        self.axes().rev().map(|axis| self.lengths[axis]).collect()
    }

    pub fn lengths(&self) -> [usize; 3] {
        self.lengths
    }

    pub fn width(&self) -> usize {
        self.lengths[0]
    }

    pub fn lines(&self) -> usize {
        self.lengths[1].saturating_mul(self.lengths[2])
    }

    pub fn pixels(&self) -> usize {
        self.width().saturating_mul(self.lines())
    }

    pub fn gain(&self, axis: usize) -> f64 {
        self.gains[axis]
    }

    /// The pixels from one to its neighbour along an axis.
    pub fn stride(&self, axis: usize) -> usize {
        self.lengths[..axis].iter().product()
    }

    /// The coordinates (x, y, z) of a pixel.
    #[inline]
    pub fn position(&self, pixel: usize) -> [usize; 3] {
        let line = pixel / self.lengths[0];
        [
            pixel % self.lengths[0],
            line % self.lengths[1],
            line / self.lengths[1],
        ]
    }

    /// The pixel at these coordinates.
    #[inline]
    pub fn pixel(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.lengths[1] + y) * self.lengths[0] + x
    }

    /// The lines before and after this one along y or z, where they exist.
    pub fn lines_beside(&self, line: usize, axis: usize) -> [Option<usize>; 2] {
        let (step, at) = match axis {
            1 => (1, line % self.lengths[1]),
            _ => (self.lengths[1], line / self.lengths[1]),
        };
        [
            (at > 0).then(|| line - step),
            (at + 1 < self.lengths[axis]).then(|| line + step),
        ]
    }

    /// The pairs of axes of the components of Ew: xx, yy, xy in a plane; xx, yy, zz, xy, xz, yz in a volume.
    pub fn axis_pairs(&self) -> &'static [(usize, usize)] {
        match self.dimensions {
            2 => &[(0, 0), (1, 1), (0, 1)],
            _ => &[(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)],
        }
    }

    /// The unknowns of a sample: u and the components of w.
    pub fn unknowns(&self) -> usize {
        1 + self.dimensions
    }

    /// The rows of ∇u − w and of Ew for each sample.
    pub fn multipliers(&self) -> usize {
        self.dimensions + self.axis_pairs().len()
    }

    /// A bound on ‖∇‖², which also bounds ‖E‖².
    pub fn gradient_norm_squared(&self) -> f64 {
        self.axes().map(|axis| 4.0 * self.gains[axis].powi(2)).sum()
    }

    /// The steps between opposite corners.
    pub fn diameter(&self) -> usize {
        self.lengths[..self.dimensions].iter().sum()
    }

    /// Where a pixel is, for messages.
    pub fn locate(&self, pixel: usize) -> String {
        match self.position(pixel) {
            [x, y, _] if self.dimensions == 2 => format!("row {y}, column {x}"),
            [x, y, z] => format!("slice {z}, row {y}, column {x}"),
        }
    }
}

impl fmt::Display for Domain {
    /// Width × height, or width × height × depth.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.lengths[0])?;
        (1..self.dimensions).try_for_each(|axis| write!(out, "×{}", self.lengths[axis]))
    }
}
