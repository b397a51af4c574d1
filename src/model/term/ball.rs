//! φ = α|·|, the Euclidean norm of all rows of a pixel. Its multiplier lies in the ball of radius α.

use std::sync::Arc;

use super::penalty::{Jacobian, LineSpan, Penalty};
use crate::parallel::vectorized;

/// A smaller radius counts as 0 in Newton's method, whose terms would overflow.
const SMALLEST_RADIUS: f64 = 1e-120;
/// The pixels of a line whose lengths are taken together.
const RUN: usize = 64;

/// The weight α of each pixel.
#[derive(Clone, Debug)]
pub enum Radii {
    Uniform(f64),
    Map(Arc<[f64]>),
}

#[derive(Clone, Debug)]
pub struct Ball {
    pub radii: Radii,
    factor: f64,
}

/// The factor that projects a vector of this length on the ball of this radius.
#[inline(always)]
fn shrink(length: f64, radius: f64) -> f64 {
    if length > radius {
        radius / length
    } else {
        1.0
    }
}

#[inline(always)]
fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}

impl Radii {
    pub fn mean(&self) -> f64 {
        match self {
            Self::Uniform(radius) => *radius,
            Self::Map(radii) => radii.iter().sum::<f64>() / radii.len() as f64,
        }
    }
}

impl Ball {
    /// With the radii times `factor`.
    pub fn new(radii: Radii, factor: f64) -> Self {
        Self { radii, factor }
    }

    #[inline(always)]
    pub fn radius(&self, pixel: usize) -> f64 {
        self.factor
            * match &self.radii {
                Radii::Uniform(radius) => *radius,
                Radii::Map(radii) => radii[pixel],
            }
    }

    pub fn mean_radius(&self) -> f64 {
        self.factor * self.radii.mean()
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self.radii, Radii::Uniform(_))
    }

    /// `rule(length, radius)` for the pixels of a line from `start` on, as far as `out` reaches.
    #[inline(always)]
    fn measure(
        &self,
        LineSpan { first, width }: LineSpan,
        rows: &[f64],
        start: usize,
        out: &mut [f64],
        rule: impl Fn(f64, f64) -> f64,
    ) {
        out.fill(0.0);
        for row in rows.chunks_exact(width) {
            for (square, value) in out.iter_mut().zip(&row[start..]) {
                *square += value * value;
            }
        }
        match &self.radii {
            Radii::Uniform(radius) => out
                .iter_mut()
                .for_each(|square| *square = rule(square.sqrt(), self.factor * radius)),
            Radii::Map(radii) => (out.iter_mut().zip(&radii[first + start..]))
                .for_each(|(square, radius)| *square = rule(square.sqrt(), self.factor * radius)),
        }
    }

    /// Folds `rule(length, radius)` over the pixels of a line.
    #[inline(always)]
    fn fold_line(
        &self,
        line: LineSpan,
        rows: &[f64],
        rule: impl Fn(f64, f64) -> f64,
        neutral: f64,
        combine: impl Fn(f64, f64) -> f64,
    ) -> f64 {
        let (mut totals, mut values) = ([neutral; RUN], [0.0; RUN]);
        for start in (0..line.width).step_by(RUN) {
            let values = &mut values[..RUN.min(line.width - start)];
            self.measure(line, rows, start, values, &rule);
            for (total, value) in totals.iter_mut().zip(values) {
                *total = combine(*total, *value);
            }
        }
        totals.into_iter().take(line.width).fold(neutral, combine)
    }

    /// The largest factor, up to 1, that brings all multipliers of a line into their balls.
    pub fn feasible_factor(&self, line: LineSpan, y: &[f64]) -> f64 {
        self.fold_line(line, y, shrink, 1.0, f64::min)
    }
}

impl Penalty for Ball {
    fn couples(&self) -> bool {
        true
    }

    fn prox_conjugate(&self, group: usize, _sigma: f64, z: &mut [f64]) {
        self.project(group, z);
    }

    fn project(&self, group: usize, y: &mut [f64]) {
        let factor = shrink(length(y), self.radius(group));
        y.iter_mut().for_each(|value| *value *= factor);
    }

    /// With m = |z|/α and n = z/|z|: σ/m · (I − p nᵀ/α) = σα/|z| · I − σ/|z|² · p zᵀ.
    fn jacobian(&self, group: usize, sigma: f64, z: &[f64], _p: &[f64]) -> Jacobian {
        match (length(z), self.radius(group)) {
            (_, radius) if radius < SMALLEST_RADIUS => Jacobian::default(),
            (size, radius) if size < radius => Jacobian {
                identity: sigma,
                rank_one: 0.0,
            },
            (size, radius) => Jacobian {
                identity: sigma * radius / size,
                rank_one: sigma / (size * size),
            },
        }
    }

    /// With s = `moved` and m = max(1, |s|/α) this is `(m |P(s) − P(z)|² + (m − 1)(α² − |z|²)₊) / 2`,
    /// in which nothing cancels.
    fn bregman(&self, group: usize, _sigma: f64, z: &[f64], moved: &[f64]) -> f64 {
        let (size, radius) = (length(z), self.radius(group));
        if radius < SMALLEST_RADIUS {
            return 0.0;
        }
        let (before, after) = (shrink(size, radius), shrink(length(moved), radius));
        let distance: f64 = (moved.iter().zip(z))
            .map(|(s, z)| (after * s - before * z).powi(2))
            .sum();
        0.5 * (distance + (1.0 - after) * ((radius - size) * (radius + size)).max(0.0)) / after
    }

    /// The paper writes p = P(z) as `max(1, |z|/α) p = z`.
    fn dual_scale(&self, group: usize, z: &[f64]) -> f64 {
        match self.radius(group) {
            radius if radius < SMALLEST_RADIUS => 0.0,
            radius => (length(z) / radius).max(1.0),
        }
    }

    fn line_value(&self, line: LineSpan, rows: &[f64]) -> f64 {
        let value = |length: f64, radius: f64| radius * length;
        vectorized(
            #[inline(always)]
            || self.fold_line(line, rows, value, 0.0, |sum, value| sum + value),
        )
    }

    fn project_line(&self, line: LineSpan, y: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                let mut factors = [0.0; RUN];
                for start in (0..line.width).step_by(RUN) {
                    let factors = &mut factors[..RUN.min(line.width - start)];
                    self.measure(line, y, start, factors, shrink);
                    for row in y.chunks_exact_mut(line.width) {
                        (row[start..].iter_mut().zip(&*factors))
                            .for_each(|(value, factor)| *value *= factor);
                    }
                }
            },
        );
    }

    fn dual_step_line(&self, line: LineSpan, sigma: f64, y: &[f64], rows: &mut [f64]) {
        (rows.iter_mut().zip(y)).for_each(|(row, y)| *row = y + sigma * *row);
        self.project_line(line, rows);
    }
}
