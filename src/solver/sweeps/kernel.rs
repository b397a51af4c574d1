//! The primal and the dual half of a sweep, on one row.
//!
//! A row of W pixels is cut into as many segments of M = ⌈W / lanes⌉ pixels as a vector has
//! lanes, and cell j holds pixel j of every segment. A pixel's right neighbour is then the same
//! lane of the next cell: every load is aligned, and only the ends of a row shift lanes.
//! A row of several channels is their rows one after the other.

use std::f64::consts::FRAC_1_SQRT_2;

use super::vector::Vector;

/// The cells that the dual half takes together.
pub const BATCH: usize = 16;

/// The variables at one pixel in each lane.
#[derive(Clone, Copy)]
pub struct Cell<V> {
    /// (u, w¹, w²).
    pub x: [V; 3],
    /// (λ¹, λ², μˣˣ, μʸʸ, √2 μˣʸ).
    pub y: [V; 5],
    /// f in plain denoising, else the data term's negative gradient.
    pub pull: V,
}

/// What a fixed point x₀ adds, where the cells hold x − x₀. Small steps then no longer vanish
/// beside x, and single precision goes a hundred times further.
#[derive(Clone, Copy)]
pub struct Anchor<V> {
    /// −a w₀. The cell's own pull is f − u₀.
    pub pull: [V; 2],
    /// B x₀.
    pub differences: [V; 5],
}

/// What all channels share at one pixel in each lane.
#[derive(Clone, Copy)]
pub struct Site<V> {
    /// 1 where the pixel has a right neighbour, else 0.
    pub inside: V,
    /// α₁ and α₀.
    pub radii: [V; 2],
}

/// The coefficients of one sweep:
///
/// ```text
/// d = −T (Ax − b + Bᵀy)     x̄ = x + (1 + θ) d     x += ρ d     y += ρ (P(y + Σ B x̄) − y)
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    /// T, for u and for w.
    pub primal: [f64; 2],
    /// Σ, for λ and for μ.
    pub dual: [f64; 2],
    /// θ.
    pub extrapolation: f64,
    /// ρ.
    pub relaxation: f64,
}

/// The row that a kernel works on.
#[derive(Clone, Copy)]
pub struct Row<'a, V> {
    pub sites: &'a [Site<V>],
    /// One for each cell, if the kernel is `ANCHORED`.
    pub anchors: &'a [Anchor<V>],
    /// 1 if there is a row below, else 0.
    pub has_below: f64,
}

/// The primal half for one channel: writes x̄ to `ahead`. `diagonal` is the part of A for u and w
/// that `pull` leaves out. With `MEASURE` nothing moves, x̄ = x, and the squares of res(u) and
/// res(w) are returned.
#[inline(always)]
pub fn descend<V: Vector, const MEASURE: bool, const ANCHORED: bool>(
    row: Row<'_, V>,
    (cells, above): (&mut [Cell<V>], &[Cell<V>]),
    ahead: &mut [[V; 3]],
    diagonal: [f64; 2],
    steps: &Steps,
) -> [V; 2] {
    let (last, last_site) = (cells[cells.len() - 1], row.sites[cells.len() - 1]);
    let constant = |value: f64| last.pull.splat(value);
    let (below, root_half) = (constant(row.has_below), constant(FRAC_1_SQRT_2));
    let (minus_own, minus_a) = (constant(-diagonal[0]), constant(-diagonal[1]));
    let (leap, stride) = (1.0 + steps.extrapolation, steps.relaxation);
    let leaps = [
        constant(leap * steps.primal[0]),
        constant(leap * steps.primal[1]),
    ];
    let strides = [
        constant(stride * steps.primal[0]),
        constant(stride * steps.primal[1]),
    ];

    // μˣˣ needs no mask: it stays zero in the last column.
    let mut left = [
        (last.y[0] * last_site.inside).previous_lanes(),
        last.y[2].previous_lanes(),
        (last.y[4] * last_site.inside).previous_lanes(),
    ];
    let mut squares = [constant(0.0); 2];
    let columns = cells.iter_mut().zip(above).zip(row.sites).zip(ahead);
    for (j, (((cell, above), site), ahead)) in columns.enumerate() {
        let Cell { x, y, pull } = *cell;
        let mut lift = [y[0], y[1]];
        if ANCHORED {
            lift = [y[0] + row.anchors[j].pull[0], y[1] + row.anchors[j].pull[1]];
        }
        let here = [y[0] * site.inside, y[2], y[4] * site.inside];
        let force = [
            minus_own.mul_add(x[0], pull) + (below.mul_add(y[1], here[0] - left[0]) - above.y[1]),
            root_half.mul_add(
                below * y[4] - above.y[4],
                minus_a.mul_add(x[1], lift[0]) + (here[1] - left[1]),
            ),
            root_half.mul_add(
                here[2] - left[2],
                minus_a.mul_add(x[2], lift[1]) + (y[3] - above.y[3]),
            ),
        ];
        left = here;
        if MEASURE {
            *ahead = x;
            squares = [
                force[0].mul_add(force[0], squares[0]),
                force[1].mul_add(force[1], force[2].mul_add(force[2], squares[1])),
            ];
        } else {
            for k in 0..3 {
                ahead[k] = leaps[k.min(1)].mul_add(force[k], x[k]);
                cell.x[k] = strides[k.min(1)].mul_add(force[k], x[k]);
            }
        }
    }
    squares
}

/// The constants of the dual half, as vectors.
#[derive(Clone, Copy)]
struct Ascent<V> {
    first: V,
    second: V,
    mixed: V,
    below: V,
    relaxation: V,
    one: V,
    tiny: V,
}

impl<V: Vector> Ascent<V> {
    /// `y + Σ B x̄`, from x̄ at the pixel, right of it and below it.
    #[inline(always)]
    fn trial(&self, y: &[V; 5], inside: V, [here, right, below]: [[V; 3]; 3]) -> [V; 5] {
        let dx = [right[0] - here[0], right[1] - here[1], right[2] - here[2]];
        let dy = [below[0] - here[0], below[1] - here[1], below[2] - here[2]];
        [
            self.first.mul_add(inside * dx[0] - here[1], y[0]),
            self.first.mul_add(self.below * dy[0] - here[2], y[1]),
            (self.second * inside).mul_add(dx[1], y[2]),
            (self.second * self.below).mul_add(dy[2], y[3]),
            self.mixed
                .mul_add(self.below.mul_add(dy[1], inside * dx[2]), y[4]),
        ]
    }

    /// `y + Σ B x₀`.
    #[inline(always)]
    fn anchored(&self, mut y: [V; 5], anchor: &Anchor<V>) -> [V; 5] {
        for (k, y) in y.iter_mut().enumerate() {
            let step = if k < 2 { self.first } else { self.second };
            *y = step.mul_add(anchor.differences[k], *y);
        }
        y
    }

    /// The factors that project λ and μ, from their squared lengths.
    #[inline(always)]
    fn shrink(&self, squares: [V; 2], site: &Site<V>) -> [V; 2] {
        [
            (site.radii[0] * squares[0].reciprocal_root()).min(self.one),
            (site.radii[1] * squares[1].reciprocal_root()).min(self.one),
        ]
    }

    /// Moves y towards the projected trial, or with `MEASURE` adds the distance to `squares`.
    #[inline(always)]
    fn finish<const MEASURE: bool>(
        &self,
        y: &mut [V; 5],
        trial: [V; 5],
        shrink: [V; 2],
        squares: &mut [V; 2],
    ) {
        let mut change = trial;
        for k in 0..5 {
            change[k] = shrink[usize::from(k >= 2)] * trial[k] - y[k];
        }
        if MEASURE {
            *squares = add_squares(*squares, change);
        } else {
            for k in 0..5 {
                y[k] = self.relaxation.mul_add(change[k], y[k]);
            }
        }
    }
}

#[inline(always)]
fn add_squares<V: Vector>(sums: [V; 2], z: [V; 5]) -> [V; 2] {
    [
        z[0].mul_add(z[0], z[1].mul_add(z[1], sums[0])),
        z[2].mul_add(z[2], z[3].mul_add(z[3], z[4].mul_add(z[4], sums[1]))),
    ]
}

/// The dual half for all channels, from x̄ on this row and the next; each channel's x̄ ends with one
/// spare cell. With `MEASURE` nothing moves, and the squares of res(λ) and res(μ) are returned.
#[inline(always)]
pub fn ascend<V: Vector, const MEASURE: bool, const ANCHORED: bool>(
    row: Row<'_, V>,
    cells: &mut [Cell<V>],
    (ahead, ahead_below): (&mut [[V; 3]], &[[V; 3]]),
    trials: &mut [[[V; 5]; BATCH]],
    steps: &Steps,
) -> [V; 2] {
    let (length, any) = (row.sites.len(), row.sites[0].inside);
    let ascent = Ascent {
        first: any.splat(steps.dual[0]),
        second: any.splat(steps.dual[1]),
        mixed: any.splat(steps.dual[1] * FRAC_1_SQRT_2),
        below: any.splat(row.has_below),
        relaxation: any.splat(steps.relaxation),
        one: any.splat(1.0),
        tiny: any.splat(V::TINY),
    };
    for channel in ahead.chunks_exact_mut(length + 1) {
        channel[length] = [
            channel[0][0].next_lanes(),
            channel[0][1].next_lanes(),
            channel[0][2].next_lanes(),
        ];
    }
    let mut squares = [any.splat(0.0); 2];
    // From a load to its store, a cell's chain of operations is longer than the processor looks
    // ahead. Three short loops over a few cells keep several chains in flight.
    for (first, sites) in (0..).step_by(BATCH).zip(row.sites.chunks(BATCH)) {
        let count = sites.len();
        let mut factors = [[ascent.tiny; 2]; BATCH];
        let factors = &mut factors[..count];
        for (channel, trials) in trials.iter_mut().enumerate() {
            let cells = &cells[channel * length + first..][..count];
            let ahead = &ahead[channel * (length + 1) + first..][..=count];
            let below = &ahead_below[channel * (length + 1) + first..][..count];
            for j in 0..count {
                let around = [ahead[j], ahead[j + 1], below[j]];
                let mut y = cells[j].y;
                if ANCHORED {
                    y = ascent.anchored(y, &row.anchors[channel * length + first + j]);
                }
                trials[j] = ascent.trial(&y, sites[j].inside, around);
                factors[j] = add_squares(factors[j], trials[j]);
            }
        }
        for (factor, site) in factors.iter_mut().zip(sites) {
            *factor = ascent.shrink(*factor, site);
        }
        for (channel, trials) in trials.iter().enumerate() {
            let cells = &mut cells[channel * length + first..][..count];
            for ((cell, trial), factor) in cells.iter_mut().zip(trials).zip(&*factors) {
                ascent.finish::<MEASURE>(&mut cell.y, *trial, *factor, &mut squares);
            }
        }
    }
    squares
}
