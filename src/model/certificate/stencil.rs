//! Differences and their adjoints on one line, from tables of taps.

use crate::model::domain::Domain;
use crate::model::term::Tap;
use crate::model::variables::{Layout, Variable, Variables};
use crate::number::Float;

/// The side along y and z on which a [`LineWindow`] holds its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Facing {
    Before,
    After,
}

/// One line of a variable, and its neighbours where they exist.
pub struct LineWindow {
    variable: Variable,
    side: Facing,
    domain: Domain,
    line: Option<usize>,
    pub here: Vec<f64>,
    beside: [Vec<f64>; 2],
}

impl LineWindow {
    pub fn new(layout: &Layout, variable: Variable, side: Facing) -> Self {
        let line = || vec![0.0; layout.line_length(variable)];
        Self {
            variable,
            side,
            domain: layout.domain,
            line: None,
            here: line(),
            beside: [line(), line()],
        }
    }

    fn neighbours(&self, axis: usize) -> [Option<usize>; 2] {
        (self.line).map_or([None; 2], |line| self.domain.lines_beside(line, axis))
    }

    /// Moving to the next line along y reads one line less.
    pub fn go_to(&mut self, variables: &dyn Variables, line: usize) {
        let slides = self.neighbours(1)[1] == Some(line);
        self.line = Some(line);
        if slides {
            std::mem::swap(&mut self.here, &mut self.beside[0]);
        }
        if !slides || self.side == Facing::Before {
            variables.read(self.variable, line, &mut self.here);
        }
        for axis in 1..self.domain.dimensions() {
            let is_known = slides && axis == 1 && self.side == Facing::Before;
            if let Some(other) = self.neighbours(axis)[self.side as usize].filter(|_| !is_known) {
                variables.read(self.variable, other, &mut self.beside[axis - 1]);
            }
        }
    }

    /// One component of one channel, on this line.
    #[inline(always)]
    pub fn run(&self, index: usize) -> &[f64] {
        &self.here[index * self.domain.width()..][..self.domain.width()]
    }

    /// The same on the neighbouring line along y or z.
    #[inline(always)]
    pub fn run_beside(&self, axis: usize, index: usize) -> Option<&[f64]> {
        let width = self.domain.width();
        self.neighbours(axis)[self.side as usize]
            .map(|_| &self.beside[axis - 1][index * width..][..width])
    }

    /// `out += tap` of a run. The window must look [`Facing::After`].
    #[inline(always)]
    pub fn add_tap(&self, tap: &Tap, index: usize, out: &mut [f64]) {
        let here = self.run(index);
        match tap.axis {
            None => add(out, tap.factor, here),
            Some(0) => add_difference(out, tap.factor, &here[1..], here),
            Some(axis) => {
                if let Some(next) = self.run_beside(axis, index) {
                    add_difference(out, tap.factor, next, here);
                }
            }
        }
    }

    /// `out += tapᵀ` of a run. The window must look [`Facing::Before`].
    #[inline(always)]
    pub fn add_adjoint_tap(&self, tap: &Tap, index: usize, out: &mut [f64]) {
        let here = self.run(index);
        let (own, before, first) = match tap.axis {
            None => return add(out, tap.factor, here),
            Some(0) => (&here[..here.len() - 1], here, 1),
            Some(axis) => (
                self.neighbours(axis)[1].map_or(&[][..], |_| here),
                self.run_beside(axis, index).unwrap_or_default(),
                0,
            ),
        };
        add(out, -tap.factor, own);
        add(&mut out[first..], tap.factor, before);
    }
}

#[inline(always)]
pub fn add(out: &mut [f64], factor: f64, values: &[f64]) {
    (out.iter_mut().zip(values)).for_each(|(out, value)| *out += factor * value);
}

#[inline(always)]
fn add_difference<T: Float>(out: &mut [T], factor: T, plus: &[T], minus: &[T]) {
    for ((out, &plus), &minus) in out.iter_mut().zip(plus).zip(minus) {
        *out += factor * (plus - minus);
    }
}

/// `out += factor · ∇ᵀ∇` of a line. `beside(axis)` gives the lines before and after it.
#[inline(always)]
pub fn add_laplacian<'a, T: Float>(
    domain: &Domain,
    factor: f64,
    here: &[T],
    beside: impl Fn(usize) -> [Option<&'a [T]>; 2],
    out: &mut [T],
) {
    let along_x = T::of(factor * domain.gain(0).powi(2));
    add_difference(out, along_x, here, &here[1..]);
    add_difference(&mut out[1..], along_x, &here[1..], here);
    for axis in 1..domain.dimensions() {
        let factor = T::of(factor * domain.gain(axis).powi(2));
        // Beyond an edge the line itself stands in, so that the difference vanishes.
        let [before, after] = beside(axis).map(|line| line.unwrap_or(here));
        for ((out, &here), (&before, &after)) in
            out.iter_mut().zip(here).zip(before.iter().zip(after))
        {
            *out += factor * ((here - before) + (here - after));
        }
    }
}
