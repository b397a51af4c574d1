//! The graph of a matrix, and permutations of its nodes.

use super::{Grid, Matrix};
use crate::sparse::{self, Csr};

/// The pattern of `matrix` in blocks of `block` × `block` entries.
pub fn block_pattern(matrix: &Matrix, block: usize) -> Csr {
    let nodes = matrix.size() / block;
    let mut seen_in = vec![usize::MAX; nodes];
    sparse::from_rows((nodes, nodes), |node, entries| {
        for row in node * block..(node + 1) * block {
            for &column in sparse::row(matrix.csr(), row).0 {
                let neighbour = column as usize / block;
                if std::mem::replace(&mut seen_in[neighbour], node) != node {
                    entries.push((neighbour, 0.0));
                }
            }
        }
    })
}

/// The inverse of a permutation.
pub fn inverse(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    for (index, &node) in order.iter().enumerate() {
        position[node as usize] = index as u32;
    }
    position
}

/// The share of its blocks' entries that the matrix stores.
pub fn block_density(matrix: &Matrix, block: usize) -> f64 {
    // The first row of a block row is the widest, or nearly so.
    let blocks_in = |row: usize| {
        let columns = sparse::row(matrix.csr(), row).0;
        columns
            .chunk_by(|a, b| *a as usize / block == *b as usize / block)
            .count()
    };
    let blocks: usize = (0..matrix.size()).step_by(block).map(blocks_in).sum();
    matrix.entry_count() as f64 / (blocks * block * block) as f64
}

/// The edges of a [`block_pattern`] that join adjacent grid points, unless that is all of them.
pub fn adjacent_edges(pattern: &Csr, grid: Grid, block: usize) -> Option<Csr> {
    let places: Vec<_> = (0..pattern.rows())
        .map(|node| grid.place(node * block))
        .collect();
    let adjacent = |node: usize, other: usize| {
        (0..3).all(|axis| places[node][axis].abs_diff(places[other][axis]) <= 1)
    };
    let all = (0..pattern.rows())
        .all(|node| sparse::entries(pattern, node).all(|edge| adjacent(node, edge.0)));
    (!all).then(|| {
        sparse::from_rows(pattern.shape(), |node, edges| {
            edges.extend(sparse::entries(pattern, node).filter(|edge| adjacent(node, edge.0)));
        })
    })
}
