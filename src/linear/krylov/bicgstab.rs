//! BiCGSTAB with right preconditioning (H. A. van der Vorst, 1992).

use super::iteration::{Cycle, Iteration, KrylovRun, quotient, subtract_and_measure};
use crate::parallel::{self, GRAIN, add_scaled, dot};

pub struct BiCgStab {
    shadow: Vec<f64>,
    p: Vec<f64>,
    v: Vec<f64>,
    t: Vec<f64>,
    preconditioned: Vec<f64>,
}

impl BiCgStab {
    pub fn new(size: usize) -> Self {
        let [shadow, p, v, t, preconditioned] = std::array::from_fn(|_| vec![0.0; size]);
        Self {
            shadow,
            p,
            v,
            t,
            preconditioned,
        }
    }
}

impl Iteration for BiCgStab {
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], r: &mut [f64]) -> Cycle {
        let Self {
            shadow,
            p,
            v,
            t,
            preconditioned,
        } = self;
        shadow.copy_from_slice(r);
        p.copy_from_slice(r);
        let mut rho = dot(shadow, r);
        loop {
            run.preconditioner.apply(p, preconditioned);
            run.matrix.multiply(preconditioned, v); // v = S M⁻¹ p
            let alpha = quotient(rho, dot(shadow, v))?; // α = ρ / ⟨r̂, v⟩
            add_scaled(x, alpha, preconditioned);
            let halfway = subtract_and_measure(r, alpha, v); // s = r − α v
            if run.is_small(halfway) {
                return run.count(halfway);
            }

            run.preconditioner.apply(r, preconditioned);
            run.matrix.multiply(preconditioned, t); // t = S M⁻¹ s
            let [along, squares] = parallel::sum(0..t.len(), GRAIN, &|range| {
                let (t, s) = (&t[range.clone()], &r[range]);
                [dot(t, s), dot(t, t)]
            });
            let omega = along / squares; // ω = ⟨t, s⟩ / ⟨t, t⟩
            let omega = if omega.is_finite() { omega } else { 0.0 };
            add_scaled(x, omega, preconditioned);
            run.count(subtract_and_measure(r, omega, t))?; // r = s − ω t

            let next_rho = dot(shadow, r);
            let beta = quotient(next_rho, rho)? * quotient(alpha, omega)?;
            rho = next_rho;
            parallel::update(p, 1, GRAIN, &|first, piece| {
                for ((p, r), v) in piece.iter_mut().zip(&r[first..]).zip(&v[first..]) {
                    *p = r + beta * (*p - omega * v);
                }
                []
            });
        }
    }
}
