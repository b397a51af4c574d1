//! Restarted GMRES with right preconditioning (Y. Saad and M. H. Schultz, 1986).

use std::ops::ControlFlow;

use super::iteration::{Cycle, Iteration, KrylovRun, subtract_and_measure};
use super::outcome::LinearStatus;
use crate::parallel::{self, GRAIN, add_scaled, combine, dot, norm};

pub struct Gmres {
    basis: Vec<Vec<f64>>,
    /// The columns of the Hessenberg matrix, made triangular by `rotations`.
    columns: Vec<Vec<f64>>,
    /// The cosine and sine of each Givens rotation.
    rotations: Vec<(f64, f64)>,
    /// ‖r‖ e₁ after the rotations; its last entry is the residual's norm.
    projected: Vec<f64>,
    preconditioned: Vec<f64>,
}

impl Gmres {
    pub fn new(size: usize, restart: usize) -> Self {
        let restart = restart.min(size);
        Self {
            basis: (0..restart).map(|_| vec![0.0; size]).collect(),
            columns: (0..restart).map(|k| vec![0.0; k + 1]).collect(),
            rotations: vec![(1.0, 0.0); restart],
            projected: vec![0.0; restart + 1],
            preconditioned: vec![0.0; size],
        }
    }

    /// Orthogonalizes `w` against basis vectors `0..=k` into column `k`, and returns ‖w‖.
    /// `None` if the column vanishes: the matrix is singular on the Krylov space.
    fn extend(&mut self, k: usize, w: &mut [f64]) -> Option<f64> {
        let column = &mut self.columns[k];
        // Modified Gram-Schmidt. The pass that removes one vector projects on the next.
        column[0] = dot(w, &self.basis[0]);
        for i in 0..k {
            let (factor, removed, next) = (column[i], &self.basis[i], &self.basis[i + 1]);
            [column[i + 1]] = parallel::update(w, 1, GRAIN, &|first, piece| {
                let range = first..first + piece.len();
                add_scaled(piece, -factor, &removed[range.clone()]);
                [dot(piece, &next[range])]
            });
        }
        let length = subtract_and_measure(w, column[k], &self.basis[k]);
        let size = column.iter().fold(length, |size, entry| size.hypot(*entry));
        for (i, &(cos, sin)) in self.rotations[..k].iter().enumerate() {
            let (upper, lower) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
        }
        let pivot = column[k].hypot(length);
        (pivot > 1e-15 * size).then(|| {
            let (cos, sin) = (column[k] / pivot, length / pivot);
            (self.rotations[k], column[k]) = ((cos, sin), pivot);
            self.projected[k + 1] = -sin * self.projected[k];
            self.projected[k] *= cos;
            length
        })
    }
}

impl Iteration for Gmres {
    fn cycle(&mut self, run: &mut KrylovRun<'_>, x: &mut [f64], w: &mut [f64]) -> Cycle {
        let mut length = norm(w);
        self.projected[0] = length;
        let (mut used, mut end) = (0, ControlFlow::Continue(()));
        while used < self.basis.len() && end.is_continue() {
            combine(&mut self.basis[used], w, |_, w| w / length);
            run.preconditioner
                .apply(&self.basis[used], &mut self.preconditioned);
            run.matrix.multiply(&self.preconditioned, w); // w = S M⁻¹ vₖ
            let Some(next_length) = self.extend(used, w) else {
                end = ControlFlow::Break(LinearStatus::Breakdown);
                break;
            };
            (length, used) = (next_length, used + 1);
            end = run.count(self.projected[used].abs());
        }

        // x += M⁻¹ V y, where y solves the triangular least-squares system.
        w.fill(0.0);
        for k in (0..used).rev() {
            let y = self.projected[k] / self.columns[k][k];
            for (entry, above) in self.projected[..k].iter_mut().zip(&self.columns[k]) {
                *entry -= y * above;
            }
            add_scaled(w, y, &self.basis[k]);
        }
        run.preconditioner.apply(w, &mut self.preconditioned);
        add_scaled(x, 1.0, &self.preconditioned);
        end
    }
}
