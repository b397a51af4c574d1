//! Each part of the objective as linear forms in the unknowns.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Form, Instance, Loss};

/// The forms under one Euclidean norm.
pub struct Cone {
    pub radius: f64,
    pub forms: Vec<Form>,
}

/// One sample of the data, its weight, and its row of Ku.
pub struct Sample {
    pub f: f64,
    pub weight: f64,
    pub form: Form,
}

pub fn evaluate(form: &Form, x: &[f64]) -> f64 {
    form.iter().map(|&(at, factor)| factor * x[at]).sum()
}

pub fn norm(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(|v| v * v).sum::<f64>().sqrt()
}

impl Instance {
    /// Those of u.
    pub(super) fn sample_count(&self) -> usize {
        self.alpha1.len() * self.data.ncols()
    }

    pub(super) fn dimensions(&self) -> usize {
        self.alpha1.ndim()
    }

    /// The unknown of `field` (u, then w along x, y and z) at a pixel and channel.
    fn unknown(&self, field: usize, (pixel, channel): (usize, usize)) -> usize {
        let sample = pixel * self.data.ncols() + channel;
        match field {
            0 => sample,
            _ => self.sample_count() + self.dimensions() * sample + field - 1,
        }
    }

    /// The forward difference of a field along x (axis 0), y or z, times `factor`.
    fn difference(&self, axis: usize, field: usize, at: (usize, usize), factor: f64) -> Form {
        let (shape, index) = (self.alpha1.shape(), self.dimensions() - 1 - axis);
        let stride: usize = shape[index + 1..].iter().product();
        if at.0 / stride % shape[index] + 1 == shape[index] {
            return Form::new();
        }
        let spacing = self.options.spacing.as_ref();
        let factor = factor * spacing.map_or(1.0, |own| own[own.len() - 1] / own[index]);
        vec![
            (self.unknown(field, (at.0 + stride, at.1)), factor),
            (self.unknown(field, at), -factor),
        ]
    }

    pub(super) fn samples(&self) -> Vec<Sample> {
        let sample = |(at, &f): ((usize, usize), _)| {
            let weight = self.options.data_weights.as_ref().map_or(1.0, |c| c[at]);
            let entries = self.operator[at.0].iter();
            Sample {
                f: if weight > 0.0 { f } else { 0.0 },
                weight,
                form: (entries.map(|e| (self.unknown(0, (e.0, at.1)), e.1))).collect(),
            }
        };
        self.data.indexed_iter().map(sample).collect()
    }

    /// The quadratic part as `Σ weight/2 · (form − target)²`.
    pub(super) fn squares(&self) -> Vec<(f64, Form, f64)> {
        let mut terms = Vec::new();
        if self.options.loss == Loss::Square {
            terms.extend((self.samples().into_iter()).map(|own| (own.weight, own.form, own.f)));
        }
        for sample in 0..self.sample_count() {
            let at = (sample / self.data.ncols(), sample % self.data.ncols());
            for axis in 0..self.dimensions() {
                terms.push((self.tikhonov, vec![(self.unknown(1 + axis, at), 1.0)], 0.0));
                terms.push((self.nu, self.difference(axis, 0, at, 1.0), 0.0));
            }
        }
        terms.retain(|term| term.0 > 0.0);
        terms
    }

    /// The pairs of axes of Ew.
    pub(super) fn pairs(&self) -> &'static [(usize, usize)] {
        match self.dimensions() {
            2 => &[(0, 0), (1, 1), (0, 1)],
            _ => &[(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)],
        }
    }

    /// Those of ∇u − w for each pixel, then those of Ew with its mixed components times √2.
    pub(super) fn cones(&self) -> Vec<Cone> {
        let gradient_less_w = |at, axis: usize| {
            let mut form = self.difference(axis, 0, at, 1.0);
            form.push((self.unknown(1 + axis, at), -1.0));
            form
        };
        let strain = |at, (i, j): (usize, usize)| match i == j {
            true => self.difference(i, 1 + i, at, 1.0),
            false => [(i, j), (j, i)]
                .map(|(axis, w)| self.difference(axis, 1 + w, at, FRAC_1_SQRT_2))
                .concat(),
        };
        let channels = |pixel| (0..self.data.ncols()).map(move |channel| (pixel, channel));
        let first_order = self.alpha1.iter().enumerate().map(|(pixel, &radius)| {
            let forms = |at| (0..self.dimensions()).map(move |axis| gradient_less_w(at, axis));
            let forms = channels(pixel).flat_map(forms).collect();
            Cone { radius, forms }
        });
        let second_order = self.alpha0.iter().enumerate().map(|(pixel, &radius)| {
            let forms = |at| self.pairs().iter().map(move |&pair| strain(at, pair));
            let forms = channels(pixel).flat_map(forms).collect();
            Cone { radius, forms }
        });
        first_order.chain(second_order).collect()
    }

    /// Constraints count as met.
    pub(super) fn objective_at(&self, x: &[f64]) -> f64 {
        let square = |(weight, form, target): (f64, Form, f64)| {
            0.5 * weight * (evaluate(&form, x) - target).powi(2)
        };
        let length =
            |cone: Cone| cone.radius * norm(cone.forms.iter().map(|form| evaluate(form, x)));
        let loss = |Sample { f, weight, form }| {
            let mean = (evaluate(&form, x) + self.options.background).max(0.0);
            match self.options.loss {
                Loss::Square | Loss::Exact => 0.0,
                Loss::Absolute => weight * (evaluate(&form, x) - f).abs(),
                Loss::Poisson if f == 0.0 => weight * mean,
                Loss::Poisson => weight * (mean - f + f * (f / mean).ln()),
            }
        };
        let parts = self.squares().into_iter().map(square);
        let parts = parts.chain(self.cones().into_iter().map(length));
        parts.chain(self.samples().into_iter().map(loss)).sum()
    }
}
