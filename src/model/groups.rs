//! The rows of B in groups: those that one penalty takes together.

use std::ops::Range;
use std::sync::Arc;

use super::term::{Penalty, Rows};
use super::{Model, Variable};
use crate::parallel::{self, GRAIN};

/// One group.
pub struct Group<'a> {
    /// Its number among all groups, and among those of its term.
    pub index: usize,
    pub member: usize,
    pub rows: Range<usize>,
    pub penalty: &'a dyn Penalty,
    /// Its σ over that of the regularizer.
    pub sigma_ratio: f64,
    /// Its term's groups in each pixel, if the rows are the same stencil at every pixel.
    pub per_pixel: Option<usize>,
}

/// The groups of one term. They have one size and consecutive rows.
struct TermGroups {
    multiplier: Variable,
    first_group: usize,
    rows: Range<usize>,
    size: usize,
    penalty: Arc<dyn Penalty>,
    sigma_ratio: f64,
    per_pixel: Option<usize>,
}

pub struct Groups(Vec<TermGroups>);

impl TermGroups {
    fn count(&self) -> usize {
        self.rows.len() / self.size
    }

    #[inline(always)]
    fn member(&self, member: usize) -> Group<'_> {
        let start = self.rows.start + member * self.size;
        Group {
            index: self.first_group + member,
            member,
            rows: start..start + self.size,
            penalty: &*self.penalty,
            sigma_ratio: self.sigma_ratio,
            per_pixel: self.per_pixel,
        }
    }
}

impl Groups {
    pub fn new(model: &Model) -> Self {
        let (layout, mut groups) = (&model.layout, Self(Vec::new()));
        for term in &model.terms {
            let per_pixel = layout.channels * term.multiplier.components(&layout.domain);
            let (first, pixels) = (groups.rows(), layout.domain_of(term.multiplier).pixels());
            let size = if term.penalty.couples() { per_pixel } else { 1 };
            groups.0.push(TermGroups {
                multiplier: term.multiplier,
                first_group: groups.len(),
                rows: first..first + per_pixel * pixels,
                size,
                per_pixel: matches!(term.rows, Rows::Stencil(_)).then_some(per_pixel / size),
                penalty: term.penalty.clone(),
                // So that σKᵀK is as large as the σBᵀB of the other terms.
                sigma_ratio: match term.rows {
                    Rows::Operator => model.operator.norm_squared.recip(),
                    Rows::Stencil(_) => 1.0,
                },
            });
        }
        groups
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(TermGroups::count).sum()
    }

    pub fn rows(&self) -> usize {
        self.0.last().map_or(0, |term| term.rows.end)
    }

    /// The multiplier and the rows of each term.
    pub fn terms(&self) -> impl Iterator<Item = (Variable, Range<usize>)> + '_ {
        (self.0.iter()).map(|term| (term.multiplier, term.rows.clone()))
    }

    /// Whether the rows of every term are a stencil.
    pub fn are_stencils(&self) -> bool {
        self.0.iter().all(|term| term.per_pixel.is_some())
    }

    /// The group with this number.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Group<'_> {
        let later = self.0[1..].iter();
        let term = &self.0[later.filter(|next| next.first_group <= index).count()];
        term.member(index - term.first_group)
    }

    /// The group that holds this row.
    #[inline(always)]
    pub fn containing(&self, row: usize) -> Group<'_> {
        let later = self.0[1..].iter();
        let term = &self.0[later.filter(|next| next.rows.start <= row).count()];
        term.member((row - term.rows.start) / term.size)
    }

    /// Calls `visit(group, its part of values, work space as large)` on every group. Returns the
    /// square roots of each term's sum of the results, added up.
    pub fn update(
        &self,
        values: &mut [f64],
        visit: impl Fn(Group<'_>, &mut [f64], &mut [f64]) -> f64 + Sync,
    ) -> f64 {
        let totals = self.0.iter().map(|term| {
            let (rows, size) = (&mut values[term.rows.clone()], term.size);
            let [total] = parallel::update(rows, size, GRAIN, &|first, piece| {
                let (parts, work) = (piece.chunks_exact_mut(size), &mut vec![0.0; size]);
                let visit = |(member, part)| visit(term.member(member), part, work);
                [(first..).zip(parts).map(visit).sum()]
            });
            total.sqrt()
        });
        totals.sum()
    }

    /// Adds `part(group, work space as large)` over all groups.
    pub fn sum(&self, part: impl Fn(Group<'_>, &mut [f64]) -> f64 + Sync) -> f64 {
        let totals = self.0.iter().flat_map(|term| {
            parallel::sum(0..term.count(), GRAIN / 4, &|members| {
                let work = &mut vec![0.0; term.size];
                [members.map(|at| part(term.member(at), work)).sum()]
            })
        });
        totals.sum()
    }
}
