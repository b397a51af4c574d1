//! All that happens between two sweeps of a SIMD layout whose u steps in a metric.

use super::dualised::Dualised;
use super::inverse::{Accuracy, Coefficients, MetricInverse, Scalar};
use super::multigrid::Multigrid;
use super::spectral::Spectral;
use crate::Result;
use crate::fourier::Basis;
use crate::model::loss::square::Square;
use crate::model::{
    Action, Certifier, Model, PlaneSet, Variable, Variables, add_laplacian, read_planes,
};
use crate::parallel::{self, GRAIN, combine, dot_single, vectorized};
use crate::solver::path::MetricKind;
use crate::solver::sweeps::simd::SimdLayout;
use crate::solver::sweeps::steps::Steps;

// Fitted on blurred 128² crops of Set12, by the sweeps to the default tolerance.

/// The steps of the multipliers over that of λ. For least squares, whose conjugate is strongly
/// convex, it is over the root of that.
const SQUARE_STEP: f64 = 0.3;
const DATA_STEP: f64 = 25.0;
const BOUND_STEP: f64 = 1.3;
/// The factor on an estimated M is this far above what a step has needed, and fades at this rate.
const CAUTION_MARGIN: f64 = 1.05;
const CAUTION_DECAY: f64 = 0.9;

pub struct MetricStep<'a> {
    model: &'a Model,
    inverse: Box<dyn MetricInverse>,
    /// The factor on an M that is only an estimate.
    caution: f64,
    action: Box<dyn Action<f32> + 'a>,
    /// The data term, unless it is least squares that M can hold; then the bounds.
    terms: Vec<Dualised>,
    /// For each channel, the negative gradient on u and the increment of u. During a sweep, `descents`
    /// holds the change that the increment makes to the gradient.
    descents: Vec<Vec<f32>>,
    increments: Vec<Vec<f32>>,
    /// Work space in the data's shape and in the image's.
    data: Vec<f32>,
    image: Vec<f32>,
}

impl<'a> MetricStep<'a> {
    pub fn new(model: &'a Model, kind: MetricKind, start: &dyn Variables) -> Result<Self> {
        // A transform cannot follow data weights, nor the margin that a free border leaves unseen.
        let dualises = !model.is_least_squares()
            || kind == MetricKind::Periodic
            || (model.has_data_weights() && kind != MetricKind::Multigrid);
        let data = dualises.then(|| (Variable::Data, model.data.clone()));
        let terms = data.into_iter().chain(Model::bound_terms(model.bounds));
        let planes = || vec![vec![0.0; model.pixels()]; model.channels.len()];
        let domain = &model.layout.domain;
        Ok(Self {
            model,
            inverse: match kind {
                MetricKind::Scalar => Box::new(Scalar {
                    gradient_norm_squared: domain.gradient_norm_squared(),
                }),
                MetricKind::Cosine => Box::new(Spectral::new(model, Basis::Cosine)?),
                MetricKind::Periodic => Box::new(Spectral::new(model, Basis::Periodic)?),
                MetricKind::Multigrid => Box::new(Multigrid::new(model, dualises)),
            },
            caution: 1.0,
            action: (model.operator).single_action(model.operator.norm_squared.sqrt().recip()),
            terms: terms
                .map(|(variable, penalty)| Dualised::new(model, variable, penalty, start))
                .collect(),
            descents: planes(),
            increments: planes(),
            data: vec![0.0; model.layout.data_domain.pixels()],
            image: vec![0.0; model.pixels()],
        })
    }

    /// Computes anew, in double precision, all that the steps keep up by increments.
    pub fn refresh(
        &mut self,
        packed: &mut dyn SimdLayout,
        certifier: &mut Certifier<'_>,
    ) -> Result<()> {
        let gradient = certifier.data_gradient(&(&*packed, &*self))?;
        packed.set_gradient(&gradient, &mut self.descents);
        for term in &mut self.terms {
            match certifier
                .predicted()
                .filter(|_| term.variable == Variable::Data)
            {
                Some(predicted) => term.rows.clone_from(predicted),
                None => (self.model.layout).collect(packed, Variable::U, &mut term.rows),
            }
        }
        Ok(())
    }

    /// The square of the residual of each multiplier that it holds.
    pub fn measure(&self) -> impl Iterator<Item = (Variable, f64)> + '_ {
        let width = |term: &Dualised| self.model.layout.domain_of(term.variable).width();
        (self.terms.iter()).map(move |term| (term.variable, term.measure(width(term))))
    }

    pub fn into_multipliers(self) -> PlaneSet {
        let mut stored = PlaneSet::default();
        for term in self.terms {
            stored.insert(term.variable, term.multipliers);
        }
        stored
    }

    /// The step of a multiplier, given that of λ, both for ‖K‖ = 1.
    fn dual_step_size(model: &Model, variable: Variable, of_lambda: f64) -> f64 {
        match variable {
            Variable::Data if model.is_least_squares() => SQUARE_STEP * of_lambda.sqrt(),
            Variable::Data => DATA_STEP * of_lambda,
            _ => BOUND_STEP * of_lambda,
        }
    }

    pub fn sweep(&mut self, packed: &mut dyn SimdLayout, steps: Steps) -> Result<()> {
        let (model, curvature) = (self.model, self.model.operator.norm_squared);
        let coupling = (model.layout.domain.gradient_norm_squared() * steps.primal[0]).recip();
        let mut coefficients = Coefficients {
            fit: 1.0,
            diffusion: (model.nu + coupling) / curvature,
            mass: 0.0,
        };
        for term in &self.terms {
            let step = Self::dual_step_size(model, term.variable, steps.dual[0] / curvature);
            match term.variable {
                Variable::Data => coefficients.fit = step,
                _ => coefficients.mass += step,
            }
        }
        self.caution = (self.caution * CAUTION_DECAY).max(1.0);
        for channel in 0..model.channels.len() {
            let (descent, increment) = (&self.descents[channel], &mut self.increments[channel]);
            self.inverse
                .apply(coefficients, channel, descent, increment);
            self.change_gradient(channel, coefficients, &steps)?;
        }
        packed.follow(steps, &self.increments, &mut self.descents);
        Ok(())
    }

    /// Writes to `descents` the change that the increment makes to the gradient, and moves the multipliers.
    fn change_gradient(&mut self, channel: usize, of: Coefficients, steps: &Steps) -> Result<()> {
        let (model, relaxation) = (self.model, steps.relaxation);
        let smoothing = model.nu / model.operator.norm_squared;
        let is_dualised = self.holds(Variable::Data);
        if self.inverse.accuracy() == Accuracy::Exact && !is_dualised {
            // Md is the negative gradient, so K need not be applied.
            let factors = [1.0, smoothing - of.diffusion, -of.mass].map(|own| relaxation * own);
            accumulate(
                model,
                factors,
                &self.increments[channel],
                &mut self.descents[channel],
            );
        } else {
            self.action
                .apply(&self.increments[channel], &mut self.data)?;
            if self.inverse.accuracy() == Accuracy::Estimate {
                self.restrain(channel, of);
            }
            if is_dualised {
                self.terms[0].dual_step(channel, of.fit, steps, &mut self.data);
            } else if model.has_data_weights() {
                weigh(model, channel, &mut self.data);
            }
            self.action
                .adjoint(&self.data, &mut self.descents[channel])?;
            let factors = [
                if is_dualised { 1.0 } else { relaxation },
                relaxation * smoothing,
                0.0,
            ];
            accumulate(
                model,
                factors,
                &self.increments[channel],
                &mut self.descents[channel],
            );
        }
        for bound in &mut self.terms[usize::from(is_dualised)..] {
            let step = Self::dual_step_size(
                model,
                bound.variable,
                steps.dual[0] / model.operator.norm_squared,
            );
            combine(
                &mut self.image,
                &self.increments[channel],
                |_, increment| increment,
            );
            bound.dual_step(channel, step, steps, &mut self.image);
            combine(&mut self.descents[channel], &self.image, |sum, change| {
                sum + change
            });
        }
        Ok(())
    }

    /// Shortens the increment until M lies above the true matrix along it, and remembers by how much.
    fn restrain(&mut self, channel: usize, of: Coefficients) {
        let increment = &mut self.increments[channel];
        accumulate(
            self.model,
            [0.0, of.diffusion, of.mass],
            increment,
            &mut self.image,
        );
        let energy =
            of.fit * dot_single(&self.data, &self.data) + dot_single(increment, &self.image);
        let excess = energy / dot_single(increment, &self.descents[channel]);
        if excess.is_finite() && excess > self.caution {
            self.caution = CAUTION_MARGIN * excess;
        }
        let factor = self.caution.recip() as f32;
        for plane in [increment, &mut self.data] {
            parallel::update(plane, 1, GRAIN, &|_, values| {
                values.iter_mut().for_each(|value| *value *= factor);
                []
            });
        }
    }
}

/// `out = kept · out + diffusion · ∇ᵀ∇d + mass · d`.
fn accumulate(model: &Model, [kept, diffusion, mass]: [f64; 3], d: &[f32], out: &mut [f32]) {
    let (domain, kept, mass) = (&model.layout.domain, kept as f32, mass as f32);
    let at = |line: usize| &d[line * domain.width()..][..domain.width()];
    parallel::for_each_unit(out, domain.width(), |line, out| {
        vectorized(
            #[inline(always)]
            || {
                (out.iter_mut().zip(at(line))).for_each(|(out, d)| *out = kept * *out + mass * d);
                let beside = |axis| domain.lines_beside(line, axis).map(|line| line.map(at));
                add_laplacian(domain, diffusion, at(line), beside, out);
            },
        )
    });
}

fn weigh(model: &Model, channel: usize, data: &mut [f32]) {
    parallel::update(data, 1, GRAIN, &|first, values| {
        let rows = first..first + values.len();
        (model.data).for_run::<Square>(channel, rows, |at, datum, _| {
            values[at] *= datum.weight as f32
        });
        []
    });
}

impl Variables for MetricStep<'_> {
    fn holds(&self, variable: Variable) -> bool {
        self.terms.iter().any(|term| term.variable == variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        match self.terms.iter().find(|term| term.variable == variable) {
            Some(term) => read_planes(&term.multipliers, line, out),
            None => out.fill(0.0),
        }
    }
}
