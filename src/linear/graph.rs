//! The graph of a matrix, and permutations of its nodes.

use super::Matrix;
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
