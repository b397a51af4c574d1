//! The Schur complement `S = A + BᵀWB`: one pattern, refilled in each Newton step.

use super::linearization::Linearization;
use crate::linear::Matrix;
use crate::model::Program;
use crate::parallel;
use crate::sparse::{self, Csr};

/// Rows that are worth a task.
const SMALLEST_SHARE: usize = 2048;
/// Where A is weaker than this times ‖A‖²/σ, as for a = 0, the diagonal of S makes up for it.
/// That keeps S definite, and does not move the solution.
const DAMPING: f64 = 0.01;

pub struct Schur {
    pub matrix: Matrix,
    /// No entry of BᵀWB lies further than this from the diagonal.
    band: usize,
    /// For each task, a row of BᵀWB, indexed by its columns modulo a power of two.
    windows: Vec<Vec<f64>>,
}

/// The columns of one row of BᵀWB, with repeats.
fn coupled<'a>(program: &'a Program, row: usize) -> impl Iterator<Item = u32> + 'a {
    let mut done = 0;
    sparse::row(&program.adjoint, row)
        .0
        .iter()
        .flat_map(move |&through| {
            let rows = program.groups.containing(through as usize).rows;
            let rows = if std::mem::replace(&mut done, rows.end) == rows.end {
                0..0
            } else {
                rows
            };
            let starts = program.differences.indptr();
            program.differences.indices()[starts.index(rows.start)..starts.index(rows.end)]
                .iter()
                .copied()
        })
}

impl Schur {
    pub fn new(program: &Program, symmetric: bool) -> Self {
        let size = program.quadratic.rows();
        let tasks = (size / SMALLEST_SHARE).clamp(1, 4 * rayon::current_num_threads());
        let pattern = |task: usize| {
            let (mut lengths, mut columns, mut row_columns, mut band) =
                (Vec::new(), Vec::new(), Vec::new(), 0);
            for row in task * size / tasks..(task + 1) * size / tasks {
                row_columns.clear();
                row_columns.extend(coupled(program, row));
                band = row_columns.iter().fold(band, |band, &column| {
                    row.abs_diff(column as usize).max(band)
                });
                row_columns.extend(sparse::row(&program.quadratic, row).0);
                row_columns.sort_unstable();
                row_columns.dedup();
                lengths.push(row_columns.len());
                columns.extend_from_slice(&row_columns);
            }
            (lengths, columns, band)
        };
        let parts = parallel::map(tasks, pattern);
        let mut columns = Vec::with_capacity(parts.iter().map(|part| part.1.len()).sum());
        let (mut starts, mut band) = (vec![0], 0);
        for part in parts {
            part.0
                .iter()
                .for_each(|length| starts.push(starts[starts.len() - 1] + length));
            columns.extend(part.1);
            band = band.max(part.2);
        }
        let values = vec![0.0; columns.len()];
        Self {
            matrix: Matrix::assembled(
                Csr::new((size, size), starts, columns, values),
                symmetric,
                Some(program.grid),
            ),
            band,
            windows: vec![vec![0.0; (2 * band + 1).next_power_of_two()]; tasks],
        }
    }

    /// Fills in the values for the dual iterate `p`.
    pub fn refill(&mut self, program: &Program, linearization: &Linearization<'_>, p: &[f64]) {
        let Self {
            matrix,
            band,
            windows,
        } = self;
        let rows = 0..matrix.size();
        matrix.refill(|starts, columns, values| {
            Refill {
                program,
                linearization,
                p,
                starts,
                columns,
                band: *band,
            }
            .rows(rows.clone(), values, windows);
        });
    }
}

struct Refill<'a> {
    program: &'a Program,
    linearization: &'a Linearization<'a>,
    p: &'a [f64],
    starts: &'a [usize],
    columns: &'a [u32],
    band: usize,
}

impl Refill<'_> {
    fn rows(&self, rows: std::ops::Range<usize>, values: &mut [f64], windows: &mut [Vec<f64>]) {
        let offset = self.starts[rows.start];
        if let [window] = windows {
            for row in rows {
                self.accumulate(row, window);
                self.store(
                    row,
                    window,
                    &mut values[self.starts[row] - offset..self.starts[row + 1] - offset],
                );
            }
            return;
        }
        let middle = rows.start + rows.len() * (windows.len() / 2) / windows.len();
        let (values, windows) = (
            values.split_at_mut(self.starts[middle] - offset),
            windows.split_at_mut(windows.len() / 2),
        );
        parallel::join(
            || self.rows(rows.start..middle, values.0, windows.0),
            || self.rows(middle..rows.end, values.1, windows.1),
        );
    }

    /// Adds one row of BᵀWB to the window.
    fn accumulate(&self, row: usize, window: &mut [f64]) {
        let (
            Self {
                program,
                linearization,
                p,
                ..
            },
            mask,
        ) = (self, window.len() - 1);
        let z = &linearization.z;
        let (mut through, mut factors) = sparse::row(&program.adjoint, row);
        while let Some(&first) = through.first() {
            // With v the part of this column of B in one group, the group adds (vᵀW) B.
            let group = program.groups.containing(first as usize);
            let count = through
                .iter()
                .take_while(|&&other| (other as usize) < group.rows.end)
                .count();
            let v = || {
                through[..count]
                    .iter()
                    .map(|&other| other as usize)
                    .zip(factors)
            };
            let (v_p, v_z) = v().fold((0.0, 0.0), |sum, (at, v)| {
                (sum.0 + v * p[at], sum.1 + v * z[at])
            });
            let slope = linearization.slopes[group.index];
            let (forward, mirrored) = linearization.rank_one_weights(slope);
            let mut own = v().peekable();
            for at in group.rows {
                let direct = own
                    .next_if(|entry| entry.0 == at)
                    .map_or(0.0, |entry| slope.identity * entry.1);
                let weight = direct - forward * v_p * z[at] - mirrored * v_z * p[at];
                sparse::entries(&program.differences, at)
                    .for_each(|(column, value)| window[column & mask] += weight * value);
            }
            (through, factors) = (&through[count..], &factors[count..]);
        }
    }

    /// Moves the window into the row's values, and adds the row of A.
    fn store(&self, row: usize, window: &mut [f64], values: &mut [f64]) {
        let (program, mask) = (self.program, window.len() - 1);
        let damping =
            DAMPING * program.scale * program.scale / self.linearization.sigma.max(program.scale);
        window[row & mask] += (damping - program.convexity[row % program.convexity.len()]).max(0.0);
        let mut quadratic = sparse::entries(&program.quadratic, row).peekable();
        for (value, column) in values.iter_mut().zip(
            self.columns[self.starts[row]..]
                .iter()
                .map(|&column| column as usize),
        ) {
            let penalty = if column.abs_diff(row) <= self.band {
                std::mem::take(&mut window[column & mask])
            } else {
                0.0
            };
            *value = penalty
                + quadratic
                    .next_if(|entry| entry.0 == column)
                    .map_or(0.0, |entry| entry.1);
        }
    }
}
