//! The variables as the two long vectors of Newton's method.

use std::ops::Range;

use super::Model;
use super::variables::{Layout, Variable, Variables, deinterleave, interleave};
use crate::parallel::{self, GRAIN};

/// A sample is one channel of one pixel; samples run by pixel, then by channel.
#[derive(Clone)]
pub struct Iterate {
    /// u and the components of w, of each sample.
    pub x: Vec<f64>,
    /// For each term, the components of its multiplier at each sample.
    pub y: Vec<f64>,
    layout: Layout,
    multipliers: Vec<(Variable, Range<usize>)>,
}

/// Where u or w lies among the unknowns of a sample.
fn unknowns(variable: Variable, layout: &Layout) -> Range<usize> {
    match variable {
        Variable::U => 0..1,
        _ => 1..layout.domain.unknowns(),
    }
}

impl Iterate {
    pub fn new(model: &Model, source: &dyn Variables) -> Self {
        let (layout, mut rows) = (model.layout, 0..0);
        let place = |variable: Variable| {
            let length = layout.line_length(variable) * layout.domain_of(variable).lines();
            rows = rows.end..rows.end + length;
            (variable, rows.clone())
        };
        let multipliers = model.terms.iter().map(|term| term.multiplier);
        let mut iterate = Self {
            multipliers: multipliers.map(place).collect(),
            x: vec![0.0; layout.domain.unknowns() * model.samples()],
            y: vec![0.0; rows.end],
            layout,
        };
        iterate.assign(source);
        iterate
    }

    /// Copies without allocating.
    pub fn copy_from(&mut self, source: &Self) {
        self.x.copy_from_slice(&source.x);
        self.y.copy_from_slice(&source.y);
    }

    fn assign(&mut self, source: &dyn Variables) {
        let layout = &self.layout;
        let (width, block) = (layout.domain.width(), layout.domain.unknowns());
        parallel::for_each_unit(&mut self.x, width * layout.channels * block, |line, x| {
            for variable in [Variable::U, Variable::W] {
                let mut runs = vec![0.0; layout.line_length(variable)];
                source.read(variable, line, &mut runs);
                for (place, run) in places(variable, layout).zip(runs.chunks(width)) {
                    let pixels = x.chunks_exact_mut(layout.channels * block);
                    (pixels.zip(run)).for_each(|(pixel, value)| pixel[place] = *value);
                }
            }
        });
        for &(variable, ref rows) in &self.multipliers {
            let length = layout.line_length(variable);
            parallel::update(&mut self.y[rows.clone()], length, GRAIN, &|first, lines| {
                let mut runs = vec![0.0; length];
                for (line, y) in (first..).zip(lines.chunks_mut(length)) {
                    source.read(variable, line, &mut runs);
                    interleave(&runs, layout.domain_of(variable).width(), y);
                }
                []
            });
        }
    }
}

/// The place, among the unknowns of a pixel, of each run in a line of u or w.
fn places(variable: Variable, layout: &Layout) -> impl Iterator<Item = usize> {
    (0..layout.channels).flat_map(move |channel| {
        unknowns(variable, layout).map(move |own| channel * layout.domain.unknowns() + own)
    })
}

impl Variables for Iterate {
    fn holds(&self, variable: Variable) -> bool {
        !variable.is_multiplier() || self.multipliers.iter().any(|held| held.0 == variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        let (layout, width) = (&self.layout, self.layout.domain_of(variable).width());
        if !variable.is_multiplier() {
            let per_pixel = layout.channels * layout.domain.unknowns();
            let pixels = self.x[line * width * per_pixel..].chunks_exact(per_pixel);
            for (place, run) in places(variable, layout).zip(out.chunks_mut(width)) {
                (run.iter_mut().zip(pixels.clone())).for_each(|(out, pixel)| *out = pixel[place]);
            }
            return;
        }
        match self.multipliers.iter().find(|held| held.0 == variable) {
            Some((_, rows)) => deinterleave(&self.y[rows.start + line * out.len()..], width, out),
            None => out.fill(0.0),
        }
    }
}
