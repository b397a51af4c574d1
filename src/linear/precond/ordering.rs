//! The orders in which an incomplete factorization may eliminate.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::sparse::{self, Csr};
use crate::{Error, Result};

/// A strip needs about this many nodes to be worth a thread.
const MIN_STRIP: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ordering {
    /// As given.
    Natural,
    /// As given within one strip a thread; the nodes that join strips come last.
    Strips,
    /// Reverse Cuthill-McKee.
    Rcm,
    /// Approximate minimum degree.
    Amd,
}

impl Ordering {
    /// The node at each position, and where each leading group of mutually independent nodes ends.
    pub fn apply(self, graph: &Csr) -> Result<(Vec<u32>, Vec<usize>)> {
        let order = match self {
            Self::Natural => (0..graph.rows() as u32).collect(),
            Self::Strips => return Ok(strips(graph)),
            // sprs asks for symmetric values too, so it gets the pattern alone.
            Self::Rcm => {
                let pattern = graph.map(|_| ());
                sprs::linalg::reverse_cuthill_mckee(pattern.view())
                    .perm
                    .vec()
            }
            Self::Amd => minimum_degree(graph)?,
        };
        Ok((order, Vec::new()))
    }
}

fn strips(graph: &Csr) -> (Vec<u32>, Vec<usize>) {
    let nodes = graph.rows();
    let count = rayon::current_num_threads().min(nodes / MIN_STRIP).max(1);
    let (mut order, mut ends, mut separators) = (Vec::with_capacity(nodes), Vec::new(), Vec::new());
    for strip in 0..count {
        let (first, end) = (strip * nodes / count, (strip + 1) * nodes / count);
        for node in first..end {
            let reaches_back = (sparse::row(graph, node).0[0] as usize) < first;
            if reaches_back {
                &mut separators
            } else {
                &mut order
            }
            .push(node as u32);
        }
        ends.push(order.len());
    }
    order.append(&mut separators);
    (order, ends)
}

fn minimum_degree(graph: &Csr) -> Result<Vec<u32>> {
    let nodes = graph.rows();
    let columns: Vec<usize> = graph
        .indices()
        .iter()
        .map(|&column| column as usize)
        .collect();
    let starts = graph.proper_indptr();
    let pattern = SymbolicSparseColMatRef::new_checked(nodes, nodes, &starts, None, &columns);
    let (mut order, mut inverse) = (vec![0; nodes], vec![0; nodes]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(nodes, columns.len()));
    amd::order(
        &mut order,
        &mut inverse,
        pattern,
        amd::Control::default(),
        MemStack::new(&mut scratch),
    )
    .map_err(|error| Error::Factorization(format!("the minimum-degree order failed: {error}")))?;
    Ok(order.into_iter().map(|node| node as u32).collect())
}
