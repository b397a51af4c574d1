//! BiCGSTAB with right preconditioning (H. A. van der Vorst, 1992).

use super::{Cycle, Method, Run, quotient};
use crate::parallel::{add_scaled, combine, dot, norm};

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

impl Method for BiCgStab {
    fn cycle(&mut self, run: &mut Run<'_>, x: &mut [f64], r: &mut [f64]) -> Cycle {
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
            add_scaled(r, -alpha, v); // s = r − α v
            let halfway = norm(r);
            if run.is_small(halfway) {
                return run.count(halfway);
            }

            run.preconditioner.apply(r, preconditioned);
            run.matrix.multiply(preconditioned, t); // t = S M⁻¹ s
            let omega = dot(t, r) / dot(t, t); // ω = ⟨t, s⟩ / ⟨t, t⟩
            let omega = if omega.is_finite() { omega } else { 0.0 };
            add_scaled(x, omega, preconditioned);
            add_scaled(r, -omega, t); // r = s − ω t
            run.count(norm(r))?;

            let next_rho = dot(shadow, r);
            let beta = quotient(next_rho, rho)? * quotient(alpha, omega)?;
            rho = next_rho;
            add_scaled(p, -omega, v);
            combine(p, r, |p, r| r + beta * p); // p = r + β (p − ω v)
        }
    }
}
