//! Groups of rows of B that share one Euclidean norm, each with the radius of its dual ball.

use std::ops::Range;

use crate::parallel::{self, GRAIN};

/// The weight α of each pixel.
#[derive(Clone, Copy, Debug)]
pub enum Radii<'a> {
    Uniform(f64),
    Map(&'a [f64]),
}

impl Radii<'_> {
    #[inline(always)]
    pub fn at(&self, pixel: usize) -> f64 {
        match self {
            Self::Uniform(radius) => *radius,
            Self::Map(radii) => radii[pixel],
        }
    }

    pub fn mean(&self) -> f64 {
        match self {
            Self::Uniform(radius) => *radius,
            Self::Map(radii) => radii.iter().sum::<f64>() / radii.len() as f64,
        }
    }
}

/// The factor that projects a vector of this length on the ball of this radius.
#[inline(always)]
pub fn shrink(length: f64, radius: f64) -> f64 {
    if length > radius {
        radius / length
    } else {
        1.0
    }
}

/// One group.
pub struct Group {
    /// Its number among all groups.
    pub index: usize,
    pub rows: Range<usize>,
    pub radius: f64,
}

/// Families of `count` groups each. A family's groups have one size and consecutive rows.
#[derive(Clone)]
pub struct Groups<'a> {
    count: usize,
    /// The first row, the group size and the radii of each family.
    families: Vec<(usize, usize, Radii<'a>)>,
}

impl<'a> Groups<'a> {
    pub fn new(count: usize, families: impl IntoIterator<Item = (usize, Radii<'a>)>) -> Self {
        let mut next_row = 0;
        let place = |(size, radii)| {
            next_row += count * size;
            (next_row - count * size, size, radii)
        };
        Self {
            count,
            families: families.into_iter().map(place).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.count * self.families.len()
    }

    #[inline(always)]
    fn member(&self, family: usize, member: usize) -> Group {
        let (first_row, size, radii) = self.families[family];
        let start = first_row + member * size;
        Group {
            index: family * self.count + member,
            rows: start..start + size,
            radius: radii.at(member),
        }
    }

    /// The group with this number.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Group {
        self.member(index / self.count, index % self.count)
    }

    /// The group that holds this row.
    #[inline(always)]
    pub fn containing(&self, row: usize) -> Group {
        let family = self
            .families
            .iter()
            .rposition(|family| family.0 <= row)
            .unwrap_or(0);
        let (first_row, size, _) = self.families[family];
        self.member(family, (row - first_row) / size)
    }

    /// Calls `visit(group, its part of values)` on every group. Returns `finish` of each family's
    /// sum of the results, added up.
    pub fn update(
        &self,
        values: &mut [f64],
        visit: impl Fn(Group, &mut [f64]) -> f64 + Sync,
        finish: impl Fn(f64) -> f64,
    ) -> f64 {
        let totals = self
            .families
            .iter()
            .enumerate()
            .map(|(family, &(first_row, size, _))| {
                let rows = &mut values[first_row..][..self.count * size];
                let [total] = parallel::update(rows, size, GRAIN, &|first, piece| {
                    let parts = (first..).zip(piece.chunks_exact_mut(size));
                    [parts
                        .map(|(member, part)| visit(self.member(family, member), part))
                        .sum()]
                });
                finish(total)
            });
        totals.sum()
    }

    /// Adds `term(group)` over all groups.
    pub fn sum<const N: usize>(&self, term: impl Fn(Group) -> [f64; N] + Sync) -> [f64; N] {
        let family_sum = |family| {
            parallel::sum(0..self.count, GRAIN / 4, &|members| {
                members
                    .map(|member| term(self.member(family, member)))
                    .fold([0.0; N], parallel::add)
            })
        };
        (0..self.families.len())
            .map(family_sum)
            .fold([0.0; N], parallel::add)
    }

    /// Projects each group of `y` on its ball.
    pub fn project(&self, y: &mut [f64]) {
        let visit = |group: Group, part: &mut [f64]| {
            project(part, group.radius);
            0.0
        };
        self.update(y, visit, |zero| zero);
    }
}

/// The Euclidean length of a short vector.
#[inline(always)]
pub fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// Projects one vector on the ball of this radius.
#[inline(always)]
pub fn project(vector: &mut [f64], radius: f64) {
    let factor = shrink(length(vector), radius);
    vector.iter_mut().for_each(|value| *value *= factor);
}
