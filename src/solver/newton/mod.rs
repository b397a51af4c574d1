//! The primal-dual semismooth Newton method for one step of the augmented Lagrangian method.
//!
//! ```text
//! S δ = b − Ax − BᵀP(z)      z = y + σ(Bx − offset)
//! x += t δ                    p += t (P(z) + W B δ − p), made feasible
//! ```

mod direction;
mod linearization;
mod safeguard;
mod schur;

use direction::{Direction, Found};
use linearization::Linearization;
use safeguard::Safeguard;
use schur::Schur;

use super::choice::SolverChoice;
use super::monitor::Monitor;
use super::plan::Plan;
use super::sigmas::Sigmas;
use super::{KrylovTolerance, OuterStep, Status};
use crate::model::{Certifier, Feasible, Iterate, Program, Residuals, Variable};
use crate::parallel::{add_scaled, combine, dot, norm};
use crate::{Result, sparse};

/// After this many steps at one σ, the loop counts as failed: on a ladder, and in a jump.
const MOST_STEPS: usize = 60;
const MOST_JUMP_STEPS: usize = 100;

const LOOSEST_KRYLOV: f64 = 0.1;
/// While groups still change sides, a more exact direction takes no fewer Newton steps.
const TIGHTEST_KRYLOV: f64 = 2e-3;
/// In a jump, σ times the violation of a bound can make the right-hand side far larger than the
/// residual. A linear solve then leaves at most this share of the residual, down to rounding.
const SHARE_OF_RESIDUAL: f64 = 0.02;
const ROUNDED_KRYLOV: f64 = 1e-10;
/// An increment of this size relative to x is noise.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// How the Newton loop for one σ ended.
pub enum InnerEnd {
    Solved,
    /// Rounding keeps the steps from changing anything.
    Settled,
    Failed,
    Stop(Status),
}

/// The best iterate so far, and its residuals once it is made feasible.
pub struct Best {
    pub iterate: Iterate,
    pub residuals: Residuals,
}

pub struct Newton<'a, 'm> {
    program: &'a Program,
    plan: &'a Plan,
    certifier: &'a mut Certifier<'m>,
    best: &'a mut Best,
    linearization: Linearization<'a>,
    schur: Schur,
    direction: Direction,
    /// Those of the present iterate.
    residuals: Residuals,
    /// Their total once it is made feasible.
    judged: f64,
    rhs: Vec<f64>,
    /// Ax, then Aδ.
    curvature: Vec<f64>,
    /// P(z), then Bδ.
    dual_work: Vec<f64>,
}

impl<'a, 'm> Newton<'a, 'm> {
    /// The first iterate must be `best`'s, which is kept up to date from then on.
    pub fn new(
        program: &'a Program,
        certifier: &'a mut Certifier<'m>,
        best: &'a mut Best,
        choice: &SolverChoice,
        plan: &'a Plan,
    ) -> Result<Self> {
        let (rows, unknowns) = program.b_matrix.shape();
        let schur = Schur::new(program, plan.symmetric)?;
        Ok(Self {
            program,
            plan,
            linearization: Linearization::new(&program.groups, plan.symmetric),
            direction: Direction::new(choice, &schur.matrix)?,
            schur,
            residuals: best.residuals,
            judged: best.residuals.total,
            certifier,
            best,
            rhs: vec![0.0; unknowns],
            curvature: vec![0.0; unknowns],
            dual_work: vec![0.0; rows],
        })
    }

    pub fn residual(&self) -> f64 {
        self.residuals.total
    }

    pub fn return_to_best(&mut self, iterate: &mut Iterate) {
        iterate.copy_from(&self.best.iterate);
        self.residuals = self.best.residuals;
    }

    /// Takes Newton steps until the inner stopping rule holds, and records them as an outer step.
    pub fn solve(
        &mut self,
        iterate: &mut Iterate,
        multipliers: &[f64],
        sigmas: &Sigmas,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<InnerEnd> {
        let sigma = sigmas.sigma;
        sparse::multiply(
            &self.program.b_matrix,
            &iterate.x,
            &mut self.linearization.z,
        );
        self.linearization.begin(multipliers, sigma);
        let steps_before = monitor.newton_steps;
        let end = self.iterate(iterate, sigmas.has_jumped(), monitor)?;
        let (residuals, total) = (self.residuals, self.residuals.total);
        if total.is_finite() {
            let model = self.certifier.model;
            let gap = match model.operator.is_identity() {
                true => self.certifier.value(&Feasible::new(model, &*iterate))?.gap,
                false => None,
            };
            monitor.outer.push(OuterStep {
                sigma,
                newton_steps: monitor.newton_steps - steps_before,
                krylov_iterations: std::mem::take(&mut self.direction.iterations),
                res_u: residuals[Variable::U],
                res_w: residuals[Variable::W],
                res_lambda: residuals[Variable::Lambda],
                res_mu: residuals[Variable::Mu],
                res_data: residuals[Variable::Data],
                res_bounds: residuals[Variable::Lower] + residuals[Variable::Upper],
                residual: total,
                gap,
                seconds: monitor.seconds(),
            });
        }
        Ok(end)
    }

    fn iterate(
        &mut self,
        iterate: &mut Iterate,
        is_jump: bool,
        monitor: &mut Monitor<'_, '_>,
    ) -> Result<InnerEnd> {
        let (sigma, entry_residual) = (self.linearization.sigma, self.residuals.total);
        let mut safeguard = Safeguard::default();
        let mut first_norm = None;
        for count in 1..=if is_jump { MOST_JUMP_STEPS } else { MOST_STEPS } {
            if monitor.newton_steps >= self.plan.max_newton_steps {
                return Ok(InnerEnd::Stop(Status::IterationLimit));
            }
            self.assemble(iterate);
            monitor.offer(&self.schur.matrix, &self.rhs, sigma, count)?;
            let rhs_norm = norm(&self.rhs);
            let tolerance =
                self.krylov_tolerance(rhs_norm, *first_norm.get_or_insert(rhs_norm), is_jump);
            match self
                .direction
                .find(&self.schur.matrix, &self.rhs, tolerance, sigma, monitor)?
            {
                Found::Usable => monitor.newton_steps += 1,
                Found::Nothing => return Ok(InnerEnd::Failed),
                Found::Stop(status) => return Ok(InnerEnd::Stop(status)),
            }
            let Some(dual_residual) = self.advance(iterate, &mut safeguard) else {
                return Ok(InnerEnd::Failed);
            };
            self.certify(iterate, monitor)?;
            let converged =
                (self.best.residuals.total <= monitor.tolerance).then_some(Status::Converged);
            if let Some(status) = converged.or_else(|| monitor.poll()) {
                return Ok(InnerEnd::Stop(status));
            }
            if self.is_solved(iterate, dual_residual, entry_residual, monitor.tolerance) {
                return Ok(InnerEnd::Solved);
            }
            if count > 1 && norm(&self.direction.increment) <= ROUNDING * norm(&iterate.x) {
                return Ok(InnerEnd::Settled);
            }
        }
        Ok(InnerEnd::Failed)
    }

    /// S and the right-hand side at this iterate.
    fn assemble(&mut self, iterate: &Iterate) {
        self.linearization.refresh(&iterate.y, &mut self.dual_work);
        self.schur
            .refill(self.program, &self.linearization, &iterate.y);
        if self.plan.shows_systems {
            self.schur
                .split(self.program, &self.linearization, &iterate.y);
        }
        sparse::multiply(&self.program.quadratic, &iterate.x, &mut self.curvature);
        combine(&mut self.curvature, &self.program.linear, |ax, b| b - ax);
        sparse::multiply(&self.program.adjoint, &self.dual_work, &mut self.rhs);
        combine(&mut self.rhs, &self.curvature, |adjoint, misfit| {
            misfit - adjoint
        });
    }

    fn krylov_tolerance(&self, rhs_norm: f64, first_norm: f64, is_jump: bool) -> f64 {
        match self.plan.krylov_tolerance {
            KrylovTolerance::Fixed(tolerance) => tolerance,
            KrylovTolerance::Paper => {
                let fallen = (rhs_norm / first_norm).min(1.0);
                (LOOSEST_KRYLOV * fallen.powf(1.5)).max(ROUNDED_KRYLOV)
            }
            KrylovTolerance::Auto if is_jump => {
                let residual = self.residuals.total * self.certifier.model.data_norm();
                TIGHTEST_KRYLOV
                    .min(SHARE_OF_RESIDUAL * residual / rhs_norm)
                    .max(ROUNDED_KRYLOV)
            }
            // What the linear solve leaves goes straight into res(u) + res(w).
            KrylovTolerance::Auto => {
                let aim = self
                    .plan
                    .delta
                    .map_or(f64::INFINITY, |delta| delta / self.linearization.sigma);
                let needed = 0.05 * self.residuals.complementarity().min(aim) / rhs_norm;
                if needed < LOOSEST_KRYLOV {
                    needed.max(TIGHTEST_KRYLOV)
                } else {
                    LOOSEST_KRYLOV
                }
            }
        }
    }

    /// Steps along the increment. Returns the residual of the dual equations, or `None` if the
    /// increment leads nowhere down.
    fn advance(&mut self, iterate: &mut Iterate, safeguard: &mut Safeguard) -> Option<f64> {
        let increment = &self.direction.increment;
        sparse::multiply(&self.program.b_matrix, increment, &mut self.dual_work);
        sparse::multiply(&self.program.quadratic, increment, &mut self.curvature);
        let quadratic = 0.5 * dot(increment, &self.curvature);
        let bregman = |step: f64| {
            step * step * quadratic + self.linearization.bregman_distance(step, &self.dual_work)
        };
        let step = safeguard.step(dot(increment, &self.rhs), bregman)?;
        add_scaled(&mut iterate.x, step, increment);
        Some(
            self.linearization
                .advance(&mut iterate.y, step, &self.dual_work),
        )
    }

    /// The steps follow the residuals of the iterate as it is. What is returned keeps to the bounds,
    /// and is judged so.
    fn certify(&mut self, iterate: &Iterate, monitor: &mut Monitor<'_, '_>) -> Result<()> {
        let model = self.certifier.model;
        let judged = self.certifier.residuals(&Feasible::new(model, iterate))?;
        self.residuals = match model.pointwise_terms().is_empty() {
            true => judged,
            false => self.certifier.residuals(iterate)?,
        };
        self.judged = judged.total;
        monitor.record(judged.total);
        if judged.total < self.best.residuals.total {
            self.best.iterate.copy_from(iterate);
            self.best.residuals = judged;
        }
        Ok(())
    }

    fn is_solved(
        &self,
        iterate: &Iterate,
        dual_residual: f64,
        entry_residual: f64,
        tolerance: f64,
    ) -> bool {
        let residuals = &self.residuals;
        match self.plan.delta {
            Some(delta) => {
                residuals.stationarity() + dual_residual <= delta / self.linearization.sigma
            }
            // Only res(u) + res(w) is left to remove, for which this σ will do.
            None if residuals.complementarity() * self.judged / residuals.total
                <= 0.95 * tolerance * self.certifier.model.data_norm() =>
            {
                false
            }
            // The loose rule could accept a worse iterate again and again.
            None => {
                let share = if residuals.total < entry_residual {
                    0.5
                } else {
                    0.01
                };
                // A row that steps across its kink keeps its old p, and no trace of that is in res(u).
                let hidden = match self.certifier.model.pointwise_terms() {
                    [] => 0.0,
                    _ => self.linearization.pointwise_defect(&iterate.y),
                };
                residuals.stationarity() + hidden <= share * residuals.complementarity()
            }
        }
    }
}
