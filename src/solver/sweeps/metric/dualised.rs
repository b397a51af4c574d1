//! A term on single samples that gets a multiplier of its own in the sweeps.

use crate::model::loss::{Loss, with_loss};
use crate::model::{
    LineSpan, Model, Penalty, Pointwise, RESIDUAL_CONSTANT, Variable, Variables, read_planes,
};
use crate::parallel::{self, GRAIN, vectorized};
use crate::solver::sweeps::steps::Steps;

pub struct Dualised {
    pub variable: Variable,
    penalty: Pointwise,
    /// For each channel, the rows Ku or u, and their multipliers.
    pub rows: Vec<Vec<f64>>,
    pub multipliers: Vec<Vec<f64>>,
    /// What 1 in a plane of increments stands for: in the rows, and in the multipliers.
    units: (f64, f64),
}

impl Dualised {
    pub fn new(
        model: &Model,
        variable: Variable,
        penalty: Pointwise,
        start: &dyn Variables,
    ) -> Self {
        let mut multipliers = Vec::new();
        model.layout.collect(start, variable, &mut multipliers);
        let (contrast, curvature) = (model.contrast(), model.operator.norm_squared);
        Self {
            variable,
            penalty,
            rows: Vec::new(),
            multipliers,
            units: match variable {
                Variable::Data => (contrast * curvature.sqrt(), contrast * curvature.sqrt()),
                _ => (contrast, contrast * curvature),
            },
        }
    }

    /// The dual step with the step `sigma`, which is for ‖K‖ = 1. `values` comes with the increment
    /// of the rows, and leaves with the change in the multipliers.
    pub fn dual_step(&mut self, channel: usize, sigma: f64, steps: &Steps, values: &mut [f32]) {
        let (of_rows, of_multipliers) = self.units;
        let (sigma, outward) = (sigma * of_multipliers / of_rows, of_multipliers.recip());
        let (reach, relaxation) = (1.0 + steps.extrapolation, steps.relaxation);
        let planes =
            (self.rows[channel].chunks_mut(GRAIN)).zip(self.multipliers[channel].chunks_mut(GRAIN));
        let mut tasks: Vec<_> = (0..)
            .step_by(GRAIN)
            .zip(planes.zip(values.chunks_mut(GRAIN)))
            .collect();
        let penalty = &self.penalty;
        parallel::each(
            &mut tasks,
            |&mut (first, ((ref mut rows, ref mut y), ref mut values))| {
                with_loss!(penalty.loss, L => vectorized(#[inline(always)] || {
                    let count = values.len();
                    let (rows, y, values) = (&mut rows[..count], &mut y[..count], &mut values[..count]);
                    penalty.for_run::<L>(channel, first..first + count, #[inline(always)] |at, datum, offset| {
                        let increment = of_rows * f64::from(values[at]);
                        let z = y[at] + sigma * (rows[at] - offset + reach * increment);
                        let change = relaxation * (L::prox_conjugate(z, sigma, datum) - y[at]);
                        rows[at] += relaxation * increment;
                        y[at] += change;
                        values[at] = (outward * change) as f32;
                    });
                }));
            },
        );
    }

    /// The square of its residual.
    pub fn measure(&self, width: usize) -> f64 {
        let (lines, length) = (self.rows[0].len() / width, self.rows.len() * width);
        let [square] = parallel::sum(0..lines, GRAIN / length, &|lines| {
            let (mut rows, mut y) = (vec![0.0; length], vec![0.0; length]);
            let square = |line: usize| {
                read_planes(&self.rows, line, &mut rows);
                read_planes(&self.multipliers, line, &mut y);
                (self.penalty).dual_step_line(
                    LineSpan::new(line, width),
                    RESIDUAL_CONSTANT,
                    &y,
                    &mut rows,
                );
                (rows.iter_mut().zip(&y)).for_each(|(row, y)| *row -= y);
                parallel::dot(&rows, &rows)
            };
            [lines.map(square).sum()]
        });
        square
    }
}
