//! The primal and the dual step of a sweep, on one line.
//!
//! A line of W pixels is cut into as many segments of M = ⌈W / lanes⌉ pixels as a vector has
//! lanes, and pack j holds pixel j of every segment. A pixel's right neighbour is then the same
//! lane of the next pack: every load is aligned, and only the ends of a line shift lanes.
//! A line of several channels is their lines one after the other.
//!
//! A sample has X unknowns and Y multipliers: 3 and 5 in a plane, 4 and 9 in a volume. Every loop
//! over them is unrolled.

use std::f64::consts::FRAC_1_SQRT_2;

use super::vector::Vector;
use crate::solver::sweeps::steps::Steps;

/// The packs that the dual step takes together.
pub const BATCH: usize = 16;

/// The variables at one pixel in each lane.
#[derive(Clone, Copy)]
pub struct PackedPixel<V, const X: usize, const Y: usize> {
    /// u and w.
    pub x: [V; X],
    /// λ and μ.
    pub y: [V; Y],
    /// f, or where u steps in a metric the negative gradient of all that is not the regularizer.
    pub data: V,
}

/// Defect correction: the packs hold x − x₀ for a fixed x₀, and this holds the terms in x₀. Small
/// steps are then not rounded away beside x, so single precision reaches a residual 100 times smaller.
#[derive(Clone, Copy)]
pub struct Defect<V, const X: usize, const Y: usize> {
    /// b − Ax₀.
    pub descent: [V; X],
    /// Bx₀.
    pub rows: [V; Y],
}

/// What all channels share at one pixel in each lane.
#[derive(Clone, Copy)]
pub struct Shared<V> {
    /// The factor on the difference along x, or 0 where the pixel has no right neighbour.
    pub inside: V,
    /// α₁ and α₀.
    pub radii: [V; 2],
}

/// The packs of one channel of a line, and those of the lines before it along y and z.
pub struct Neighbourhood<'a, P> {
    pub packs: &'a mut [P],
    pub before: [&'a [P]; 2],
}

/// The line that a kernel works on.
#[derive(Clone, Copy)]
pub struct LineContext<'a, V, const X: usize, const Y: usize> {
    pub shared: &'a [Shared<V>],
    /// One for each pack, under defect correction (`CORRECTS`).
    pub defects: &'a [Defect<V, X, Y>],
    /// The factors on the differences along x, and along y and z. `onward` is `gains`, but 0 where
    /// no line follows.
    pub gain_x: f64,
    pub gains: [f64; 2],
    pub onward: [f64; 2],
    pub tikhonov: f64,
}

/// The multiplier that the difference of an unknown along an axis meets.
#[inline(always)]
const fn multiplier(dimensions: usize, unknown: usize, axis: usize) -> usize {
    match unknown {
        0 => axis,
        _ if unknown == axis + 1 => dimensions + axis,
        _ => 2 * dimensions + unknown + axis - 2,
    }
}

#[inline(always)]
const fn is_mixed(unknown: usize, axis: usize) -> bool {
    unknown != 0 && unknown != axis + 1
}

/// `factor · gains`, for the plain and for the mixed components.
#[inline(always)]
fn coefficients<V: Vector>(any: V, factor: f64, gains: [f64; 2]) -> [[V; 2]; 2] {
    let mixed = factor * FRAC_1_SQRT_2;
    [
        [any.splat(factor * gains[0]), any.splat(mixed * gains[0])],
        [any.splat(factor * gains[1]), any.splat(mixed * gains[1])],
    ]
}

/// Computes −Dᵀy for the differences D of each unknown, pack after pack from the left.
pub struct Divergence<V, const X: usize> {
    left: [V; X],
    root_half: V,
    own: [[V; 2]; 2],
    before: [[V; 2]; 2],
}

impl<V: Vector, const X: usize> Divergence<V, X> {
    #[inline(always)]
    pub fn new<const Y: usize>(
        line: &LineContext<'_, V, X, Y>,
        packs: &[PackedPixel<V, X, Y>],
    ) -> Self {
        let (last, inside) = (&packs[packs.len() - 1], line.shared[packs.len() - 1].inside);
        let mut left = [inside; X];
        for (k, left) in left.iter_mut().enumerate() {
            *left = (last.y[multiplier(X - 1, k, 0)] * inside).previous_lanes();
        }
        Self {
            left,
            root_half: inside.splat(FRAC_1_SQRT_2),
            own: coefficients(inside, 1.0, line.onward),
            before: coefficients(inside, -1.0, line.gains),
        }
    }

    /// `start` plus that of unknown k at the next pack, whose multipliers are `y`.
    #[inline(always)]
    pub fn next<const Y: usize>(
        &mut self,
        k: usize,
        start: V,
        y: &[V; Y],
        inside: V,
        before: [&PackedPixel<V, X, Y>; 2],
    ) -> V {
        let here = y[multiplier(X - 1, k, 0)] * inside;
        let along_x = here - std::mem::replace(&mut self.left[k], here);
        let mut sum = match is_mixed(k, 0) {
            true => self.root_half.mul_add(along_x, start),
            false => along_x + start,
        };
        for axis in 1..X - 1 {
            let (at, mixed) = (multiplier(X - 1, k, axis), usize::from(is_mixed(k, axis)));
            sum = self.own[axis - 1][mixed].mul_add(y[at], sum);
            sum = self.before[axis - 1][mixed].mul_add(before[axis - 1].y[at], sum);
        }
        sum
    }
}

/// The primal step for one channel, given the lines before it along y and z: writes x̄ to `ahead`.
/// The data term is ½‖u − f‖², or with `OPEN` left to the caller, who finds −∇ᵀλ in place of ū.
/// With `MEASURE` nothing moves, x̄ = x, and the squares of res(u) and res(w) are returned.
pub fn primal_step<
    V: Vector,
    const X: usize,
    const Y: usize,
    const MEASURE: bool,
    const CORRECTS: bool,
    const OPEN: bool,
>(
    line: LineContext<'_, V, X, Y>,
    Neighbourhood { packs, before }: Neighbourhood<'_, PackedPixel<V, X, Y>>,
    ahead: &mut [[V; X]],
    steps: &Steps,
) -> [V; 2] {
    let any = packs[0].data;
    any.enable(
        #[inline(always)]
        move || {
            let count = packs.len();
            let (shared, ahead) = (&line.shared[..count], &mut ahead[..count]);
            let before = [&before[0][..count], &before[1][..count]];
            let defects = &line.defects[..if CORRECTS { count } else { 0 }];
            let (zero, minus_a) = (any.splat(0.0), any.splat(-line.tikhonov));
            let [of_u, of_w] = steps.primal;
            let (reach, relaxation) = (1.0 + steps.extrapolation, steps.relaxation);
            let extrapolated = [any.splat(reach * of_u), any.splat(reach * of_w)];
            let relaxed = [any.splat(relaxation * of_u), any.splat(relaxation * of_w)];
            let mut divergence = Divergence::new(&line, packs);
            let mut squares = [zero; 2];
            for j in 0..count {
                let PackedPixel { x, y, data } = packs[j];
                let mut descent = x;
                for k in 0..X {
                    let own = match (k, CORRECTS) {
                        (0, _) if OPEN => zero,
                        (0, false) => data - x[0],
                        (0, true) => defects[j].descent[0] - x[0],
                        (_, false) => minus_a.mul_add(x[k], y[k - 1]),
                        (_, true) => minus_a.mul_add(x[k], y[k - 1] + defects[j].descent[k]),
                    };
                    let before = [&before[0][j], &before[1][j]];
                    descent[k] = divergence.next(k, own, &y, shared[j].inside, before);
                }
                for k in 0..X {
                    let kind = usize::from(k > 0);
                    if OPEN && k == 0 {
                        ahead[j][0] = descent[0];
                    } else if MEASURE {
                        ahead[j][k] = x[k];
                        squares[kind] = descent[k].mul_add(descent[k], squares[kind]);
                    } else {
                        ahead[j][k] = extrapolated[kind].mul_add(descent[k], x[k]);
                        packs[j].x[k] = relaxed[kind].mul_add(descent[k], x[k]);
                    }
                }
            }
            squares
        },
    )
}

/// The constants of the dual step, as vectors.
struct DualStep<V> {
    /// The steps of λ and μ, and that of μ over √2.
    steps: [V; 3],
    onward: [V; 2],
    /// The step of μ times `onward`, for the plain and for the mixed components.
    of_mu: [[V; 2]; 2],
}

impl<V: Vector> DualStep<V> {
    /// `y + Σ B x̄`, from x̄ at the pixel and at the next one along each axis.
    #[inline(always)]
    fn trial<const X: usize, const Y: usize>(
        &self,
        mut y: [V; Y],
        inside: V,
        here: &[V; X],
        next: [&[V; X]; 3],
    ) -> [V; Y] {
        for axis in 0..X - 1 {
            let exists = if axis == 0 {
                inside
            } else {
                self.onward[axis - 1]
            };
            let first_order = exists * (next[axis][0] - here[0]) - here[1 + axis];
            y[axis] = self.steps[0].mul_add(first_order, y[axis]);
            for k in 1..X {
                let (at, mixed) = (multiplier(X - 1, k, axis), usize::from(is_mixed(k, axis)));
                let step = match axis {
                    0 => self.steps[1 + mixed] * inside,
                    _ => self.of_mu[axis - 1][mixed],
                };
                y[at] = step.mul_add(next[axis][k] - here[k], y[at]);
            }
        }
        y
    }
}

/// Adds the squares of λ to the first sum, and those of μ to the second.
#[inline(always)]
fn add_squares<V: Vector, const X: usize, const Y: usize>(mut sums: [V; 2], y: &[V; Y]) -> [V; 2] {
    for (k, &y) in y.iter().enumerate() {
        let term = usize::from(k + 1 >= X);
        sums[term] = y.mul_add(y, sums[term]);
    }
    sums
}

/// The dual step for all channels, from x̄ on this line and on the next ones along y and z. Each
/// channel's x̄ ends with a copy of its first pack, shifted by one lane.
/// With `MEASURE` nothing moves, and the squares of res(λ) and res(μ) are returned.
pub fn dual_step<
    V: Vector,
    const X: usize,
    const Y: usize,
    const MEASURE: bool,
    const CORRECTS: bool,
>(
    line: LineContext<'_, V, X, Y>,
    packs: &mut [PackedPixel<V, X, Y>],
    ahead: [&[[V; X]]; 3],
    trials: &mut [[[V; Y]; BATCH]],
    steps: &Steps,
) -> [V; 2] {
    let (length, any) = (line.shared.len(), line.shared[0].inside);
    any.enable(
        #[inline(always)]
        move || {
            let [first, second] = steps.dual;
            let mixed = second * FRAC_1_SQRT_2;
            let dual = DualStep {
                steps: [any.splat(first), any.splat(second), any.splat(mixed)],
                onward: [any.splat(line.onward[0]), any.splat(line.onward[1])],
                of_mu: coefficients(any, second, line.onward),
            };
            let (one, relaxation) = (any.splat(1.0), any.splat(steps.relaxation));
            let mut squares = [any.splat(0.0); 2];
            // From a load to its store, a pack's chain of operations is longer than the processor
            // looks ahead. Three short loops over a few packs keep several chains in flight.
            for (first, shared) in (0..).step_by(BATCH).zip(line.shared.chunks(BATCH)) {
                let count = shared.len();
                let mut factors = [[any.splat(V::TINY); 2]; BATCH];
                let factors = &mut factors[..count];
                for (channel, trials) in trials.iter_mut().enumerate() {
                    let (pack, place) = (channel * length + first, channel * (length + 1) + first);
                    let (packs, here) = (&packs[pack..][..count], &ahead[0][place..][..=count]);
                    let next = [&ahead[1][place..][..count], &ahead[2][place..][..count]];
                    for j in 0..count {
                        let mut y = packs[j].y;
                        if CORRECTS {
                            let rows = &line.defects[pack + j].rows;
                            for k in 0..Y {
                                y[k] = dual.steps[usize::from(k + 1 >= X)].mul_add(rows[k], y[k]);
                            }
                        }
                        let after = [&here[j + 1], &next[0][j], &next[1][j]];
                        trials[j] = dual.trial(y, shared[j].inside, &here[j], after);
                        factors[j] = add_squares::<V, X, Y>(factors[j], &trials[j]);
                    }
                }
                for (factor, Shared { radii, .. }) in factors.iter_mut().zip(shared) {
                    *factor = [
                        (radii[0] * factor[0].reciprocal_root()).min(one),
                        (radii[1] * factor[1].reciprocal_root()).min(one),
                    ];
                }
                for (channel, trials) in trials.iter().enumerate() {
                    let packs = &mut packs[channel * length + first..][..count];
                    for ((pack, trial), factor) in packs.iter_mut().zip(trials).zip(&*factors) {
                        let mut change = *trial;
                        for k in 0..Y {
                            change[k] = factor[usize::from(k + 1 >= X)] * trial[k] - pack.y[k];
                            if !MEASURE {
                                pack.y[k] = relaxation.mul_add(change[k], pack.y[k]);
                            }
                        }
                        if MEASURE {
                            squares = add_squares::<V, X, Y>(squares, &change);
                        }
                    }
                }
            }
            squares
        },
    )
}
