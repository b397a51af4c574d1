//! What the data term says about an iterate: the one place where the certificate applies K.

use crate::Result;
use crate::model::Model;
use crate::model::operator::Action;
use crate::model::term::loss::square::Square;
use crate::model::variables::{Variable, Variables};
use crate::parallel::{self, GRAIN};

/// Planes for each channel, where K is not the identity.
pub struct DataFit<'a> {
    model: &'a Model,
    action: Box<dyn Action<f64> + 'a>,
    /// Ku.
    pub predicted: Vec<Vec<f64>>,
    /// Kᵀy, where y is the data term's multiplier, or for least squares c(Ku − f).
    pub gradient: Vec<Vec<f64>>,
    multipliers: Vec<Vec<f64>>,
}

impl<'a> DataFit<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            action: model.operator.action(),
            predicted: Vec::new(),
            gradient: Vec::new(),
            multipliers: Vec::new(),
        }
    }

    /// Brings `predicted` up to date, and leaves u in `gradient`.
    pub fn predict(&mut self, variables: &dyn Variables) -> Result<()> {
        let layout = &self.model.layout;
        layout.collect(variables, Variable::U, &mut self.gradient);
        (self.predicted).resize_with(layout.channels, || vec![0.0; layout.data_domain.pixels()]);
        let mut planes = self.gradient.iter().zip(&mut self.predicted);
        planes.try_for_each(|(u, predicted)| self.action.apply(u, predicted))
    }

    /// Brings `predicted` and `gradient` up to date.
    pub fn evaluate(&mut self, variables: &dyn Variables) -> Result<()> {
        let model = self.model;
        self.predict(variables)?;
        let is_held = variables.holds(Variable::Data);
        match is_held {
            true => (model.layout).collect(variables, Variable::Data, &mut self.multipliers),
            false => (self.multipliers).resize_with(1, || self.predicted[0].clone()),
        }
        for (channel, gradient) in self.gradient.iter_mut().enumerate() {
            let y = &mut self.multipliers[if is_held { channel } else { 0 }];
            if !is_held {
                parallel::update(y, 1, GRAIN, &|first, y| {
                    let predicted = &self.predicted[channel][first..][..y.len()];
                    let rows = first..first + y.len();
                    model
                        .data
                        .for_run::<Square>(channel, rows, |at, datum, offset| {
                            y[at] = datum.weight * (predicted[at] - offset);
                        });
                    []
                });
            }
            self.action.adjoint(y, gradient)?;
        }
        Ok(())
    }
}
