//! The part of BᵀWB from the terms whose rows follow no stencil, such as those of K, row by row.

use crate::model::{Group, Program};
use crate::solver::newton::linearization::Linearization;
use crate::sparse;

/// Each such group that reaches an unknown, with its part of that column of B.
fn groups_of(
    program: &Program,
    unknown: usize,
) -> impl Iterator<Item = (Group<'_>, &[u32], &[f64])> {
    let (mut rows, mut values) = sparse::row(&program.adjoint, unknown);
    let all = std::iter::from_fn(move || {
        let group = program.groups.containing(*rows.first()? as usize);
        let inside = rows
            .iter()
            .take_while(|&&row| (row as usize) < group.rows.end);
        let count = inside.count();
        Some((group, rows.split_off(..count)?, values.split_off(..count)?))
    });
    all.filter(|part| part.0.per_pixel.is_none())
}

/// One row, spread out over all columns. Only the pages that a task touches take memory.
pub struct RowAccumulator(Vec<f64>);

impl RowAccumulator {
    pub fn new(columns: usize) -> Self {
        Self(vec![0.0; columns])
    }

    /// Appends the columns of a row, each once.
    pub fn list_columns(&mut self, program: &Program, row: usize, columns: &mut Vec<u32>) {
        let first = columns.len();
        for through in groups_of(program, row).flat_map(|part| part.0.rows) {
            for &column in sparse::row(&program.b_matrix, through).0 {
                if std::mem::replace(&mut self.0[column as usize], 1.0) == 0.0 {
                    columns.push(column);
                }
            }
        }
        (columns[first..].iter()).for_each(|&column| self.0[column as usize] = 0.0);
    }

    /// Adds a row to the `values` of these `columns`, at the dual iterate `p`.
    pub fn add_row(
        &mut self,
        program: &Program,
        linearization: &Linearization<'_>,
        p: &[f64],
        row: usize,
        columns: &[u32],
        values: &mut [f64],
    ) {
        let (z, sums) = (&linearization.z, &mut self.0[..]);
        // With v the part of this column of B in one group, the group adds (vᵀW) B.
        for (group, rows, factors) in groups_of(program, row) {
            let v = || rows.iter().map(|&at| at as usize).zip(factors);
            let along = |vector: &[f64]| v().map(|(at, v)| v * vector[at]).sum::<f64>();
            let jacobian = linearization.jacobians[group.index];
            let (forward, mirrored) = linearization.rank_one_weights(jacobian);
            let (of_z, of_p) = (forward * along(p), mirrored * along(z));
            for at in group.rows {
                let own = v()
                    .find(|entry| entry.0 == at)
                    .map_or(0.0, |entry| *entry.1);
                let weight = jacobian.identity * own - of_z * z[at] - of_p * p[at];
                if weight != 0.0 {
                    sparse::entries(&program.b_matrix, at)
                        .for_each(|(column, value)| sums[column] += weight * value);
                }
            }
        }
        for (value, &column) in values.iter_mut().zip(columns) {
            *value += std::mem::take(&mut sums[column as usize]);
        }
    }
}
