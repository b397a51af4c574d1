//! The pattern of ILU(k): entry (i, j) stays if a path of at most k eliminated nodes joins i and j.

use super::options::IluOptions;
use crate::linear::block::StoredFloat;
use crate::linear::limits::{Attempt, Limits};
use crate::linear::precond::triangular::{Factors, Part};
use crate::linear::{Matrix, graph};
use crate::parallel;
use crate::sparse::{self, Csr};

/// The nanoseconds that the search takes for each neighbour.
const VISIT_WORK: usize = 2;

/// Factors with their final pattern and zero values.
pub fn analyse<T: StoredFloat, const B: usize>(
    matrix: &Matrix,
    options: &IluOptions,
    limits: Limits<'_>,
) -> Attempt<Factors<T, B>> {
    let graph = graph::block_pattern(matrix, B);
    let (order, mut ends) = options.ordering.apply(&graph)?;
    let mut factors = Factors::serial(order);
    let grid = matrix.grid().filter(|_| options.level.is_none());
    let adjacent = grid.and_then(|grid| graph::adjacent_edges(&graph, grid, B));
    let upper = upper_pattern(
        &graph,
        adjacent.as_ref().unwrap_or(&graph),
        &factors.order,
        &factors.position,
        options.level(),
        |blocks, visits| {
            let bytes = Factors::<T, B>::bytes(graph.rows(), 2 * blocks);
            limits.require(bytes as f64, "use a lower ILU level")?;
            limits.spend(VISIT_WORK * visits)
        },
    )?;
    // The matrix's pattern is symmetric, so L has the pattern of Uᵀ.
    let lower = upper.transpose_view().to_csr();

    ends.insert(0, 0);
    ends.push(graph.rows());
    drop((graph, adjacent));
    let zero = [[T::default(); B]; B];
    let parts = parallel::map(ends.len() - 1, |index| {
        let span = &ends[index..];
        let mut part = Part {
            first: span[0],
            ..Part::default()
        };
        let blocks = |pattern: &sprs::CsMatI<u8, u32, usize>| {
            pattern.indptr().index(span[1]) - pattern.indptr().index(span[0])
        };
        part.reserve(span[1] - span[0], [blocks(&lower), blocks(&upper)]);
        for row in span[0]..span[1] {
            for (pattern, rows) in [(&lower, &mut part.lower), (&upper, &mut part.upper)] {
                let columns = &pattern.indices()[pattern.indptr().outer_inds_sz(row)];
                columns
                    .iter()
                    .for_each(|&column| rows.push(column as usize, zero));
            }
            part.finish_row(zero);
        }
        part
    });
    factors.independent = parts;
    factors.last = factors.independent.pop().unwrap_or_default();
    Ok(factors)
}

/// Each row of U by a breadth-first search through earlier nodes (D. Hysom and A. Pothen, 2002).
/// The search follows `paths`, a part of `graph`. After each row, `check` sees the entries so far
/// and the neighbours that the row visited.
fn upper_pattern(
    graph: &Csr,
    paths: &Csr,
    order: &[u32],
    position: &[u32],
    level: usize,
    check: impl Fn(usize, usize) -> Attempt,
) -> Attempt<sprs::CsMatI<u8, u32, usize>> {
    let nodes = order.len();
    let (mut starts, mut columns) = (vec![0], Vec::new());
    let mut seen_from = vec![u32::MAX; nodes];
    let (mut frontier, mut next) = (Vec::new(), Vec::new());
    for (row, &origin) in (0..).zip(order) {
        let (start, mut visits) = (columns.len(), 0);
        seen_from[origin as usize] = row;
        frontier.clear();
        frontier.push(origin);
        for _ in 0..=level {
            for node in frontier.drain(..) {
                for &neighbour in sparse::row(paths, node as usize).0 {
                    visits += 1;
                    if std::mem::replace(&mut seen_from[neighbour as usize], row) != row {
                        match position[neighbour as usize] {
                            column if column > row => columns.push(column),
                            _ => next.push(neighbour),
                        }
                    }
                }
            }
            std::mem::swap(&mut frontier, &mut next);
            if frontier.is_empty() {
                break;
            }
        }
        let own = sparse::entries(graph, origin as usize).filter(|edge| seen_from[edge.0] != row);
        columns.extend(
            own.map(|edge| position[edge.0])
                .filter(|&column| column > row),
        );
        columns[start..].sort_unstable();
        starts.push(columns.len());
        check(columns.len(), visits)?;
    }
    let values = vec![0; columns.len()];
    Ok(sprs::CsMatI::new((nodes, nodes), starts, columns, values))
}
