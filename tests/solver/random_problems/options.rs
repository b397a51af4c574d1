//! A random data term, with data weights, bounds, a border and a spacing in any combination.

use std::fmt;

use ndarray::{Array2, ArrayD, ArrayViewD, Dimension, IxDyn};
use tgvsolve::{Border, DataTerm, Problem, ProblemBuilder};

use super::Dice;
use crate::oracle::{Loss, Options};

#[derive(Default)]
pub struct Variant {
    pub border: Border,
    /// The spacing is that of the data, and the weights are still apart.
    options: Options,
    data_weights: Option<ArrayD<f64>>,
}

impl Variant {
    /// Makes the data suit the draw.
    pub fn draw(kind: &str, (data, scale): (&mut ArrayD<f64>, f64), dice: &mut Dice) -> Self {
        let loss = match dice.pick(&[Loss::Square, Loss::Absolute, Loss::Poisson]) {
            Loss::Square if kind == "inpaint" && dice.below(2) == 0 => Loss::Exact,
            loss => loss,
        };
        let min = (dice.below(3) == 0).then(|| scale * dice.pick(&[0.0, 0.2]));
        let max = (dice.below(4) == 0).then(|| scale * dice.pick(&[0.6, 1.0]));
        match loss {
            Loss::Poisson => data.mapv_inplace(|f| f.max(0.0)),
            Loss::Exact => {
                data.mapv_inplace(|f| f.clamp(min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX)))
            }
            _ => {}
        }
        let has_background = loss == Loss::Poisson && dice.below(2) == 0;
        let (has_weights, holes) = (dice.below(3) == 0, dice.pick(&[0.0, 0.3]));
        let dimensions = data.ndim() - 1;
        let weight = |at: IxDyn| {
            let is_first = at.slice()[..dimensions].iter().all(|&at| at == 0);
            f64::from(is_first || dice.unit() >= holes) * dice.decades((-0.7, 0.7))
        };
        let data_weights = has_weights.then(|| ArrayD::from_shape_fn(data.shape(), weight));
        let has_spacing = dice.below(3) == 0;
        let spacing = (0..dimensions).map(|_| dice.decades((-0.2, 0.3))).collect();
        Self {
            border: dice.pick(&[Border::Mirror, Border::Free]),
            options: Options {
                loss,
                background: f64::from(has_background) * 0.05 * scale,
                data_weights: None,
                min,
                max,
                spacing: has_spacing.then_some(spacing),
            },
            data_weights,
        }
    }

    pub fn builder<'a>(&'a self, data: ArrayViewD<'a, f64>) -> ProblemBuilder<'a, IxDyn> {
        let (options, is_volume) = (&self.options, data.ndim() == 4);
        let mut builder = (Problem::builder(data).background(options.background))
            .min(options.min.unwrap_or(f64::NEG_INFINITY))
            .max(options.max.unwrap_or(f64::INFINITY));
        if is_volume {
            builder = builder.volume();
        }
        if let Some(spacing) = &options.spacing {
            builder = builder.spacing(spacing);
        }
        if let Some(weights) = &self.data_weights {
            builder = builder.data_weights(weights.view());
        }
        match options.loss {
            Loss::Square => builder,
            Loss::Absolute => builder.data_term(DataTerm::L1),
            Loss::Poisson => builder.data_term(DataTerm::Poisson),
            Loss::Exact => builder.keep_known(),
        }
    }

    /// For data of this `shape`, which ends with the channels.
    pub fn for_oracle(&self, shape: &[usize], missing: Option<&ArrayD<bool>>) -> Options {
        let (count, channels) = (shape.iter().product::<usize>(), shape[shape.len() - 1]);
        let weight = |(pixel, channel): (usize, usize)| {
            let given = self.data_weights.as_ref().and_then(|own| own.as_slice());
            let is_known = missing.is_none_or(|mask| !mask.as_slice().unwrap()[pixel]);
            f64::from(is_known) * given.map_or(1.0, |given| given[pixel * channels + channel])
        };
        Options {
            data_weights: Some(Array2::from_shape_fn((count / channels, channels), weight)),
            ..self.options.clone()
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (border, weighted, options) = (self.border, self.data_weights.is_some(), &self.options);
        write!(
            formatter,
            ", {border:?}, weighted {weighted}, {options:.2?}"
        )
    }
}
