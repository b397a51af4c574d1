//! The Schur complement `S = A + BᵀWB`: one pattern, refilled in each Newton step.

mod irregular;
mod splitting;
mod stencil;
#[cfg(test)]
mod tests;

use std::ops::Range;

use irregular::RowAccumulator;
use stencil::{LANES, Stencil, Stencils, Values};

use super::linearization::Linearization;
use crate::linear::Matrix;
use crate::model::Program;
use crate::parallel::{self, vectorized};
use crate::sparse::{self, Csr};

/// Rows that are worth a task.
const SMALLEST_SHARE: usize = 2048;
/// Where A is weaker than this times ‖A‖²/σ, as for a = 0, the diagonal of S makes up for it.
/// That keeps S definite, and does not move the solution.
const DAMPING: f64 = 0.01;

pub struct Schur {
    pub matrix: Matrix,
    stencils: Stencils,
    tasks: Vec<RowTask>,
}

/// Some lines of pixels, and the work space for their rows.
struct RowTask {
    lines: Range<usize>,
    values: Values,
    /// `None` if every term is a stencil.
    irregular: Option<RowAccumulator>,
}

impl Schur {
    pub fn new(program: &Program, symmetric: bool) -> crate::Result<Self> {
        let (size, stencils) = (program.quadratic.rows(), Stencils::read(program));
        let lines = program.grid.height * program.grid.depth;
        let count = (size / SMALLEST_SHARE).clamp(1, lines.min(4 * rayon::current_num_threads()));
        let parts = parallel::map(count, |index| {
            let mut task = RowTask {
                lines: index * lines / count..(index + 1) * lines / count,
                values: Values::default(),
                irregular: (!program.groups.are_stencils()).then(|| RowAccumulator::new(size)),
            };
            (task.pattern(program, &stencils), task)
        });
        let mut columns = Vec::with_capacity(parts.iter().map(|part| part.0.1.len()).sum());
        let (mut starts, mut tasks) = (Vec::with_capacity(size + 1), Vec::new());
        starts.push(0);
        for ((ends, own), task) in parts {
            starts.extend(ends.iter().map(|end| columns.len() + end));
            columns.extend(own);
            tasks.push(task);
        }
        let values = vec![0.0; columns.len()];
        let csr = Csr::new((size, size), starts, columns, values);
        Ok(Self {
            matrix: Matrix::assembled(csr, symmetric, Some(program.grid))
                .with_mass(program.mass)?,
            stencils,
            tasks,
        })
    }

    /// Fills in the values for the dual iterate `p`.
    pub fn refill(&mut self, program: &Program, linearization: &Linearization<'_>, p: &[f64]) {
        let (starts, columns, mut values) = self.matrix.parts_mut();
        let refill = Refill {
            program,
            linearization,
            p,
            starts,
            columns,
            raised: damping(program, linearization.sigma),
        };
        let first_entry =
            |line: usize| starts[line * program.grid.width * program.grid.unknowns_per_point];
        let parts = self.tasks.iter_mut().filter_map(|task| {
            let length = first_entry(task.lines.end) - first_entry(task.lines.start);
            Some((task, values.split_off_mut(..length)?))
        });
        parallel::each(&mut parts.collect::<Vec<_>>(), |(task, values)| {
            vectorized(
                #[inline(always)]
                || refill.run(&self.stencils, task, values),
            )
        });
    }
}

/// What is added to the diagonal of A, for each unknown of a pixel.
fn damping(program: &Program, sigma: f64) -> Vec<f64> {
    let least = DAMPING * program.scale.powi(2) / sigma.max(program.scale);
    let shortfalls = (program.convexity.iter()).map(|convexity| (least - convexity).max(0.0));
    (shortfalls.cycle().take(program.grid.unknowns_per_point)).collect()
}

impl RowTask {
    /// Where each of its rows ends, and their columns.
    fn pattern(&mut self, program: &Program, stencils: &Stencils) -> (Vec<usize>, Vec<u32>) {
        let unknowns = program.grid.unknowns_per_point;
        let (mut ends, mut columns, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for (pixels, stencil) in self.lines.clone().flat_map(|line| stencils.of_line(line)) {
            for pixel in pixels {
                let moved = ((pixel - stencil.pixel) * unknowns) as u32;
                for (unknown, row) in (pixel * unknowns..(pixel + 1) * unknowns).enumerate() {
                    let regular = &stencil.columns[stencil.row(unknown)];
                    let regular = regular.iter().map(|column| column + moved);
                    let quadratic = sparse::row(&program.quadratic, row).0;
                    if quadratic.len() == 1 && self.irregular.is_none() {
                        columns.extend(regular);
                    } else {
                        own.extend(regular.chain(quadratic.iter().copied()));
                        if let Some(irregular) = &mut self.irregular {
                            irregular.list_columns(program, row, &mut own);
                        }
                        // The stable sort merges the runs that are in order already.
                        own.sort();
                        own.dedup();
                        columns.append(&mut own);
                    }
                    ends.push(columns.len());
                }
            }
        }
        (ends, columns)
    }
}

struct Refill<'a> {
    program: &'a Program,
    linearization: &'a Linearization<'a>,
    p: &'a [f64],
    starts: &'a [usize],
    columns: &'a [u32],
    /// The damping of each unknown of a pixel.
    raised: Vec<f64>,
}

impl Refill<'_> {
    #[inline(always)]
    fn run(&self, stencils: &Stencils, task: &mut RowTask, mut values: &mut [f64]) {
        let unknowns = self.raised.len();
        for (run, stencil) in task.lines.clone().flat_map(|line| stencils.of_line(line)) {
            for first in run.clone().step_by(LANES) {
                let pixels = first..run.end.min(first + LANES);
                stencil.evaluate(pixels.clone(), self.linearization, self.p, &mut task.values);
                for (lane, pixel) in pixels.enumerate() {
                    let length =
                        self.starts[(pixel + 1) * unknowns] - self.starts[pixel * unknowns];
                    let (own, rest) = values.split_at_mut(length);
                    self.store(stencil, pixel, lane % LANES, task, own);
                    values = rest;
                }
            }
        }
    }

    /// Writes the rows of one pixel, whose stencil part is in this lane of the task's values.
    #[inline(always)]
    fn store(
        &self,
        stencil: &Stencil,
        pixel: usize,
        lane: usize,
        task: &mut RowTask,
        values: &mut [f64],
    ) {
        let (quadratic, entries) = (&self.program.quadratic, &task.values.entries);
        let rows = pixel * self.raised.len()..(pixel + 1) * self.raised.len();
        let pointers = quadratic.indptr();
        let of_quadratic = &quadratic.data()[pointers.index(rows.start)..pointers.index(rows.end)];
        // In denoising A is diagonal, and the pattern is the stencil's.
        if of_quadratic.len() == rows.len() && task.irregular.is_none() {
            (values.iter_mut().zip(entries)).for_each(|(value, entry)| *value = entry[lane]);
            for ((&at, own), raised) in stencil.diagonals.iter().zip(of_quadratic).zip(&self.raised)
            {
                values[at] += own + raised;
            }
            return;
        }
        values.fill(0.0);
        let (moved, first) = (
            (pixel - stencil.pixel) * rows.len(),
            self.starts[rows.start],
        );
        for (unknown, row) in rows.enumerate() {
            let (start, end) = (self.starts[row], self.starts[row + 1]);
            let (columns, values) = (
                &self.columns[start..end],
                &mut values[start - first..end - first],
            );
            let regular = stencil.row(unknown).map(|at| {
                let raised = f64::from(at == stencil.diagonals[unknown]) * self.raised[unknown];
                (
                    stencil.columns[at] as usize + moved,
                    entries[at][lane] + raised,
                )
            });
            add_entries(columns, values, regular);
            add_entries(columns, values, sparse::entries(quadratic, row));
            if let Some(irregular) = &mut task.irregular {
                irregular.add_row(
                    self.program,
                    self.linearization,
                    self.p,
                    row,
                    columns,
                    values,
                );
            }
        }
    }
}

/// Adds entries, by ascending column, to a row whose pattern has them.
#[inline(always)]
fn add_entries(columns: &[u32], values: &mut [f64], entries: impl Iterator<Item = (usize, f64)>) {
    let mut at = 0;
    for (column, value) in entries {
        while (columns[at] as usize) < column {
            at += 1;
        }
        values[at] += value;
    }
}
