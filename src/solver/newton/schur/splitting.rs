//! A, B and W as matrices of their own, for the caller's code. The solver itself never forms W.

use std::sync::Arc;

use super::Schur;
use crate::linear::Splitting;
use crate::model::{Program, Variable};
use crate::solver::newton::linearization::Linearization;
use crate::sparse;

impl Schur {
    /// Attaches the parts of the matrix as it was last refilled, with these arguments.
    pub fn split(&mut self, program: &Program, linearization: &Linearization<'_>, p: &[f64]) {
        let earlier = self
            .matrix
            .splitting
            .take()
            .map(|earlier| earlier.b.clone());
        let b = earlier.unwrap_or_else(|| Arc::new(program.b_matrix.clone()));
        let (groups, z, sigma) = (&program.groups, &linearization.z, linearization.sigma);
        let damping = super::damping(program, sigma);
        let a = sparse::from_rows(program.quadratic.shape(), |row, entries| {
            entries.extend(sparse::entries(&program.quadratic, row));
            entries.push((row, damping[row % damping.len()]));
        });
        let w = sparse::from_rows((p.len(), p.len()), |row, entries| {
            let group = groups.containing(row);
            let jacobian = linearization.jacobians[group.index];
            let (forward, mirrored) = linearization.rank_one_weights(jacobian);
            entries.push((row, jacobian.identity));
            let rank_one = |at: usize| (at, -forward * p[row] * z[at] - mirrored * z[row] * p[at]);
            entries.extend(group.rows.filter(|_| forward != 0.0).map(rank_one));
        });
        let (mut active, mut projected) = (vec![false; p.len()], z.clone());
        for group in (0..groups.len()).map(|index| groups.get(index)) {
            let rows = group.rows.clone();
            linearization.prox(&group, &mut projected[rows.clone()]);
            active[rows.clone()].fill(projected[rows.clone()] != z[rows]);
        }
        let name = |multiplier| match multiplier {
            Variable::Lambda => "lambda",
            Variable::Mu => "mu",
            Variable::Lower => "min",
            Variable::Upper => "max",
            _ => "data",
        };
        let terms = (groups
            .terms()
            .map(|(multiplier, rows)| (name(multiplier), rows)))
        .collect();
        self.matrix.splitting = Some(Arc::new(Splitting {
            a,
            b,
            w,
            active,
            terms,
            sigma,
        }));
    }
}
