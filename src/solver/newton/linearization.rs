//! The prox P at z = y + σ(Bx − offset), and its linearization W, group by group.

use crate::model::{Group, Groups, Jacobian};
use crate::parallel::{self, GRAIN};

pub struct Linearization<'a> {
    pub groups: &'a Groups,
    pub symmetric: bool,
    pub sigma: f64,
    /// It is updated by increments: computing it anew would round x anew, times σ.
    pub z: Vec<f64>,
    /// The block of each group, or if `symmetric` the block whose symmetric part it is.
    pub jacobians: Vec<Jacobian>,
}

impl<'a> Linearization<'a> {
    pub fn new(groups: &'a Groups, symmetric: bool) -> Self {
        Self {
            groups,
            symmetric,
            sigma: 0.0,
            z: vec![0.0; groups.rows()],
            jacobians: vec![Jacobian::default(); groups.len()],
        }
    }

    /// Begins an outer step. z must hold Bx.
    pub fn begin(&mut self, multipliers: &[f64], sigma: f64) {
        self.sigma = sigma;
        self.groups.update(&mut self.z, |group, z, _| {
            let (sigma, offset) = (
                sigma * group.sigma_ratio,
                group.penalty.offset(group.member),
            );
            (z.iter_mut().zip(&multipliers[group.rows]))
                .for_each(|(z, y)| *z = y + sigma * (*z - offset));
            0.0
        });
    }

    /// Writes P(z) of one group.
    #[inline(always)]
    pub fn prox(&self, group: &Group<'_>, out: &mut [f64]) {
        out.copy_from_slice(&self.z[group.rows.clone()]);
        (group.penalty).prox_conjugate(group.member, self.sigma * group.sigma_ratio, out);
    }

    /// Writes z + tσBδ of one group.
    #[inline(always)]
    fn moved(&self, group: &Group<'_>, step: f64, change: &[f64], out: &mut [f64]) {
        let (factor, rows) = (step * self.sigma * group.sigma_ratio, group.rows.clone());
        for (out, (z, change)) in out
            .iter_mut()
            .zip(self.z[rows.clone()].iter().zip(&change[rows]))
        {
            *out = z + factor * change;
        }
    }

    /// Brings the jacobians up to date with z and the dual iterate p, and writes P(z).
    pub fn refresh(&mut self, p: &[f64], prox: &mut [f64]) {
        let (groups, sigma, z) = (self.groups, self.sigma, &self.z);
        parallel::update(&mut self.jacobians, 1, GRAIN / 4, &|first, jacobians| {
            for (index, jacobian) in (first..).zip(jacobians) {
                let group = groups.get(index);
                let (sigma, rows) = (sigma * group.sigma_ratio, group.rows);
                *jacobian =
                    (group.penalty).jacobian(group.member, sigma, &z[rows.clone()], &p[rows]);
            }
            []
        });
        groups.update(prox, |group, out, _| {
            self.prox(&group, out);
            0.0
        });
    }

    /// The weights of `p zᵀ` and of `z pᵀ` in a group's block.
    #[inline(always)]
    pub fn rank_one_weights(&self, jacobian: Jacobian) -> (f64, f64) {
        if self.symmetric {
            (0.5 * jacobian.rank_one, 0.5 * jacobian.rank_one)
        } else {
            (jacobian.rank_one, 0.0)
        }
    }

    /// Moves p by the share t towards `P(z) + W Bδ`, makes it feasible, and sets `z += t σ Bδ`. Returns
    /// the paper's residual of the dual equations, summed over the terms, with p before its projection.
    ///
    /// `P(z) + t W Bδ` would put p on the boundary after a short step. W is singular there, so that the
    /// next step would be shorter still.
    pub fn advance(&mut self, p: &mut [f64], step: f64, change: &[f64]) -> f64 {
        let residual = self.groups.update(p, |group, p, work| {
            let (z, own) = (&self.z[group.rows.clone()], &change[group.rows.clone()]);
            let along = |vector: &[f64]| vector.iter().zip(own).map(|(a, b)| a * b).sum::<f64>();
            let jacobian = self.jacobians[group.index];
            let (forward, mirrored) = self.rank_one_weights(jacobian);
            let (of_p, of_z) = (forward * along(z), mirrored * along(p));
            self.prox(&group, work);
            for (((p, prox), z), change) in p.iter_mut().zip(&*work).zip(z).zip(own) {
                let whole = prox - of_z * z + jacobian.identity * change - of_p * *p;
                *p = (1.0 - step) * *p + step * whole;
            }
            self.moved(&group, step, change, work);
            let scale = group.penalty.dual_scale(group.member, work);
            (group.penalty).prox_conjugate(group.member, self.sigma * group.sigma_ratio, work);
            let square = p
                .iter()
                .zip(&*work)
                .map(|(p, prox)| (scale * (p - prox)).powi(2))
                .sum();
            group.penalty.project(group.member, p);
            square
        });
        let factor = step * self.sigma;
        self.groups.update(&mut self.z, |group, z, _| {
            let factor = factor * group.sigma_ratio;
            (z.iter_mut().zip(&change[group.rows])).for_each(|(z, change)| *z += factor * change);
            0.0
        });
        residual
    }

    /// ‖p − P(z)‖ over the groups of one row.
    pub fn pointwise_defect(&self, p: &[f64]) -> f64 {
        let square = self.groups.sum(|group, prox| {
            if group.penalty.couples() {
                return 0.0;
            }
            self.prox(&group, prox);
            (p[group.rows.start] - prox[0]).powi(2)
        });
        square.sqrt()
    }

    /// How far the penalty term of the augmented Lagrangian rises above its tangent over `t δ`.
    pub fn bregman_distance(&self, step: f64, change: &[f64]) -> f64 {
        self.groups.sum(|group, moved| {
            let sigma = self.sigma * group.sigma_ratio;
            self.moved(&group, step, change, moved);
            (group.penalty).bregman(group.member, sigma, &self.z[group.rows], moved) / sigma
        })
    }
}
