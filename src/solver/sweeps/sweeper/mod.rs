//! A SIMD layout together with the data term that drives it.

use crate::Result;
use crate::model::{Certifier, Model, Residuals, Squares, Variable, Variables};
use crate::solver::path::{DEPTH, Path};
use crate::solver::sweeps::ergodic::ErgodicMean;
use crate::solver::sweeps::metric::MetricStep;
use crate::solver::sweeps::schedule::Schedule;
use crate::solver::sweeps::simd::{self, Precision, SimdLayout};
use crate::solver::sweeps::steps::Steps;

/// What is kept up by increments is computed anew once the residual has fallen by this factor, or
/// after this many sweeps.
const REFRESH_FALL: f64 = 10.0;
const REFRESH_AGE: usize = 256;
/// A mean takes one iterate in this many.
const MEAN_STRIDE: usize = 16;

pub struct Sweeper<'a> {
    packed: Box<dyn SimdLayout>,
    /// Only K and Kᵀ are applied, so a wide kernel never forms KᵀK.
    metric: Option<MetricStep<'a>>,
    data_norm: f64,
    /// The first residual since the last refresh, and the sweeps since.
    fresh: (Option<f64>, usize),
}

impl<'a> Sweeper<'a> {
    /// `start` is taken so that a large image does not hold it beside the SIMD layout.
    pub fn new(
        model: &'a Model,
        path: Path,
        start: impl Variables,
        precision: Precision,
    ) -> Result<Self> {
        Self::on(pulp::Arch::new(), model, path, start, precision)
    }

    pub fn on(
        arch: pulp::Arch,
        model: &'a Model,
        path: Path,
        start: impl Variables,
        precision: Precision,
    ) -> Result<Self> {
        Ok(Self {
            packed: simd::new(arch, model, path, &start, precision),
            metric: match path {
                Path::Metric(kind) => Some(MetricStep::new(model, kind, &start)?),
                _ => None,
            },
            data_norm: model.data_norm(),
            fresh: (None, 0),
        })
    }

    /// Must come before the first sweep.
    pub fn refresh(&mut self, certifier: &mut Certifier<'_>) -> Result<()> {
        self.fresh = (None, 0);
        let metric = self.metric.as_mut();
        metric.map_or(Ok(()), |metric| {
            metric.refresh(&mut *self.packed, certifier)
        })
    }

    /// Does `count` sweeps, adds them to the `mean`, and estimates the residuals after them.
    pub fn advance(
        &mut self,
        schedule: &mut Schedule,
        count: usize,
        mut mean: Option<&mut ErgodicMean>,
        certifier: &mut Certifier<'_>,
    ) -> Result<Residuals> {
        let (depth, mut steps) = (self.packed.depth(), [Steps::default(); DEPTH]);
        for done in (0..count).step_by(depth) {
            let steps = &mut steps[..depth.min(count - done)];
            (done + 1..)
                .zip(&mut *steps)
                .for_each(|(number, step)| *step = schedule.next(number == count));
            match &mut self.metric {
                Some(metric) => metric.sweep(&mut *self.packed, steps[0])?,
                None => self.packed.sweep(steps),
            }
            if let Some(mean) = mean.as_mut().filter(|_| done % MEAN_STRIDE == 0) {
                mean.add(self);
            }
        }
        let mut squares = Squares::default();
        squares[..4].copy_from_slice(&self.packed.measure());
        for (variable, square) in self.metric.iter().flat_map(MetricStep::measure) {
            squares[variable as usize] = square;
        }
        let residuals = Residuals::from_squares(squares, self.data_norm);
        let first = *self.fresh.0.get_or_insert(residuals.total);
        self.fresh.1 += count;
        if first > REFRESH_FALL * residuals.total || self.fresh.1 >= REFRESH_AGE {
            self.refresh(certifier)?;
        }
        Ok(residuals)
    }

    /// The variables, without the work space.
    pub fn finish(self) -> Box<dyn Variables> {
        match self.metric {
            Some(metric) => Box::new((self.packed, metric.into_multipliers())),
            None => self.packed,
        }
    }
}

impl Variables for Sweeper<'_> {
    fn holds(&self, variable: Variable) -> bool {
        self.packed.holds(variable) || self.metric.as_ref().is_some_and(|own| own.holds(variable))
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        match &self.metric {
            Some(metric) => (&self.packed, metric).read(variable, line, out),
            None => self.packed.read(variable, line, out),
        }
    }
}

#[cfg(test)]
mod tests;
