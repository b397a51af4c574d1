//! The projection P at z = y + σBx, and its linearization W, group by group.

use crate::model::{Group, Groups, length, project, shrink};
use crate::parallel::{self, GRAIN};

/// A smaller radius counts as 0 in W, whose terms would overflow.
const SMALLEST_RADIUS: f64 = 1e-120;

/// The block `W = identity · I − rank_one · p zᵀ` of one group, or the symmetric part of that.
#[derive(Clone, Copy, Default)]
pub struct Slope {
    pub identity: f64,
    pub rank_one: f64,
}

pub struct Linearization<'a> {
    pub groups: &'a Groups<'a>,
    pub symmetric: bool,
    pub sigma: f64,
    /// It is updated by increments: computing it anew would round x anew, times σ.
    pub z: Vec<f64>,
    pub slopes: Vec<Slope>,
}

impl<'a> Linearization<'a> {
    pub fn new(groups: &'a Groups<'a>, rows: usize, symmetric: bool) -> Self {
        Self {
            groups,
            symmetric,
            sigma: 0.0,
            z: vec![0.0; rows],
            slopes: vec![Slope::default(); groups.len()],
        }
    }

    /// Brings the slopes up to date with z, and writes P(z).
    pub fn refresh(&mut self, projected: &mut [f64]) {
        let Self {
            groups,
            sigma,
            ref z,
            ..
        } = *self;
        parallel::update(&mut self.slopes, 1, GRAIN / 4, &|first, slopes| {
            for (index, slope) in (first..).zip(slopes) {
                let group = groups.get(index);
                // With m = |z|/α and n = z/|z|: σ/m · (I − p nᵀ/α) = σα/|z| · I − σ/|z|² · p zᵀ.
                *slope = match length(&z[group.rows]) {
                    _ if group.radius < SMALLEST_RADIUS => Slope::default(),
                    size if size < group.radius => Slope {
                        identity: sigma,
                        rank_one: 0.0,
                    },
                    size => Slope {
                        identity: sigma * group.radius / size,
                        rank_one: sigma / (size * size),
                    },
                };
            }
            []
        });
        parallel::combine(projected, z, |_, z| z);
        groups.project(projected);
    }

    /// The weights of `p zᵀ` and of `z pᵀ` in a group's block.
    #[inline(always)]
    pub fn rank_one_weights(&self, slope: Slope) -> (f64, f64) {
        if self.symmetric {
            (0.5 * slope.rank_one, 0.5 * slope.rank_one)
        } else {
            (slope.rank_one, 0.0)
        }
    }

    /// `p = P(P(z) + t W Bδ)` and `z += t σ Bδ`. Returns the paper's residual of the dual equations,
    /// `‖max(1, |z|/α) p − z‖` for λ plus that for μ, with p before its projection.
    pub fn advance(&mut self, p: &mut [f64], step: f64, change: &[f64]) -> f64 {
        let visit = |group: Group, p: &mut [f64]| {
            let (z, change, slope) = (
                &self.z[group.rows.clone()],
                &change[group.rows],
                self.slopes[group.index],
            );
            let along =
                |vector: &[f64]| step * vector.iter().zip(change).map(|(a, b)| a * b).sum::<f64>();
            let (forward, mirrored) = self.rank_one_weights(slope);
            let (of_p, of_z) = (
                forward * along(z),
                shrink(length(z), group.radius) - mirrored * along(p),
            );
            let moved = || {
                z.iter()
                    .zip(change)
                    .map(|(z, change)| z + step * self.sigma * change)
            };
            let stretch = (moved().map(|z| z * z).sum::<f64>().sqrt() / group.radius).max(1.0);
            let mut square = 0.0;
            for (((p, z), change), moved) in p.iter_mut().zip(z).zip(change).zip(moved()) {
                *p = of_z * z + step * slope.identity * change - of_p * *p;
                square += (stretch * *p - moved).powi(2);
            }
            project(p, group.radius);
            if group.radius < SMALLEST_RADIUS {
                0.0
            } else {
                square
            }
        };
        let residual = self.groups.update(p, visit, f64::sqrt);
        parallel::add_scaled(&mut self.z, step * self.sigma, change);
        residual
    }

    /// How far the penalty term of the augmented Lagrangian rises above its tangent over `t δ`.
    /// With s = z + tσBδ and m = max(1, |s|/α), a group adds
    /// `(m |P(s) − P(z)|² + (m − 1)(α² − |z|²)₊) / 2σ`, in which nothing cancels.
    pub fn rise_above_tangent(&self, step: f64, change: &[f64]) -> f64 {
        let [rise] = self.groups.sum(|group| {
            let (z, change, radius) = (
                &self.z[group.rows.clone()],
                &change[group.rows],
                group.radius,
            );
            if radius < SMALLEST_RADIUS {
                return [0.0];
            }
            let moved = || {
                z.iter()
                    .zip(change)
                    .map(|(z, change)| z + step * self.sigma * change)
            };
            let size = length(z);
            let (before, after) = (
                shrink(size, radius),
                shrink(moved().map(|s| s * s).sum::<f64>().sqrt(), radius),
            );
            let distance: f64 = moved()
                .zip(z)
                .map(|(s, z)| (after * s - before * z).powi(2))
                .sum();
            [(distance + (1.0 - after) * ((radius - size) * (radius + size)).max(0.0)) / after]
        });
        rise / (2.0 * self.sigma)
    }
}
