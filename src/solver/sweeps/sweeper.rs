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
            lattice: lattice::lattice(arch, model, start, precision),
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

#[cfg(test)]
mod tests {
    use ndarray::{Array2, Array3, array};

    use super::*;
    use crate::model::Certifier;
    use crate::random::standard_normal;
    use crate::{Problem, Weights, sparse};

    /// Every instruction set that this processor has.
    fn architectures() -> Vec<pulp::Arch> {
        let narrower = [
            Some(pulp::Arch::Scalar),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(pulp::Arch::V3),
        ];
        narrower
            .into_iter()
            .flatten()
            .chain([pulp::Arch::new()])
            .collect()
    }

    /// The formula of [`Steps`] with the assembled matrices.
    fn sweep_by_matrices(model: &Model<'_>, Iterate { x, y }: &mut Iterate, steps: Steps) {
        let program = model.assemble();
        let product = |matrix: &sparse::Csr, vector: &[f64]| {
            let mut out = vec![0.0; matrix.rows()];
            sparse::multiply(matrix, vector, &mut out);
            out
        };
        let (ax, pull) = (product(&program.quadratic, x), product(&program.adjoint, y));
        let mut ahead = x.clone();
        for k in 0..x.len() {
            let d = steps.primal[(k % 3).min(1)] * (program.linear[k] - ax[k] - pull[k]);
            ahead[k] += (1.0 + steps.extrapolation) * d;
            x[k] += steps.relaxation * d;
        }
        let mut trial = product(&program.differences, &ahead);
        for (k, z) in trial.iter_mut().enumerate() {
            *z = y[k] + steps.dual[usize::from(k >= 2 * model.samples())] * *z;
        }
        program.groups.project(&mut trial);
        y.iter_mut()
            .zip(trial)
            .for_each(|(y, z)| *y += steps.relaxation * (z - *y));
    }

    fn check(model: Model<'_>) {
        let (sweeps, start) = (DEPTH + 3, &mut model.first_guess());
        sweep_by_matrices(&model, start, Schedule::tuned(&model, 0.0).next(true));
        sweep_by_matrices(&model, start, Schedule::tuned(&model, 0.0).next(true));
        let (mut expected, mut schedule) = (start.clone(), Schedule::tuned(&model, 0.0));
        (1..=sweeps)
            .for_each(|k| sweep_by_matrices(&model, &mut expected, schedule.next(k == sweeps)));
        let residual = Certifier::new(model).residuals(&expected).total;
        for arch in architectures() {
            let anchored = model
                .is_plain_denoising()
                .then_some((Precision::Anchored, 1e-3));
            for (precision, allowed) in [(Precision::Double, 1e-11), (Precision::Single, 1e-3)]
                .into_iter()
                .chain(anchored)
            {
                let mut sweeper = Sweeper::on(arch, model, start.clone(), precision);
                let measured = sweeper
                    .advance(&mut Schedule::tuned(&model, 0.0), sweeps)
                    .total;
                let Iterate { x, y } = sweeper.finish();
                let mut pairs = x.iter().zip(&expected.x).chain(y.iter().zip(&expected.y));
                let context = (arch, precision, model.height, model.width);
                assert!(pairs.all(|(a, b)| (a - b).abs() < allowed), "{context:?}");
                assert!((measured - residual).abs() < allowed, "{context:?}");
            }
        }
    }

    #[test]
    fn the_stencils_equal_the_matrices_on_every_instruction_set() {
        let mut noise = standard_normal(1);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(3)
            .build()
            .unwrap();
        for shape in [
            (1, 1, 1),
            (1, 9, 1),
            (9, 1, 2),
            (5, 16, 3),
            (51, 131, 1),
            (3, 290, 1),
        ] {
            let image = Array3::from_shape_simple_fn(shape, || noise.next().unwrap());
            let map =
                Array2::from_shape_simple_fn((shape.0, shape.1), || noise.next().unwrap().abs());
            let uniform = Weights::new(0.3, 0.5);
            for problem in [
                Problem::denoise(image.view()),
                Problem::deblur(image.view(), array![[0.2, 0.5, 0.3]].view()),
            ] {
                let observation = problem.unwrap().observation;
                for weights in [
                    uniform.clone(),
                    uniform.clone().alpha1_map(map.view()).tikhonov(0.0),
                ] {
                    pool.install(|| check(weights.models(&observation).unwrap()[0]));
                }
            }
        }
    }
}
