//! The numeric multifrontal factorization (I. S. Duff and J. K. Reid, 1983) and its solves.

use super::dense::{self, Layout};
use super::real::Real;
use super::trapezoid::Trapezoid;
use super::tree::{Front, Run, Tree};
use crate::linear::precond::Shift;
use crate::linear::{Matrix, Preconditioner, Statistics};
use crate::{Error, Result, memory, parallel};
use faer::Par;

/// A subtree with fewer factor entries stays on one thread.
const PARALLEL_ENTRIES: usize = 200_000;

pub struct Multifrontal<T: Real> {
    root: Node<T>,
    /// The fronts and updates that are alive during a factorization.
    scratch: Vec<T>,
    shift: Shift,
    entries: usize,
}

struct Node<T: Real> {
    children: Vec<Node<T>>,
    /// The threads that this subtree has to itself.
    threads: usize,
    /// The unknowns eliminated here.
    unknowns: Vec<u32>,
    /// The front's first columns, and the rest of it, which goes to the parent.
    panel: Layout,
    update: Layout,
    runs_in_parent: Vec<Run>,
    /// For each entry of the matrix that starts here: its index among the values and in the panel.
    sources: Vec<(u32, u32)>,
    /// The scratch that the subtree needs beside its own update.
    scratch: usize,
    /// L, and R where the matrix is not symmetric.
    factors: Vec<Trapezoid<T>>,
    /// The front's part of the vector being solved for.
    values: Vec<f64>,
}

impl<T: Real> Multifrontal<T> {
    pub fn new(matrix: &Matrix, tree: Tree, memory_limit: u64) -> Result<Self> {
        let sides = if matrix.is_symmetric() { 1 } else { 2 };
        let entries = sides * tree.root.factor_entries();
        // The live fronts take about half as many numbers as the factors.
        let bytes = entries as f64 * (size_of::<T::Packed>() + size_of::<T>() / 2) as f64;
        memory::require(bytes, memory_limit, "use ilu-bicgstab, or sweeps alone")?;
        if matrix.entry_count() > u32::MAX as usize {
            return Err(Error::Factorization(
                "the matrix has more than 2³² entries".into(),
            ));
        }
        let threads = rayon::current_num_threads().next_power_of_two();
        let root = Node::new(matrix, &tree, &tree.root, threads);
        let scratch = vec![T::default(); root.scratch + 64];
        Ok(Self {
            root,
            scratch,
            shift: Shift::rounding(T::EPSILON),
            entries,
        })
    }
}

impl<T: Real> Node<T> {
    fn new(matrix: &Matrix, tree: &Tree, front: &Front, threads: usize) -> Self {
        let threads = if threads > 1 && front.factor_entries() >= PARALLEL_ENTRIES {
            threads
        } else {
            1
        };
        let child = |child| Self {
            runs_in_parent: front.runs_of(child),
            ..Self::new(matrix, tree, child, threads / 2)
        };
        let children: Vec<Self> = if threads > 1 {
            parallel::map(front.children.len(), |index| child(&front.children[index]))
        } else {
            front.children.iter().map(child).collect()
        };

        let sides = if matrix.is_symmetric() { 1 } else { 2 };
        let (pivots, boundary) = (front.pivots.len(), front.boundary.len());
        let panel = Layout::new::<T>(pivots + boundary, pivots, sides);
        let needs = children.iter().map(|child| child.scratch);
        let below = if threads > 1 {
            needs.sum()
        } else {
            needs.max().unwrap_or(0)
        };
        Self {
            scratch: children
                .iter()
                .map(|child| child.update.len())
                .sum::<usize>()
                + below.max(panel.len()),
            children,
            threads,
            unknowns: front
                .pivots
                .clone()
                .map(|pivot| tree.order[pivot as usize])
                .collect(),
            panel,
            update: Layout::new::<T>(boundary, boundary, sides),
            runs_in_parent: Vec::new(),
            sources: sources(matrix, tree, front, panel),
            factors: (0..sides)
                .map(|_| Trapezoid::new(panel.rows, pivots))
                .collect(),
            values: vec![0.0; panel.rows],
        }
    }

    /// Factors the subtree and leaves its Schur complement in `update`.
    fn factor(
        &mut self,
        values: &[f64],
        shift: f64,
        update: &mut [T],
        scratch: &mut [T],
    ) -> Option<()> {
        let lengths = [0, 1].map(|k| self.children.get(k).map_or(0, |child| child.update.len()));
        let (left_update, scratch) = scratch.split_at_mut(lengths[0]);
        let (right_update, scratch) = scratch.split_at_mut(lengths[1]);
        match &mut self.children[..] {
            [left, right] if self.threads > 1 => {
                let (left_scratch, right_scratch) = scratch.split_at_mut(left.scratch);
                let (left, right) = parallel::join(
                    || left.factor(values, shift, left_update, left_scratch),
                    || right.factor(values, shift, right_update, right_scratch),
                );
                left.and(right)?;
            }
            [left, right] => {
                left.factor(values, shift, left_update, scratch)?;
                right.factor(values, shift, right_update, scratch)?;
            }
            _ => {}
        }
        let add_children = |target: &mut [T], layout, origin| {
            for (child, update) in self.children.iter().zip([&*left_update, &*right_update]) {
                dense::extend_add(
                    (target, layout),
                    origin,
                    (update, child.update),
                    &child.runs_in_parent,
                );
            }
        };

        let (layout, pivots) = (self.panel, self.panel.columns);
        let panel = &mut scratch[..layout.len()];
        panel.fill(T::default());
        for &(source, target) in &self.sources {
            panel[target as usize] = T::round(values[source as usize]);
        }
        (0..pivots).for_each(|k| panel[layout.index(0, k, k)] *= T::round(1.0 + shift));
        add_children(panel, layout, 0);
        let par = if self.threads > 2 {
            Par::rayon(self.threads.min(rayon::current_num_threads()))
        } else {
            Par::Seq
        };
        dense::factor_panel(panel, layout, 0, pivots, par)?;
        dense::schur_update((update, self.update), (panel, layout), par);
        add_children(update, self.update, pivots);
        for (side, factor) in self.factors.iter_mut().enumerate() {
            factor.store(|k| &panel[layout.index(side, k, k)..layout.index(side, layout.rows, k)]);
        }
        Some(())
    }

    fn forward(&mut self, rhs: &[f64]) {
        visit(&mut self.children, self.threads, |child| child.forward(rhs));
        let (own, boundary) = self.values.split_at_mut(self.unknowns.len());
        own.iter_mut()
            .zip(&self.unknowns)
            .for_each(|(value, &unknown)| *value = rhs[unknown as usize]);
        boundary.fill(0.0);
        for child in &self.children {
            for run in &child.runs_in_parent {
                let from = &child.values[child.unknowns.len() + run.child..][..run.length];
                self.values[run.parent..]
                    .iter_mut()
                    .zip(from)
                    .for_each(|(value, from)| *value += from);
            }
        }
        self.factors[0].forward(&mut self.values);
    }

    fn backward(&mut self, parent: &[f64]) {
        for run in &self.runs_in_parent {
            let to = &mut self.values[self.unknowns.len() + run.child..][..run.length];
            to.copy_from_slice(&parent[run.parent..][..run.length]);
        }
        self.factors[self.factors.len() - 1].backward(&mut self.values);
        visit(&mut self.children, self.threads, |child| {
            child.backward(&self.values)
        });
    }

    fn scatter(&self, out: &mut [f64]) {
        self.children.iter().for_each(|child| child.scatter(out));
        self.unknowns
            .iter()
            .zip(&self.values)
            .for_each(|(&unknown, &value)| out[unknown as usize] = value);
    }

    fn bytes(&self) -> usize {
        let factors: usize = self.factors.iter().map(Trapezoid::bytes).sum();
        let indices =
            size_of_val(self.unknowns.as_slice()) + size_of_val(self.runs_in_parent.as_slice());
        factors + indices + self.children.iter().map(Self::bytes).sum::<usize>()
    }
}

fn visit<T: Real>(
    children: &mut [Node<T>],
    threads: usize,
    action: impl Fn(&mut Node<T>) + Sync + Send,
) {
    if threads > 1 {
        parallel::each(children, action)
    } else {
        children.iter_mut().for_each(action)
    }
}

/// Where the matrix's entries in the pivots' rows and columns go in the panel.
fn sources(matrix: &Matrix, tree: &Tree, front: &Front, panel: Layout) -> Vec<(u32, u32)> {
    let csr = matrix.csr();
    let mut sources = Vec::new();
    for (column, pivot) in front.pivots.clone().enumerate() {
        let unknown = tree.order[pivot as usize] as usize;
        for source in csr.indptr().outer_inds_sz(unknown) {
            let neighbour = csr.indices()[source] as usize;
            if tree.position[neighbour] < pivot {
                continue;
            }
            let row = front.row_of(tree.position[neighbour]);
            // A row of S is a column of the last side; the first side needs the mirrored entry.
            sources.push((
                source as u32,
                panel.index(panel.sides - 1, row, column) as u32,
            ));
            if let Some(mirrored) = (panel.sides == 2)
                .then(|| csr.nnz_index(neighbour, unknown))
                .flatten()
            {
                sources.push((mirrored.0 as u32, panel.index(0, row, column) as u32));
            }
        }
    }
    sources.shrink_to_fit();
    sources
}

impl<T: Real> Preconditioner for Multifrontal<T> {
    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        let aligned = self.scratch.as_ptr().align_offset(64).min(64);
        let (values, scratch) = (matrix.csr().data(), &mut self.scratch[aligned..]);
        self.shift
            .mend(|shift| self.root.factor(values, shift, &mut [], scratch))
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        self.root.forward(residual);
        self.root.backward(&[]);
        self.root.scatter(out);
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            shift: self.shift.value,
            ..Statistics::new(self.entries, self.root.bytes())
        }
    }
}
