//! The step in u on one channel of one line, where the data term is not just ½‖u − f‖².
//!
//! [`primal_step`](super::kernel::primal_step) has left the negative gradient on u in `ahead`, in
//! the place of ū. Each function here reads it from there.

use super::kernel::{Divergence, LineContext, Neighbourhood, PackedPixel};
use super::vector::Vector;
use crate::model::RESIDUAL_CONSTANT;
use crate::model::loss::{Datum, Loss};
use crate::solver::sweeps::steps::Steps;

/// Adds −ν∇ᵀ∇u to the negative gradient, and copies u to `own`. The lines `before` this one along y
/// and z have moved already, so their u comes from such copies; `None` is beyond an edge.
pub fn add_smoothing<V: Vector, const X: usize, const Y: usize>(
    line: LineContext<'_, V, X, Y>,
    nu: f64,
    packs: &[PackedPixel<V, X, Y>],
    after: [&[PackedPixel<V, X, Y>]; 2],
    own: &mut [V],
    before: [Option<&[V]>; 2],
    ahead: &mut [[V; X]],
) {
    let (count, any) = (packs.len(), packs[0].data);
    any.enable(
        #[inline(always)]
        move || {
            let (own, shared) = (&mut own[..count], &line.shared[..count]);
            (own.iter_mut().zip(packs)).for_each(|(own, pack)| *own = pack.x[0]);
            let (own, ahead) = (&*own, &mut ahead[..count]);
            let before = [0, 1].map(|axis| &before[axis].unwrap_or(own)[..count]);
            let after = [&after[0][..count], &after[1][..count]];
            let factors = line.gains.map(|gain| nu * gain * gain);
            let (nu, factors) = (
                any.splat(nu * line.gain_x),
                [any.splat(factors[0]), any.splat(factors[1])],
            );
            let wrapped = own[0].next_lanes();
            let mut left = (shared[count - 1].inside * (wrapped - own[count - 1])).previous_lanes();
            for j in 0..count {
                let right = shared[j].inside * (*own.get(j + 1).unwrap_or(&wrapped) - own[j]);
                let mut descent = nu.mul_add(right - left, ahead[j][0]);
                for axis in 0..X - 2 {
                    let second_difference =
                        (before[axis][j] - own[j]) + (after[axis][j].x[0] - own[j]);
                    descent = factors[axis].mul_add(second_difference, descent);
                }
                (ahead[j][0], left) = (descent, right);
            }
        },
    );
}

/// Steps to the prox of the data term within the bounds. Without `steps` nothing moves, and the
/// square of res(u) is returned: the move of a short step, over its length.
pub fn by_prox<V: Vector, const X: usize, const Y: usize, L: Loss>(
    packs: &mut [PackedPixel<V, X, Y>],
    weights: &[V],
    bounds: [f64; 2],
    ahead: &mut [[V; X]],
    steps: Option<&Steps>,
) -> V {
    let any = packs[0].data;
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
            for ((pack, ahead), &weight) in packs.iter_mut().zip(ahead).zip(weights) {
                let (u, f) = (pack.x[0], pack.data);
                let offset = if L::IS_RELATIVE { f } else { zero };
                let s = L::prox(
                    step.mul_add(ahead[0], u - offset),
                    step,
                    Datum { f, weight },
                );
                let change = (s + offset).max(least).min(greatest) - u;
                (ahead[0], pack.x[0]) = (reach.mul_add(change, u), relaxation.mul_add(change, u));
                square = change.mul_add(change, square);
            }
            square / (step * step)
        },
    )
}

/// Takes a step that was found elsewhere.
pub fn by_increment<V: Vector, const X: usize, const Y: usize>(
    packs: &mut [PackedPixel<V, X, Y>],
    increment: &[V],
    ahead: &mut [[V; X]],
    steps: &Steps,
) {
    let any = packs[0].data;
    any.enable(
        #[inline(always)]
        move || {
            let reach = any.splat(1.0 + steps.extrapolation);
            let relaxation = any.splat(steps.relaxation);
            for ((pack, ahead), &change) in packs.iter_mut().zip(ahead).zip(increment) {
                let u = pack.x[0];
                (ahead[0], pack.x[0]) = (reach.mul_add(change, u), relaxation.mul_add(change, u));
            }
        },
    );
}

/// The square of res(u), where the packs hold the rest of the negative gradient.
pub fn measure_descent<V: Vector, const X: usize, const Y: usize>(
    packs: &[PackedPixel<V, X, Y>],
    ahead: &mut [[V; X]],
) -> V {
    let any = packs[0].data;
    any.enable(
        #[inline(always)]
        move || {
            let mut square = any.splat(0.0);
            for (pack, ahead) in packs.iter().zip(ahead) {
                let descent = std::mem::replace(&mut ahead[0], pack.x[0]) + pack.data;
                square = descent.mul_add(descent, square);
            }
            square
        },
    )
}

/// `values` comes with the change in the gradient that the packs hold, and leaves with the whole
/// negative gradient on u, both over `curvature`.
pub fn exchange_descent<V: Vector, const X: usize, const Y: usize>(
    line: LineContext<'_, V, X, Y>,
    Neighbourhood { packs, before }: Neighbourhood<'_, PackedPixel<V, X, Y>>,
    values: &mut [V],
    curvature: f64,
) {
    let (count, any) = (packs.len(), packs[0].data);
    any.enable(
        #[inline(always)]
        move || {
            let (values, shared) = (&mut values[..count], &line.shared[..count]);
            let before = [&before[0][..count], &before[1][..count]];
            let (inward, outward) = (any.splat(-curvature), any.splat(curvature.recip()));
            let mut divergence = Divergence::new(&line, packs);
            for j in 0..count {
                let pack = &mut packs[j];
                pack.data = inward.mul_add(values[j], pack.data);
                let (inside, before) = (shared[j].inside, [&before[0][j], &before[1][j]]);
                values[j] = outward * divergence.next(0, pack.data, &pack.y, inside, before);
            }
        },
    );
}
