//! One objective, as the solvers see it: a quadratic part, and a list of terms.
//!
//! It is the user's objective over its [`unit`](Model::unit), which makes every data term look like
//! ½‖Ku − f‖² in size. Steps, penalties and residuals then mean the same for all of them, and the
//! data's scale drops out.

use super::channel::Channel;
use super::observation::Observation;
use super::operator::Operator;
use super::term::loss::{AnyLoss, Loss, with_loss};
use super::term::{Ball, Pointwise, Radii, Rows, Term};
use super::variables::{Layout, Variable};

/// The user's weights, checked. `None` takes the default.
pub struct CheckedWeights {
    pub alpha1: Radii,
    pub alpha0: Radii,
    pub tikhonov: Option<f64>,
    pub nu: Option<f64>,
}

/// The weights in the user's units, with the defaults filled in and the mean for a map.
#[derive(Clone, Copy)]
pub struct Stated {
    pub alpha1: f64,
    pub alpha0: f64,
    pub tikhonov: f64,
    pub nu: f64,
}

/// One independent minimisation: all channels if they are coupled, else one of them.
#[derive(Clone)]
pub struct Model {
    pub layout: Layout,
    pub operator: Operator,
    pub channels: Vec<Channel>,
    /// The data term. Least squares is part of the quadratic; any other is among the terms too.
    pub data: Pointwise,
    pub bounds: (f64, f64),
    pub alpha1: Ball,
    pub alpha0: Ball,
    /// The weight a of ½‖w‖².
    pub tikhonov: f64,
    pub nu: f64,
    /// The two of the regularizer, then the data term and the bounds where there are any.
    pub terms: Vec<Term>,
    /// The factor from this objective, its weights and its multipliers to the user's.
    pub unit: f64,
    pub stated: Stated,
    /// The mean of the data weights that are not 0.
    mean_weight: f64,
}

impl Model {
    pub fn new(observation: &Observation, channels: &[Channel], given: &CheckedWeights) -> Self {
        let (operator, loss) = (observation.operator.clone(), observation.loss());
        let total = |part: fn(&Channel) -> f64| channels.iter().map(part).sum::<f64>();
        let (observed, weight) = (total(|c| c.observed), total(|c| c.total_weight));
        let mean_weight = weight / observed;
        // The size of the data at which the loss is as large as a square: a Poisson term has the
        // curvature 1/mean, and |s| meets s² at the contrast.
        let (is_relative, degree) = with_loss!(loss, L => (L::IS_RELATIVE, L::DEGREE));
        let contrast = (total(|c| c.spread.powi(2)) / observed).sqrt() / mean_weight;
        let mean = (total(|c| c.total) / weight).abs();
        let sizes = [f64::from(is_relative) * contrast, mean, contrast];
        let size = sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        let unit = mean_weight * size.powi(degree - 2);

        let domain = &operator.domain;
        let data = Pointwise::data(loss, channels, unit.recip(), observation.background);
        let [alpha1, alpha0] =
            [&given.alpha1, &given.alpha0].map(|radii| Ball::new(radii.clone(), unit.recip()));
        let mut terms = vec![
            Term::new(Variable::Lambda, Rows::first_order(domain), alpha1.clone()),
            Term::new(Variable::Mu, Rows::second_order(domain), alpha0.clone()),
        ];
        if loss != AnyLoss::Square {
            let rows = match operator.is_identity() {
                true => Rows::image(),
                false => Rows::Operator,
            };
            terms.push(Term::new(Variable::Data, rows, data.clone()));
        }
        let bounds = Self::bound_terms(observation.bounds);
        terms.extend(bounds.map(|(variable, bound)| Term::new(variable, Rows::image(), bound)));
        let default_nu = unit * observation.task.relative_nu(&operator) * operator.norm_squared;
        let stated = Stated {
            alpha1: given.alpha1.mean(),
            alpha0: given.alpha0.mean(),
            tikhonov: given.tikhonov.unwrap_or(f64::from(degree == 2)),
            nu: given.nu.unwrap_or(default_nu),
        };
        Self {
            layout: Layout {
                channels: channels.len(),
                ..observation.layout()
            },
            operator,
            channels: channels.to_vec(),
            data,
            bounds: observation.bounds,
            alpha1,
            alpha0,
            tikhonov: stated.tikhonov / unit,
            nu: stated.nu / unit,
            terms,
            unit,
            stated,
            mean_weight,
        }
    }

    /// The multiplier and the penalty of each bound that is finite.
    pub fn bound_terms(bounds: (f64, f64)) -> impl Iterator<Item = (Variable, Pointwise)> {
        let sides = [
            (Variable::Lower, AnyLoss::AtLeast, bounds.0),
            (Variable::Upper, AnyLoss::AtMost, bounds.1),
        ];
        (sides.into_iter().filter(|side| side.2.is_finite()))
            .map(|(variable, loss, limit)| (variable, Pointwise::bound(loss, limit)))
    }

    /// The terms α₁ Σ|∇u − w| and α₀ Σ|Ew|.
    pub fn regularizer(&self) -> &[Term] {
        &self.terms[..2]
    }

    /// The terms on single samples.
    pub fn pointwise_terms(&self) -> &[Term] {
        &self.terms[2..]
    }

    pub fn pixels(&self) -> usize {
        self.layout.domain.pixels()
    }

    /// Pixels times channels.
    pub fn samples(&self) -> usize {
        self.pixels() * self.channels.len()
    }

    pub fn is_least_squares(&self) -> bool {
        self.data.loss == AnyLoss::Square
    }

    pub fn has_data_weights(&self) -> bool {
        (self.channels.iter()).any(|channel| channel.weights.is_some())
    }

    /// Whether each sample of u has a datum of its own.
    pub fn sees_every_pixel(&self) -> bool {
        self.operator.is_identity() && !self.channels.iter().any(Channel::has_holes)
    }

    /// The greatest m for which the data term lies above m/2 ‖u‖², where that is known; else 0.
    pub fn convexity(&self) -> f64 {
        if !(self.is_least_squares() && self.sees_every_pixel()) {
            return 0.0;
        }
        let weights = self.channels.iter().flat_map(|channel| &channel.weights);
        let least = weights
            .flat_map(|weights| weights.iter().copied())
            .reduce(f64::min);
        self.data.factor * least.unwrap_or(1.0)
    }

    pub fn has_weight_map(&self) -> bool {
        !(self.alpha1.is_uniform() && self.alpha0.is_uniform())
    }

    /// The size of the curvature in u: the norm of KᵀK + ν∇ᵀ∇.
    pub fn curvature(&self) -> f64 {
        self.operator.norm_squared + self.layout.domain.gradient_norm_squared() * self.nu
    }

    fn over_channels(&self, part: impl Fn(&Channel) -> f64) -> f64 {
        self.channels.iter().map(part).fold(0.0, f64::hypot) / self.mean_weight
    }

    /// What the residual is relative to: ‖cf‖ over the mean weight, unless the bounds or the
    /// background make the image larger than the data.
    pub fn data_norm(&self) -> f64 {
        let background =
            |channel: &Channel| self.data.shift * channel.total_weight / channel.observed.sqrt();
        let norm = self.over_channels(|channel| channel.norm);
        norm.max(self.data_spread())
            .max(self.over_channels(background))
    }

    /// The same for f − K·(the best constant image): the size of f without its offset.
    pub fn data_spread(&self) -> f64 {
        self.over_channels(|channel| channel.spread)
    }

    /// A residual, relative to the spread of f in place of its norm.
    pub fn relative_to_spread(&self, residual: f64) -> f64 {
        residual * self.data_norm() / self.data_spread()
    }

    /// How far the samples of u typically lie from their channel's level; never zero.
    pub fn contrast(&self) -> f64 {
        let size = (self.operator.norm_squared * self.samples() as f64).sqrt();
        let contrast = self.data_spread() / size;
        if contrast > 0.0 { contrast } else { 1.0 }
    }
}
