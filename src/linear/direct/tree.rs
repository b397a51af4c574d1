//! The symbolic analysis of a multifrontal factorization: which rows each front holds.

use super::dissection::{self, Separator};
use crate::linear::limits::{Attempt, Limits};
use crate::linear::{Matrix, graph};
use crate::{parallel, sparse};

pub struct Tree {
    /// The unknown at each position of the elimination.
    pub order: Vec<u32>,
    /// The inverse of `order`.
    pub position: Vec<u32>,
    pub root: Front,
}

/// A dense matrix whose rows are its pivots and then its boundary.
pub struct Front {
    /// The positions eliminated here.
    pub pivots: std::ops::Range<u32>,
    /// The later positions that the subtree couples with, ascending.
    pub boundary: Vec<u32>,
    pub children: Vec<Front>,
}

/// Consecutive rows of a child's boundary that are consecutive rows of its parent's front.
#[derive(Clone, Copy)]
pub struct Segment {
    pub child: usize,
    pub parent: usize,
    pub length: usize,
}

impl Tree {
    pub fn new(matrix: &Matrix, limits: Limits<'_>) -> Attempt<Self> {
        let mut order = Vec::with_capacity(matrix.size());
        let mut root = number(dissection::dissect(matrix, limits)?, &mut order);
        let position = graph::inverse(&order);
        root.find_boundaries(matrix, &order, &position);
        Ok(Self {
            order,
            position,
            root,
        })
    }
}

/// Gives out the positions, children first.
fn number(region: Separator, order: &mut Vec<u32>) -> Front {
    let children = region
        .children
        .into_iter()
        .map(|child| number(child, order))
        .collect();
    let first = order.len() as u32;
    order.extend(region.pivots);
    Front {
        pivots: first..order.len() as u32,
        boundary: Vec::new(),
        children,
    }
}

impl Front {
    fn find_boundaries(&mut self, matrix: &Matrix, order: &[u32], position: &[u32]) {
        parallel::each(&mut self.children, |child| {
            child.find_boundaries(matrix, order, position)
        });
        let inherited = self
            .children
            .iter()
            .flat_map(|child| child.boundary.iter().copied());
        let own = self
            .pivots
            .clone()
            .flat_map(|pivot| sparse::row(matrix.csr(), order[pivot as usize] as usize).0);
        let coupled = inherited.chain(own.map(|&column| position[column as usize]));
        self.boundary = coupled.filter(|&row| row >= self.pivots.end).collect();
        self.boundary.sort();
        self.boundary.dedup();
        self.boundary.shrink_to_fit();
    }

    /// The front's row for a position among its pivots or on its boundary.
    pub fn row_of(&self, position: u32) -> usize {
        if position < self.pivots.end {
            (position - self.pivots.start) as usize
        } else {
            self.pivots.len() + self.boundary.partition_point(|&row| row < position)
        }
    }

    /// Where a child's boundary lies in this front. No segment crosses the end of the pivots.
    pub fn segments_of(&self, child: &Front) -> Vec<Segment> {
        let mut segments: Vec<Segment> = Vec::new();
        for (index, &position) in child.boundary.iter().enumerate() {
            let row = self.row_of(position);
            match segments.last_mut() {
                Some(last) if last.parent + last.length == row && row != self.pivots.len() => {
                    last.length += 1
                }
                _ => segments.push(Segment {
                    child: index,
                    parent: row,
                    length: 1,
                }),
            }
        }
        segments
    }

    /// The rows of the largest front in this subtree.
    pub fn largest(&self) -> usize {
        let own = self.pivots.len() + self.boundary.len();
        self.children
            .iter()
            .map(Front::largest)
            .fold(own, usize::max)
    }

    /// The entries of one triangular factor in this subtree.
    pub fn factor_entries(&self) -> usize {
        let pivots = self.pivots.len();
        let own = pivots * (pivots + 1) / 2 + pivots * self.boundary.len();
        own + self
            .children
            .iter()
            .map(Front::factor_entries)
            .sum::<usize>()
    }
}
