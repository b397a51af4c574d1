//! The step in u on one channel of one line, where the data term is not just ½‖u − f‖².
//!
//! Each function finds the force on u where [`descend`](super::kernel::descend) left it, in place of ū.

use super::kernel::{Cell, Context, Divergence};
use super::vector::Vector;
use crate::model::RESIDUAL_CONSTANT;
use crate::model::loss::{Datum, Loss};
use crate::solver::sweeps::steps::Steps;

/// Adds −ν∇ᵀ∇u to the force, and keeps u in `own`. Along y and z, u comes from a copy of the line
/// `before`, which has moved since, and from the line `after`; `None` is beyond an edge.
pub fn add_smoothing<V: Vector, const X: usize, const Y: usize>(
    (line, nu): (Context<'_, V, X, Y>, f64),
    (cells, after): (&[Cell<V, X, Y>], [&[Cell<V, X, Y>]; 2]),
    (own, before): (&mut [V], [Option<&[V]>; 2]),
    ahead: &mut [[V; X]],
) {
    let (count, any) = (cells.len(), cells[0].data);
    any.enable(
        #[inline(always)]
        move || {
            let (own, shared) = (&mut own[..count], &line.shared[..count]);
            (own.iter_mut().zip(cells)).for_each(|(own, cell)| *own = cell.x[0]);
            let (own, ahead) = (&*own, &mut ahead[..count]);
            let before = [0, 1].map(|axis| &before[axis].unwrap_or(own)[..count]);
            let after = [&after[0][..count], &after[1][..count]];
            let factors = line.gains.map(|gain| nu * gain * gain);
            let (nu, factors) = (
                any.splat(nu),
                [any.splat(factors[0]), any.splat(factors[1])],
            );
            let wrapped = own[0].next_lanes();
            let mut left = (shared[count - 1].inside * (wrapped - own[count - 1])).previous_lanes();
            for j in 0..count {
                let right = shared[j].inside * (*own.get(j + 1).unwrap_or(&wrapped) - own[j]);
                let mut force = nu.mul_add(right - left, ahead[j][0]);
                for axis in 0..X - 2 {
                    let bend = (before[axis][j] - own[j]) + (after[axis][j].x[0] - own[j]);
                    force = factors[axis].mul_add(bend, force);
                }
                (ahead[j][0], left) = (force, right);
            }
        },
    );
}

/// Steps to the prox of the data term within the bounds. Without `steps` nothing moves, and the
/// square of res(u) is returned: the move of a short step, over its length.
pub fn by_prox<V: Vector, const X: usize, const Y: usize, L: Loss>(
    cells: &mut [Cell<V, X, Y>],
    (weights, bounds): (&[V], [f64; 2]),
    ahead: &mut [[V; X]],
    steps: Option<&Steps>,
) -> V {
    let any = cells[0].data;
    let [step, reach, relaxation] = match steps {
        Some(steps) => [steps.primal[0], 1.0 + steps.extrapolation, steps.relaxation],
        None => [RESIDUAL_CONSTANT.recip(), 0.0, 0.0],
    };
    any.enable(
        #[inline(always)]
        move || {
            let (zero, least, greatest) =
                (any.splat(0.0), any.splat(bounds[0]), any.splat(bounds[1]));
            let (step, reach, relaxation) =
                (any.splat(step), any.splat(reach), any.splat(relaxation));
            let mut square = zero;
            for ((cell, ahead), &weight) in cells.iter_mut().zip(ahead).zip(weights) {
                let (u, f) = (cell.x[0], cell.data);
                let offset = if L::IS_RELATIVE { f } else { zero };
                let s = L::prox(
                    step.mul_add(ahead[0], u - offset),
                    step,
                    Datum { f, weight },
                );
                let change = (s + offset).max(least).min(greatest) - u;
                (ahead[0], cell.x[0]) = (reach.mul_add(change, u), relaxation.mul_add(change, u));
                square = change.mul_add(change, square);
            }
            square / (step * step)
        },
    )
}

/// Takes a step that was found elsewhere.
pub fn by_increment<V: Vector, const X: usize, const Y: usize>(
    cells: &mut [Cell<V, X, Y>],
    increment: &[V],
    ahead: &mut [[V; X]],
    steps: &Steps,
) {
    let any = cells[0].data;
    any.enable(
        #[inline(always)]
        move || {
            let reach = any.splat(1.0 + steps.extrapolation);
            let relaxation = any.splat(steps.relaxation);
            for ((cell, ahead), &change) in cells.iter_mut().zip(ahead).zip(increment) {
                let u = cell.x[0];
                (ahead[0], cell.x[0]) = (reach.mul_add(change, u), relaxation.mul_add(change, u));
            }
        },
    );
}

/// The square of res(u), where the cells hold the rest of the force.
pub fn measure_force<V: Vector, const X: usize, const Y: usize>(
    cells: &[Cell<V, X, Y>],
    ahead: &mut [[V; X]],
) -> V {
    let any = cells[0].data;
    any.enable(
        #[inline(always)]
        move || {
            let mut square = any.splat(0.0);
            for (cell, ahead) in cells.iter().zip(ahead) {
                let force = std::mem::replace(&mut ahead[0], cell.x[0]) + cell.data;
                square = force.mul_add(force, square);
            }
            square
        },
    )
}

/// `values` comes with the change in the gradient that the cells hold, and leaves with the whole
/// force on u, both over `curvature`.
pub fn exchange_force<V: Vector, const X: usize, const Y: usize>(
    line: Context<'_, V, X, Y>,
    (cells, before): (&mut [Cell<V, X, Y>], [&[Cell<V, X, Y>]; 2]),
    values: &mut [V],
    curvature: f64,
) {
    let (count, any) = (cells.len(), cells[0].data);
    any.enable(
        #[inline(always)]
        move || {
            let (values, shared) = (&mut values[..count], &line.shared[..count]);
            let before = [&before[0][..count], &before[1][..count]];
            let (inward, outward) = (any.splat(-curvature), any.splat(curvature.recip()));
            let mut divergence = Divergence::new(&line, cells);
            for j in 0..count {
                let cell = &mut cells[j];
                cell.data = inward.mul_add(values[j], cell.data);
                let (own, before) = ((&cell.y, shared[j].inside), [&before[0][j], &before[1][j]]);
                values[j] = outward * divergence.next((0, cell.data), own, before);
            }
        },
    );
}
