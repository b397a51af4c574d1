//! The two-sided order: the first half of the nodes forwards, the second backwards, and last the
//! band that separates them. Both halves are in a natural order, so they fill as a single one does.

use std::ops::Range;

use crate::linear::Matrix;
use crate::{parallel, sparse};

/// The nodes as one end of the matrix counts them. A node is one block of unknowns.
#[derive(Clone)]
pub struct Side {
    nodes: usize,
    backwards: bool,
    /// The positions of the middle. Those before it are this side's own.
    pub middle: Range<usize>,
    /// No node couples with one that is further away, and neither does fill.
    pub band: usize,
}

impl Side {
    /// The forward and the backward side.
    pub fn both(matrix: &Matrix, block: usize) -> [Self; 2] {
        let nodes = matrix.size() / block;
        // The pattern is symmetric and holds the diagonal.
        let reach = |row| {
            let last = sparse::row(matrix.csr(), row).0.last();
            last.map_or(0, |&column| column as usize / block - row / block)
        };
        let bands = parallel::map(2, |half| {
            (half * matrix.size() / 2..(half + 1) * matrix.size() / 2)
                .map(reach)
                .max()
        });
        let band = bands.into_iter().flatten().max().unwrap_or(0);
        Self::around(nodes, band, (nodes - band) / 2)
    }

    /// The two sides of a middle that starts at node `first`.
    fn around(nodes: usize, band: usize, first: usize) -> [Self; 2] {
        [(false, first), (true, nodes - band - first)].map(|(backwards, own)| Self {
            nodes,
            backwards,
            middle: own..own + band,
            band,
        })
    }

    /// Moves the middle so that sides which took this work would take about the same.
    pub fn balanced([top, bottom]: &[Self; 2], work: [usize; 2]) -> [Self; 2] {
        let excess = |side: &Self, own: usize, other: usize| {
            let share = 0.5 * own.saturating_sub(other) as f64 / own.max(1) as f64;
            (share * side.middle.start as f64) as usize
        };
        let first =
            top.middle.start + excess(bottom, work[1], work[0]) - excess(top, work[0], work[1]);
        Self::around(top.nodes, top.band, first)
    }

    /// The node at a position, and likewise the position of a node.
    #[inline(always)]
    pub fn node(&self, position: usize) -> usize {
        if self.backwards {
            self.nodes - 1 - position
        } else {
            position
        }
    }

    /// The length of a ring that has a place for every position within the band of another.
    pub fn ring(&self) -> usize {
        (self.band + 1).next_power_of_two()
    }
}
