//! The objective and the residual of a primal-dual point.

use std::f64::consts::SQRT_2;

use tgvsolve::State;

use super::forms::{Cone, Sample, evaluate, norm};
use super::{Form, Instance, Loss};

/// λ and μ in the order of the cones, and those of the data, the minimum and the maximum.
#[derive(Default)]
pub struct Multipliers {
    pub cones: Vec<f64>,
    pub pointwise: [Vec<f64>; 3],
}

impl Instance {
    /// The unit κ of the objective, and what the residual is relative to.
    fn scales(&self) -> (f64, f64) {
        let (samples, options, channels) = (self.samples(), &self.options, self.data.ncols());
        let observed = samples.iter().filter(|own| own.weight > 0.0).count() as f64;
        let total_weight: f64 = samples.iter().map(|own| own.weight).sum();
        let response = |own: &Sample| own.form.iter().map(|entry| entry.1).sum::<f64>();
        let (mut misfits, mut backgrounds) = (Vec::new(), Vec::new());
        for channel in 0..channels {
            let own = || samples.iter().skip(channel).step_by(channels);
            let sum =
                |part: &dyn Fn(&Sample) -> f64| own().map(|s| s.weight * part(s)).sum::<f64>();
            let level =
                sum(&|s| response(s) * (s.f - options.background)) / sum(&|s| response(s).powi(2));
            let level = level.max(options.min.unwrap_or(level));
            let level = level.min(options.max.unwrap_or(level));
            let left = |s: &Sample| s.weight * (s.f - options.background - level * response(s));
            misfits.extend(own().map(left));
            let count = own().filter(|s| s.weight > 0.0).count() as f64;
            backgrounds.push(options.background * sum(&|_| 1.0) / count.sqrt());
        }
        let mean_weight = total_weight / observed;
        let weighted = || samples.iter().map(|own| own.weight * own.f);
        let (spread, size) = (norm(misfits), norm(weighted()));
        let mean = weighted().sum::<f64>().abs() / total_weight;
        let contrast = spread / mean_weight / observed.sqrt();
        let typical = match options.loss {
            Loss::Square | Loss::Exact => 1.0,
            Loss::Absolute if contrast > 1e-12 * mean => contrast,
            _ if mean > 0.0 => mean,
            _ if contrast > 0.0 => contrast,
            _ => 1.0,
        };
        let data_norm = size.max(spread).max(norm(backgrounds)) / mean_weight;
        (mean_weight / typical, data_norm)
    }

    /// The prox of σφ* for one sample, at `y + σ Ku`.
    fn data_prox(&self, Sample { f, weight: c, .. }: &Sample, sigma: f64, z: f64) -> f64 {
        match self.options.loss {
            _ if *c == 0.0 => 0.0,
            Loss::Square => unreachable!("least squares has no multiplier"),
            Loss::Exact => z - sigma * f,
            Loss::Absolute => (z - sigma * f).clamp(-c, *c),
            Loss::Poisson => {
                let t = z + sigma * self.options.background - c;
                let root = (t * t + 4.0 * sigma * c * f).sqrt();
                match t > 0.0 {
                    true => c - 2.0 * sigma * c * f / (root + t),
                    false => c - 0.5 * (root - t),
                }
            }
        }
    }

    pub(super) fn residual_at(&self, x: &[f64], y: &Multipliers) -> f64 {
        let (unit, data_norm) = self.scales();
        let (sigma, mut gradient) = (10.0 * unit, vec![0.0; x.len()]);
        let mut push = |form: &Form, multiplier: f64| {
            (form.iter()).for_each(|&(at, factor)| gradient[at] += factor * multiplier)
        };
        for (weight, form, target) in self.squares() {
            push(&form, weight * (evaluate(&form, x) - target));
        }
        let (mut defects, mut rest) = (Vec::new(), &y.cones[..]);
        for Cone { radius, forms } in self.cones() {
            let own = rest.split_off(..forms.len()).unwrap();
            let trial = |(form, y)| y + sigma * evaluate(form, x);
            let trial: Vec<f64> = forms.iter().zip(own).map(trial).collect();
            let factor = (radius / norm(trial.iter().copied())).min(1.0);
            forms.iter().zip(own).for_each(|(form, &y)| push(form, y));
            defects.extend(own.iter().zip(trial).map(|(y, z)| y - factor * z));
        }
        let [of_data, of_min, of_max] = &y.pointwise;
        let mut sum = norm(self.samples().iter().zip(of_data).map(|(sample, &y)| {
            push(&sample.form, y);
            y - self.data_prox(sample, sigma, y + sigma * evaluate(&sample.form, x))
        }));
        for (y, limit, side) in [
            (of_min, self.options.min, -1.0),
            (of_max, self.options.max, 1.0),
        ] {
            sum += norm(y.iter().enumerate().map(|(at, &y)| {
                push(&vec![(at, 1.0)], y);
                y - side * (side * (y + sigma * (x[at] - limit.unwrap()))).max(0.0)
            }));
        }
        let (of_u, of_w) = gradient.split_at(self.sample_count());
        let (of_lambda, of_mu) = defects.split_at(of_w.len());
        for part in [of_u, of_w, of_lambda, of_mu] {
            sum += norm(part.iter().copied());
        }
        if sum == 0.0 {
            0.0
        } else {
            sum / (unit * data_norm)
        }
    }

    /// The objective and the residual of a state of the library's.
    pub fn judge(&self, state: &State) -> (f64, f64) {
        let x: Vec<f64> = state.u().into_iter().chain(state.w()).collect();
        let scales = (self.pairs().iter()).map(|(i, j)| if i == j { 1.0 } else { SQRT_2 });
        let mu = (state.mu().into_iter().zip(scales.cycle())).map(|(mu, scale)| mu * scale);
        let pointwise = [
            state.data_multiplier(),
            state.min_multiplier(),
            state.max_multiplier(),
        ];
        let y = Multipliers {
            cones: state.lambda().into_iter().chain(mu).collect(),
            pointwise: pointwise.map(|array| array.into_iter().flatten().collect()),
        };
        (self.objective_at(&x), self.residual_at(&x, &y))
    }
}
