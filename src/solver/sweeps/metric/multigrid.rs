//! One V-cycle as the metric, where K = I and the data has holes.
//!
//! Grids are cell-centred, with linear interpolation and one damped Jacobi step before and after.
//! A coarse matrix has lumped masses and the same five or seven points, and lies above Galerkin's.
//! So the cycle never overshoots: its M lies above the matrix that it stands for.

use super::inverse::{Accuracy, Coefficients, MetricInverse};
use crate::model::{Domain, Model, add_laplacian};
use crate::parallel::{self, GRAIN, combine, vectorized};

const JACOBI_DAMPING: f64 = 0.8;
/// The shares of the nearer and the farther coarse pixel in a fine one.
const SHARES: [f32; 2] = [0.75, 0.25];

pub struct Multigrid {
    levels: Vec<Level>,
    coefficients: Coefficients,
}

struct Level {
    domain: Domain,
    /// The factor on the Laplacian.
    stiffness: f64,
    /// The data weights of each channel, and 1, summed over each pixel.
    weights: Vec<Vec<f32>>,
    areas: Vec<f32>,
    /// For each channel, the diagonal without the Laplacian's.
    masses: Vec<Vec<f32>>,
    /// The solution before the last Jacobi step, and the residual.
    rough: Vec<f32>,
    residual: Vec<f32>,
    /// The right-hand side and the solution of the next level.
    coarse: [Vec<f32>; 2],
}

impl Multigrid {
    /// A `dualised` data term has the same step wherever it has a weight.
    pub fn new(model: &Model, dualised: bool) -> Self {
        let weight = |c: f64| match dualised {
            true => f32::from(c > 0.0),
            false => (model.data.factor * c) as f32,
        };
        let planes = (model.channels.iter()).map(|channel| {
            (0..model.pixels())
                .map(|at| weight(channel.weight(at)))
                .collect()
        });
        let ones = vec![1.0; model.pixels()];
        let mut levels = vec![Level::new(model.layout.domain, 1.0, planes.collect(), ones)];
        while let Some(fine) = levels.last().filter(|level| level.domain.pixels() > 1) {
            let summed = |plane: &Vec<f32>| {
                let mut coarse = fine.coarse[0].clone();
                restrict(&fine.domain, plane, &mut coarse);
                coarse
            };
            // A difference doubles, and stands for 2 fine ones along each axis that is halved.
            let halved = fine.domain.lengths().iter().filter(|&&n| n > 1).count();
            let stiffness = fine.stiffness * f64::from(1 << halved) / 4.0;
            let (weights, areas) = (fine.weights.iter().map(summed), summed(&fine.areas));
            levels.push(Level::new(
                fine.domain.halved(),
                stiffness,
                weights.collect(),
                areas,
            ));
        }
        Self {
            levels,
            coefficients: Coefficients::default(),
        }
    }
}

impl MetricInverse for Multigrid {
    fn accuracy(&self) -> Accuracy {
        Accuracy::Above
    }

    fn apply(&mut self, of: Coefficients, channel: usize, descent: &[f32], increment: &mut [f32]) {
        if std::mem::replace(&mut self.coefficients, of) != of {
            let (fit, mass) = (of.fit as f32, of.mass as f32);
            for level in &mut self.levels {
                level.masses.clone_from(&level.weights);
                for masses in &mut level.masses {
                    combine(masses, &level.areas, |c, area| fit * c + mass * area);
                }
            }
        }
        cycle(&mut self.levels, channel, of.diffusion, descent, increment);
    }
}

impl Level {
    fn new(domain: Domain, stiffness: f64, weights: Vec<Vec<f32>>, areas: Vec<f32>) -> Self {
        Self {
            domain,
            stiffness,
            weights,
            masses: Vec::new(),
            rough: areas.clone(),
            residual: areas.clone(),
            areas,
            coarse: [(); 2].map(|()| vec![0.0; domain.halved().pixels()]),
        }
    }
}

fn cycle(levels: &mut [Level], channel: usize, diffusion: f64, rhs: &[f32], out: &mut [f32]) {
    let [level, coarser @ ..] = levels else {
        return;
    };
    let (domain, masses, factor) = (
        &level.domain,
        &level.masses[channel],
        diffusion * level.stiffness,
    );
    let long_axes = domain.axes().filter(|&axis| domain.lengths()[axis] > 1);
    let diagonal: f64 = long_axes.map(|axis| 2.0 * domain.gain(axis).powi(2)).sum();
    let (diagonal, width) = ((factor * diagonal / JACOBI_DAMPING) as f32, domain.width());
    // The Jacobi step for the residual in `values`, added to `from`.
    let jacobi = |first: usize, values: &mut [f32], from: Option<&[f32]>| {
        vectorized(
            #[inline(always)]
            || {
                (values.iter_mut().zip(&masses[first..]))
                    .for_each(|(r, mass)| *r /= mass + diagonal);
                let from = from.map_or(&[][..], |from| &from[first..]);
                (values.iter_mut().zip(from)).for_each(|(step, x)| *step += x);
            },
        )
    };
    let residual = |x: &[f32], line: usize, out: &mut [f32]| {
        let at = |line: usize| &x[line * width..][..width];
        let parts = (rhs[line * width..].iter().zip(&masses[line * width..])).zip(at(line));
        vectorized(
            #[inline(always)]
            || {
                (out.iter_mut().zip(parts))
                    .for_each(|(out, ((rhs, mass), x))| *out = rhs - mass * x);
                let beside = |axis| domain.lines_beside(line, axis).map(|line| line.map(at));
                add_laplacian(domain, -factor, at(line), beside, out);
            },
        )
    };
    parallel::update(&mut level.rough, 1, GRAIN, &|first, x| {
        x.copy_from_slice(&rhs[first..][..x.len()]);
        jacobi(first, x, None);
        []
    });
    if !coarser.is_empty() {
        let (rough, [coarse_rhs, correction]) = (&mut level.rough, &mut level.coarse);
        parallel::for_each_unit(&mut level.residual, width, |line, r| {
            residual(rough, line, r)
        });
        restrict(domain, &level.residual, coarse_rhs);
        cycle(coarser, channel, diffusion, coarse_rhs, correction);
        interpolate(domain, correction, rough);
    }
    parallel::for_each_unit(out, width, |line, out| {
        residual(&level.rough, line, out);
        jacobi(line * width, out, Some(&level.rough));
    });
}

/// The two coarse pixels along an axis that make up a fine one.
fn parents(at: usize, coarse_length: usize) -> [usize; 2] {
    let farther = match at % 2 {
        0 => (at / 2).saturating_sub(1),
        _ => (at / 2 + 1).min(coarse_length - 1),
    };
    [at / 2, farther]
}

/// The share of a coarse pixel in a fine one along an axis.
#[inline(always)]
fn share(coarse: usize, fine: usize, coarse_length: usize) -> f32 {
    let [nearer, farther] = parents(fine, coarse_length);
    SHARES[0] * f32::from(nearer == coarse) + SHARES[1] * f32::from(farther == coarse)
}

/// Sets `sum` to the lines of `plane` near y and z, each times `weight(axis, coordinate)` for both.
#[inline(always)]
fn blend(
    domain: &Domain,
    plane: &[f32],
    near: [std::ops::Range<usize>; 2],
    weight: impl Fn(usize, usize) -> f32,
    sum: &mut [f32],
) {
    sum.fill(0.0);
    for z in near[1].start..near[1].end.min(domain.lengths()[2]) {
        for y in near[0].start..near[0].end.min(domain.lengths()[1]) {
            let (weight, line) = (
                weight(1, y) * weight(2, z),
                &plane[domain.pixel([0, y, z])..],
            );
            if weight > 0.0 {
                (sum.iter_mut().zip(line)).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
}

/// `fine += P coarse`.
fn interpolate(domain: &Domain, coarse: &[f32], fine: &mut [f32]) {
    let (halved, width) = (domain.halved(), domain.width());
    let (lengths, count) = (halved.lengths(), halved.width());
    parallel::update(fine, width, GRAIN, &|first, lines| {
        // With its ends repeated.
        let mut row = vec![0.0; count + 2];
        for (line, out) in (first..).zip(lines.chunks_mut(width)) {
            let at = domain.position(line * width);
            let near = [1, 2].map(|axis| at[axis].saturating_sub(1) / 2..at[axis].div_ceil(2) + 1);
            let weight = |axis: usize, coarse| share(coarse, at[axis], lengths[axis]);
            vectorized(
                #[inline(always)]
                || {
                    blend(&halved, coarse, near, weight, &mut row[1..=count]);
                    (row[0], row[count + 1]) = (row[1], row[count]);
                    let (pairs, last) = out.as_chunks_mut::<2>();
                    let around = row.iter().zip(&row[1..]).zip(&row[2..]);
                    for ([even, odd], ((left, own), right)) in pairs.iter_mut().zip(around) {
                        *even += SHARES[0] * own + SHARES[1] * left;
                        *odd += SHARES[0] * own + SHARES[1] * right;
                    }
                    let end = SHARES[0] * row[count] + SHARES[1] * row[count - 1];
                    last.iter_mut().for_each(|last| *last += end);
                },
            );
        }
        []
    });
}

/// `coarse = Pᵀ fine`.
fn restrict(domain: &Domain, fine: &[f32], coarse: &mut [f32]) {
    let (halved, width) = (domain.halved(), domain.width());
    let (lengths, count) = (halved.lengths(), halved.width());
    parallel::update(coarse, count, GRAIN / 4, &|first, lines| {
        // Beyond each end stands what the end gives its missing parent.
        let mut row = vec![0.0; 2 * count + 2];
        for (line, out) in (first..).zip(lines.chunks_mut(count)) {
            let at = halved.position(line * count);
            let near = [1, 2].map(|axis| (2 * at[axis]).saturating_sub(1)..2 * at[axis] + 3);
            let weight = |axis: usize, fine| share(at[axis], fine, lengths[axis]);
            vectorized(
                #[inline(always)]
                || {
                    blend(domain, fine, near, weight, &mut row[1..=width]);
                    (row[0], row[2 * count + 1]) = (row[1], row[2 * count]);
                    let pairs = row.as_chunks::<2>().0;
                    for (out, (left, right)) in out.iter_mut().zip(pairs.iter().zip(&pairs[1..])) {
                        *out = SHARES[0] * (left[1] + right[0]) + SHARES[1] * (left[0] + right[1]);
                    }
                },
            );
        }
        []
    });
}
