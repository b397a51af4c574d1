//! The model written a second time, from its formulas alone, and solved by Clarabel.
//! Nothing here shares code with the library.

use std::f64::consts::SQRT_2;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, SupportedConeT};
use ndarray::{Array2, Array3};
use tgvsolve::State;

/// A linear form: `(unknown, coefficient)` pairs.
pub type Form = Vec<(usize, f64)>;

/// One problem with coupled channels. The unknowns are all of u, then (w¹, w²) of each sample.
pub struct Instance {
    /// The values of each channel, in the order of the operator's rows: `(rows, channels)`.
    pub data: Array2<f64>,
    /// The rows of K, as forms in the pixels.
    pub operator: Vec<Form>,
    pub alpha1: Array2<f64>,
    pub alpha0: Array2<f64>,
    pub tikhonov: f64,
    pub nu: f64,
}

/// What Clarabel found.
pub struct Answer {
    pub u: Array3<f64>,
    pub objective: f64,
    /// The residual of its primal and dual solution, in the library's measure.
    pub residual: f64,
}

/// The forms under one Euclidean norm.
struct Cone {
    radius: f64,
    forms: Vec<Form>,
}

fn evaluate(form: &Form, x: &[f64]) -> f64 {
    form.iter().map(|&(at, factor)| factor * x[at]).sum()
}

fn norm(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(|v| v * v).sum::<f64>().sqrt()
}

impl Instance {
    fn samples(&self) -> usize {
        self.alpha1.len() * self.data.ncols()
    }

    /// The unknown of `field` (u, w¹, w²) at a pixel and channel.
    fn unknown(&self, field: usize, pixel: usize, channel: usize) -> usize {
        let sample = pixel * self.data.ncols() + channel;
        match field {
            0 => sample,
            _ => self.samples() + 2 * sample + field - 1,
        }
    }

    /// The forward difference of a field along x (axis 0) or y (axis 1), times `factor`.
    fn difference(&self, axis: usize, field: usize, at: (usize, usize), factor: f64) -> Form {
        let ((height, width), (pixel, channel)) = (self.alpha1.dim(), at);
        let next = match axis {
            0 if pixel % width + 1 < width => pixel + 1,
            1 if pixel / width + 1 < height => pixel + width,
            _ => return Form::new(),
        };
        vec![
            (self.unknown(field, next, channel), factor),
            (self.unknown(field, pixel, channel), -factor),
        ]
    }

    /// The smooth part as `Σ weight/2 · (form − target)²`.
    fn squares(&self) -> Vec<(f64, Form, f64)> {
        let mut terms = Vec::new();
        for channel in 0..self.data.ncols() {
            for (row, &target) in self.operator.iter().zip(self.data.column(channel)) {
                let form = row.iter().map(|e| (self.unknown(0, e.0, channel), e.1));
                terms.push((1.0, form.collect(), target));
            }
            for (pixel, axis) in (0..self.alpha1.len()).flat_map(|p| [(p, 0), (p, 1)]) {
                let slope = vec![(self.unknown(1 + axis, pixel, channel), 1.0)];
                terms.push((self.tikhonov, slope, 0.0));
                terms.push((
                    self.nu,
                    self.difference(axis, 0, (pixel, channel), 1.0),
                    0.0,
                ));
            }
        }
        terms.retain(|term| term.0 > 0.0);
        terms
    }

    /// Those of ∇u − w for each pixel, then those of Ew with its third component times √2.
    fn cones(&self) -> Vec<Cone> {
        let jump = |at: (usize, usize), axis: usize| {
            let mut form = self.difference(axis, 0, at, 1.0);
            form.push((self.unknown(1 + axis, at.0, at.1), -1.0));
            form
        };
        let jumps = |at| vec![jump(at, 0), jump(at, 1)];
        let bends = |at| {
            let mixed =
                [(1, 1), (0, 2)].map(|(axis, w)| self.difference(axis, w, at, 0.5 * SQRT_2));
            vec![
                self.difference(0, 1, at, 1.0),
                self.difference(1, 2, at, 1.0),
                mixed.concat(),
            ]
        };
        let family = |radii: &Array2<f64>, forms: &dyn Fn((usize, usize)) -> Vec<Form>| {
            let cone = |(pixel, &radius)| Cone {
                radius,
                forms: (0..self.data.ncols())
                    .flat_map(|channel| forms((pixel, channel)))
                    .collect(),
            };
            radii.iter().enumerate().map(cone).collect::<Vec<_>>()
        };
        let mut cones = family(&self.alpha1, &jumps);
        cones.extend(family(&self.alpha0, &bends));
        cones
    }

    fn objective_at(&self, x: &[f64]) -> f64 {
        let square = |(weight, form, target): &(f64, Form, f64)| {
            0.5 * weight * (evaluate(form, x) - target).powi(2)
        };
        let length =
            |cone: &Cone| cone.radius * norm(cone.forms.iter().map(|form| evaluate(form, x)));
        self.squares().iter().map(square).sum::<f64>()
            + self.cones().iter().map(length).sum::<f64>()
    }

    fn residual_at(&self, x: &[f64], y: &[f64]) -> f64 {
        let mut gradient = vec![0.0; x.len()];
        let mut push = |form: &Form, force: f64| {
            form.iter()
                .for_each(|&(at, factor)| gradient[at] += factor * force)
        };
        for (weight, form, target) in self.squares() {
            push(&form, weight * (evaluate(&form, x) - target));
        }
        let (mut defects, mut rest) = (Vec::new(), y);
        for Cone { radius, forms } in self.cones() {
            let own = rest.split_off(..forms.len()).unwrap();
            let trial: Vec<f64> = forms
                .iter()
                .zip(own)
                .map(|(form, y)| y + 10.0 * evaluate(form, x))
                .collect();
            let factor = (radius / norm(trial.iter().copied())).min(1.0);
            forms.iter().zip(own).for_each(|(form, &y)| push(form, y));
            defects.extend(own.iter().zip(trial).map(|(y, z)| y - factor * z));
        }
        let (of_u, of_w) = gradient.split_at(self.samples());
        let (of_lambda, of_mu) = defects.split_at(2 * self.samples());
        let sum: f64 = [of_u, of_w, of_lambda, of_mu]
            .map(|part| norm(part.iter().copied()))
            .iter()
            .sum();
        if sum == 0.0 {
            0.0
        } else {
            sum / norm(self.data.iter().copied())
        }
    }

    /// The objective and the residual of a state of the library's.
    pub fn judge(&self, state: &State) -> (f64, f64) {
        let x: Vec<f64> = state.u().into_iter().chain(state.w()).collect();
        let mu = state
            .mu()
            .into_iter()
            .zip([1.0, 1.0, SQRT_2].into_iter().cycle());
        let y: Vec<f64> = state
            .lambda()
            .into_iter()
            .chain(mu.map(|(mu, scale)| mu * scale))
            .collect();
        (self.objective_at(&x), self.residual_at(&x, &y))
    }

    /// Solves the second-order cone program, with one more unknown for each cone's length.
    pub fn solve_by_clarabel(&self, tolerance: f64) -> Answer {
        let (unknowns, cones) = (3 * self.samples(), self.cones());
        let mut linear = vec![0.0; unknowns];
        let mut quadratic = Vec::new();
        for (weight, form, target) in self.squares() {
            for &(row, left) in &form {
                linear[row] -= weight * left * target;
                let upper = form.iter().filter(|entry| entry.0 >= row);
                quadratic
                    .extend(upper.map(|&(column, right)| (row, column, weight * left * right)));
            }
        }
        let (mut constraints, mut rows) = (Vec::new(), 0);
        for cone in &cones {
            for form in [&vec![(linear.len(), 1.0)]].into_iter().chain(&cone.forms) {
                constraints.extend(form.iter().map(|&(column, value)| (rows, column, -value)));
                rows += 1;
            }
            linear.push(cone.radius);
        }
        let matrix = |rows: usize, entries: Vec<(usize, usize, f64)>| {
            let (i, j, values) = entries.into_iter().collect();
            CscMatrix::new_from_triplets(rows, linear.len(), i, j, values)
        };
        let kinds: Vec<_> = cones
            .iter()
            .map(|cone| SupportedConeT::SecondOrderConeT(1 + cone.forms.len()))
            .collect();
        let mut settings = DefaultSettingsBuilder::default();
        settings
            .verbose(false)
            .tol_gap_abs(tolerance)
            .tol_gap_rel(tolerance)
            .tol_feas(tolerance);
        let (p, a) = (matrix(linear.len(), quadratic), matrix(rows, constraints));
        let mut solver = DefaultSolver::new(
            &p,
            &linear,
            &a,
            &vec![0.0; rows],
            &kinds,
            settings.build().unwrap(),
        )
        .unwrap();
        solver.solve();

        let (x, mut duals) = (&solver.solution.x[..unknowns], &solver.solution.z[..]);
        let multipliers = cones
            .iter()
            .flat_map(|cone| &duals.split_off(..=cone.forms.len()).unwrap()[1..]);
        let y: Vec<f64> = multipliers.map(|z| -z).collect();
        let shape = (self.alpha1.nrows(), self.alpha1.ncols(), self.data.ncols());
        Answer {
            u: Array3::from_shape_vec(shape, x[..self.samples()].to_vec()).unwrap(),
            objective: self.objective_at(x),
            residual: self.residual_at(x, &y),
        }
    }
}

/// The rows of K = I.
pub fn identity(pixels: usize) -> Vec<Form> {
    (0..pixels).map(|pixel| vec![(pixel, 1.0)]).collect()
}
