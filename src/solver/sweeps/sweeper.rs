//! A lattice together with the data term that drives it.

use super::kernel::Steps;
use super::lattice::{self, DEPTH, Lattice, Precision};
use super::schedule::Schedule;
use crate::model::{DataTerm, Iterate, Model, Residuals};

pub struct Sweeper<'a> {
    lattice: Box<dyn Lattice + 'a>,
    channels: usize,
    /// The data term and a plane for its gradient, unless the lattice has that built in.
    /// Only K and Kᵀ are applied, so a wide kernel never forms KᵀK.
    data_term: Option<(DataTerm<'a>, Vec<f64>)>,
}

impl<'a> Sweeper<'a> {
    /// `start` is taken so that a large image does not hold it beside the lattice.
    pub fn new(model: Model<'a>, start: Iterate, precision: Precision) -> Self {
        Self::on(pulp::Arch::new(), model, start, precision)
    }

    pub fn on(arch: pulp::Arch, model: Model<'a>, start: Iterate, precision: Precision) -> Self {
        let data_term = (!model.is_plain_denoising())
            .then(|| (DataTerm::new(model), vec![0.0; model.pixels()]));
        let mut sweeper = Self {
            lattice: lattice::lattice(arch, model, &start, precision),
            channels: model.channels.len(),
            data_term,
        };
        sweeper.refresh_gradient();
        sweeper
    }

    fn refresh_gradient(&mut self) {
        let Some((term, gradient)) = &mut self.data_term else {
            return;
        };
        for channel in 0..self.channels {
            self.lattice.read_image(channel, &mut term.image);
            term.gradient(channel, gradient);
            self.lattice.write_gradient(channel, gradient);
        }
    }

    /// Does `count` sweeps, and measures the residuals after them.
    pub fn advance(&mut self, schedule: &mut Schedule, count: usize) -> Residuals {
        let depth = if self.data_term.is_some() { 1 } else { DEPTH };
        let mut steps = [Steps::default(); DEPTH];
        for done in (0..count).step_by(depth) {
            let steps = &mut steps[..depth.min(count - done)];
            (done + 1..)
                .zip(&mut *steps)
                .for_each(|(number, step)| *step = schedule.next(number == count));
            self.lattice.sweep(steps);
            self.refresh_gradient();
        }
        self.lattice.measure()
    }

    pub fn finish(self) -> Iterate {
        self.lattice.export()
    }
}
