//! The model as a cone program for Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{
    self, ExponentialConeT, NonnegativeConeT, SecondOrderConeT, ZeroConeT,
};
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver};
use ndarray::ArrayD;

use super::forms::Sample;
use super::judge::Multipliers;
use super::{Form, Instance, Loss};

/// What Clarabel found.
pub struct Answer {
    /// With a channel axis.
    pub u: ArrayD<f64>,
    pub objective: f64,
    /// That of its primal and dual solution in the library's measure, for least squares without bounds.
    pub residual: f64,
}

/// Minimise ½xᵀPx + qᵀx, where runs of `form + constant` lie in cones.
#[derive(Default)]
struct Program {
    quadratic: Vec<(usize, usize, f64)>,
    linear: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
    constants: Vec<f64>,
    kinds: Vec<SupportedConeT<f64>>,
}

impl Program {
    /// One more unknown with this cost, times `factor`.
    fn epigraph(&mut self, cost: f64, factor: f64) -> (Form, f64) {
        self.linear.push(cost);
        (vec![(self.linear.len() - 1, factor)], 0.0)
    }

    fn require(&mut self, kind: SupportedConeT<f64>, rows: impl IntoIterator<Item = (Form, f64)>) {
        for (form, constant) in rows {
            let row = self.constants.len();
            (self.entries).extend(form.iter().map(|&(column, value)| (row, column, -value)));
            self.constants.push(constant);
        }
        self.kinds.push(kind);
    }

    fn add_square(&mut self, (weight, form, target): (f64, Form, f64)) {
        for &(row, left) in &form {
            self.linear[row] -= weight * left * target;
            let upper = form.iter().filter(|entry| entry.0 >= row);
            (self.quadratic)
                .extend(upper.map(|&(column, right)| (row, column, weight * left * right)));
        }
    }

    fn add_loss(&mut self, loss: Loss, background: f64, Sample { f, weight, form }: Sample) {
        match loss {
            Loss::Square => {}
            Loss::Exact => self.require(ZeroConeT(1), [(form, -f)]),
            Loss::Absolute => {
                let length = self.epigraph(weight, 1.0);
                self.require(SecondOrderConeT(2), [length, (form, -f)]);
            }
            Loss::Poisson => {
                (form.iter()).for_each(|&(at, factor)| self.linear[at] += weight * factor);
                if f == 0.0 {
                    return self.require(NonnegativeConeT(1), [(form, background)]);
                }
                // t ≥ f log(f/s) is f exp(−t/f) ≤ s.
                let logarithm = self.epigraph(weight, -1.0);
                let rows = [logarithm, (Form::new(), f), (form, background)];
                self.require(ExponentialConeT(), rows);
            }
        }
    }

    /// The primal and the dual solution.
    fn solve(self, tolerance: f64) -> (Vec<f64>, Vec<f64>) {
        let matrix = |rows: usize, entries: Vec<(usize, usize, f64)>| {
            let (i, j, values) = entries.into_iter().collect();
            CscMatrix::new_from_triplets(rows, self.linear.len(), i, j, values)
        };
        let mut settings = DefaultSettingsBuilder::default();
        settings.verbose(false).tol_feas(tolerance);
        settings.tol_gap_abs(tolerance).tol_gap_rel(tolerance);
        let p = matrix(self.linear.len(), self.quadratic);
        let a = matrix(self.constants.len(), self.entries);
        let settings = settings.build().unwrap();
        let mut solver =
            DefaultSolver::new(&p, &self.linear, &a, &self.constants, &self.kinds, settings)
                .unwrap();
        solver.solve();
        (solver.solution.x, solver.solution.z)
    }
}

impl Instance {
    pub fn solve_by_clarabel(&self, tolerance: f64) -> Answer {
        let (count, cones, options) = (self.sample_count(), self.cones(), &self.options);
        let unknowns = (1 + self.dimensions()) * count;
        let mut program = Program::default();
        program.linear.resize(unknowns, 0.0);
        (self.squares().into_iter()).for_each(|square| program.add_square(square));
        for cone in &cones {
            let length = program.epigraph(cone.radius, 1.0);
            let forms = cone.forms.iter().map(|form| (form.clone(), 0.0));
            let kind = SecondOrderConeT(1 + cone.forms.len());
            program.require(kind, [length].into_iter().chain(forms));
        }
        for sample in self.samples().into_iter().filter(|own| own.weight > 0.0) {
            program.add_loss(options.loss, options.background, sample);
        }
        for (limit, side) in [(options.min, 1.0), (options.max, -1.0)] {
            if let Some(limit) = limit {
                let rows = (0..count).map(|at| (vec![(at, side)], -side * limit));
                program.require(NonnegativeConeT(count), rows);
            }
        }

        let (x, duals) = program.solve(tolerance);
        let (x, mut duals) = (&x[..unknowns], &duals[..]);
        let of_cones = cones.iter();
        let of_cones =
            of_cones.flat_map(|cone| &duals.split_off(..=cone.forms.len()).unwrap()[1..]);
        let y = Multipliers {
            cones: of_cones.map(|z| -z).collect(),
            ..Multipliers::default()
        };
        let shape = [self.alpha1.shape(), &[self.data.ncols()]].concat();
        Answer {
            u: ArrayD::from_shape_vec(shape, x[..count].to_vec()).unwrap(),
            objective: self.objective_at(x),
            residual: self.residual_at(x, &y),
        }
    }
}
