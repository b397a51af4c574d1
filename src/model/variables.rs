//! The primal and dual variables, however they are held.
//!
//! The sweeps hold them in vector lanes, Newton's method in two long vectors, a saved state in
//! arrays. Each shows them one line at a time in `f64`, so none is ever copied just to be judged.

use std::borrow::Borrow;
use std::sync::Arc;

use super::domain::Domain;
use crate::parallel;

/// An unknown or a multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    U,
    W,
    /// The multiplier of ∇u − w.
    Lambda,
    /// That of Ew. Its mixed components are held times √2, so that every norm is Euclidean and
    /// every adjoint a plain transpose.
    Mu,
    /// That of a data term other than least squares. It has the data's shape, not the image's.
    Data,
    /// Those of the bounds.
    Lower,
    Upper,
}

impl Variable {
    pub const ALL: [Self; 7] = [
        Self::U,
        Self::W,
        Self::Lambda,
        Self::Mu,
        Self::Data,
        Self::Lower,
        Self::Upper,
    ];

    pub fn is_multiplier(self) -> bool {
        !matches!(self, Self::U | Self::W)
    }

    /// The numbers for each sample.
    pub fn components(self, domain: &Domain) -> usize {
        match self {
            Self::W | Self::Lambda => domain.dimensions(),
            Self::Mu => domain.axis_pairs().len(),
            _ => 1,
        }
    }
}

/// Values of the variables.
pub trait Variables: Send + Sync {
    /// A variable that is not held reads as zeros.
    fn holds(&self, variable: Variable) -> bool;

    /// Writes one line of a variable: for each channel, for each component, the values along x.
    fn read(&self, variable: Variable, line: usize, out: &mut [f64]);
}

macro_rules! forward {
    ($pointer:ty) => {
        impl<V: Variables + ?Sized> Variables for $pointer {
            fn holds(&self, variable: Variable) -> bool {
                (**self).holds(variable)
            }
            fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
                (**self).read(variable, line, out);
            }
        }
    };
}

forward!(&V);
forward!(Box<V>);

/// The sizes of the variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub domain: Domain,
    pub data_domain: Domain,
    pub channels: usize,
}

impl Layout {
    pub fn domain_of(&self, variable: Variable) -> &Domain {
        match variable {
            Variable::Data => &self.data_domain,
            _ => &self.domain,
        }
    }

    /// The numbers in one line of a variable.
    pub fn line_length(&self, variable: Variable) -> usize {
        self.channels * variable.components(&self.domain) * self.domain_of(variable).width()
    }

    /// Reads a whole variable into one plane for each channel and component.
    pub fn collect(
        &self,
        variables: &dyn Variables,
        variable: Variable,
        planes: &mut Vec<Vec<f64>>,
    ) {
        let (domain, length) = (self.domain_of(variable), self.line_length(variable));
        let width = domain.width();
        planes.resize_with(length / width, Vec::new);
        (planes.iter_mut()).for_each(|plane| plane.resize(domain.pixels(), 0.0));
        parallel::for_lines(planes, width, &|lines, pieces| {
            let mut values = vec![0.0; length];
            for (index, line) in lines.enumerate() {
                variables.read(variable, line, &mut values);
                for (piece, run) in pieces.iter_mut().zip(values.chunks(width)) {
                    piece[index * width..][..width].copy_from_slice(run);
                }
            }
        });
    }
}

/// Copies one line of each plane to `out`, one after the other.
pub fn read_planes(planes: &[impl Borrow<Vec<f64>>], line: usize, out: &mut [f64]) {
    let width = out.len() / planes.len();
    for (plane, run) in planes.iter().zip(out.chunks_mut(width)) {
        run.copy_from_slice(&plane.borrow()[line * width..][..width]);
    }
}

/// Reorders a line from runs along x to the numbers of each pixel side by side.
pub fn interleave(runs: &[f64], width: usize, pixels: &mut [f64]) {
    let count = runs.len() / width;
    for (index, run) in runs.chunks_exact(width).enumerate() {
        for (pixel, value) in pixels.chunks_exact_mut(count).zip(run) {
            pixel[index] = *value;
        }
    }
}

/// The inverse of [`interleave`].
pub fn deinterleave(pixels: &[f64], width: usize, runs: &mut [f64]) {
    let count = runs.len() / width;
    for (index, run) in runs.chunks_exact_mut(width).enumerate() {
        for (pixel, value) in pixels.chunks_exact(count).zip(run) {
            *value = pixel[index];
        }
    }
}

/// Variables in one plane for each channel and component.
#[derive(Default)]
pub struct PlaneSet(Vec<(Variable, Vec<Arc<Vec<f64>>>)>);

impl PlaneSet {
    /// Those of `wanted` that are held.
    pub fn copy(variables: &dyn Variables, layout: &Layout, wanted: &[Variable]) -> Self {
        let mut stored = Self::default();
        for &variable in wanted.iter().filter(|&&wanted| variables.holds(wanted)) {
            let mut planes = Vec::new();
            layout.collect(variables, variable, &mut planes);
            stored.insert(variable, planes);
        }
        stored
    }

    /// The planes of a variable, from its lines as they are read.
    pub fn planes_of(lines: Vec<Vec<f64>>, width: usize) -> Vec<Vec<f64>> {
        let plane = |index: usize| {
            let runs: Vec<_> = lines
                .iter()
                .map(|line| &line[index * width..][..width])
                .collect();
            runs.concat()
        };
        (0..lines[0].len() / width).map(plane).collect()
    }

    pub fn insert(&mut self, variable: Variable, planes: Vec<impl Into<Arc<Vec<f64>>>>) {
        self.0
            .push((variable, planes.into_iter().map(Into::into).collect()));
    }
}

impl Variables for PlaneSet {
    fn holds(&self, variable: Variable) -> bool {
        self.0.iter().any(|held| held.0 == variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        match self.0.iter().find(|held| held.0 == variable) {
            Some((_, planes)) => read_planes(planes, line, out),
            None => out.fill(0.0),
        }
    }
}

/// Each variable from the first of the two that holds it.
impl<A: Variables, B: Variables> Variables for (A, B) {
    fn holds(&self, variable: Variable) -> bool {
        self.0.holds(variable) || self.1.holds(variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        match self.0.holds(variable) {
            true => self.0.read(variable, line, out),
            false => self.1.read(variable, line, out),
        }
    }
}
