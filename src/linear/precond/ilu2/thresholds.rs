//! What `ilu2` keeps and drops, and the unit in which it measures that.

use std::fmt;

use crate::linear::Matrix;
use crate::{parallel, sparse};

/// Without a mass, a node's unit is this share of its least diagonal entry. That gives a Laplacian
/// about the fill of a Newton system.
const DIAGONAL_SHARE: f64 = 0.01;

/// Where its surroundings have at least this share of the matrix's mass, a node's unit is that mass.
/// Below, the unit falls like the square of the share, to [`LEAST_UNIT`] times the mass in a hole.
/// Fitted on square holes, random masks, and the L1 and Poisson terms.
const FULL_SHARE: f64 = 0.9;
const LEAST_UNIT: f64 = 1.0 / 128.0;

/// They apply to the matrix scaled so that its mass is 1.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// A block of the factor with a smaller norm goes to R, and is gone after the factorization.
    pub keep: f64,
    /// A block of the Schur complement with at most this norm is dropped at once.
    pub drop: f64,
    /// The share of a dropped block's norm that the two diagonal blocks beside it gain.
    pub compensation: f64,
}

impl Thresholds {
    /// Fitted on cold runs with photographs of 128² to 1024² pixels, for σ from 64 to 1e8.
    pub const DEFAULT: Self = Self {
        keep: 0.4,
        drop: 2.0,
        compensation: 0.1,
    };

    /// Those for a mass `factor` times as large.
    pub fn coarsened(self, factor: f64) -> Self {
        Self {
            keep: self.keep * factor.sqrt(),
            drop: self.drop * factor,
            ..self
        }
    }
}

impl fmt::Display for Thresholds {
    /// As the options of a spec.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            keep,
            drop,
            compensation,
        } = self;
        write!(
            formatter,
            "keep={keep},drop={drop},compensation={compensation}"
        )
    }
}

/// For each node of `block` unknowns, the factor on its rows and columns that makes its unit 1.
pub fn scales(matrix: &Matrix, block: usize) -> Vec<f64> {
    let natural = matrix.natural_block();
    let shares = (matrix.mass().filter(|_| natural > 1)).map(|mass| shares_of_mass(matrix, mass));
    let unit = |node: usize| match (matrix.mass(), &shares) {
        (Some(mass), Some(shares)) => {
            let share = shares[node * block / natural] / FULL_SHARE;
            mass * (share * share).clamp(LEAST_UNIT, 1.0)
        }
        (Some(mass), None) => mass,
        (None, _) => {
            let diagonal = (node * block..(node + 1) * block).map(|row| matrix.entry(row, row));
            DIAGONAL_SHARE * diagonal.fold(f64::INFINITY, f64::min)
        }
    };
    (0..matrix.size() / block)
        .map(|node| unit(node).sqrt().recip())
        .collect()
}

/// The share of `mass` that is present around each value on the grid. The stiff part of the matrix
/// vanishes on constant values with zero slopes, so their image under the matrix is the local mass.
fn shares_of_mass(matrix: &Matrix, mass: f64) -> Vec<f64> {
    let grid = matrix.grid_or_line();
    let block = grid.block();
    let mut shares = vec![0.0; matrix.size() / block];
    parallel::for_each_unit(&mut shares, 1, |node, share| {
        let (columns, values) = sparse::row(matrix.csr(), node * block);
        let entries = columns.iter().zip(values);
        let on_values = entries.filter(|entry| entry.0.is_multiple_of(block as u32));
        share[0] = (on_values.map(|entry| entry.1).sum::<f64>() / mass).clamp(0.0, 1.0);
    });
    let mut stride = grid.unknowns_per_point / block;
    for side in grid.sides().into_iter().filter(|&side| side > 1) {
        let mean = |node: usize| {
            let at = node / stride % side;
            let before = if at > 0 { node - stride } else { node };
            let after = if at + 1 < side { node + stride } else { node };
            (shares[before] + shares[node] + shares[after]) / 3.0
        };
        shares = (0..shares.len()).map(mean).collect();
        stride *= side;
    }
    shares
}
