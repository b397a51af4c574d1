//! The numeric multifrontal factorization (I. S. Duff and J. K. Reid, 1983) and its solves.

use super::dense;
use super::layout::FrontLayout;
use super::real::Real;
use super::sources::Sources;
use super::trapezoid::Trapezoid;
use super::tree::{Front, Segment, Tree};
use crate::linear::limits::{Attempt, Limits};
use crate::linear::shift::Shift;
use crate::linear::{Matrix, Statistics};
use crate::{Error, parallel};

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
    panel: FrontLayout,
    update: FrontLayout,
    /// Where the update's rows lie in the parent's front.
    segments: Vec<Segment>,
    sources: Sources,
    /// The scratch that the subtree needs, its own update included.
    scratch: usize,
    /// L, and R where the matrix is not symmetric.
    factors: Vec<Trapezoid<T>>,
    /// The front's part of the vector being solved for.
    values: Vec<f64>,
}

/// An end of the scratch.
#[derive(Clone, Copy)]
enum StackEnd {
    Low,
    High,
}

impl StackEnd {
    fn opposite(self) -> Self {
        match self {
            Self::Low => Self::High,
            Self::High => Self::Low,
        }
    }

    /// The `length` items at this end, and the rest.
    fn split<T>(self, items: &mut [T], length: usize) -> (&mut [T], &mut [T]) {
        match self {
            Self::Low => items.split_at_mut(length),
            Self::High => {
                let (rest, part) = items.split_at_mut(items.len() - length);
                (part, rest)
            }
        }
    }
}

impl<T: Real> Multifrontal<T> {
    pub fn new(matrix: &Matrix, limits: Limits<'_>, advice: &str) -> Attempt<Self> {
        let tree = Tree::new(matrix, limits)?;
        let sides = if matrix.is_symmetric() { 1 } else { 2 };
        let entries = sides * tree.root.factor_entries();
        // The live fronts take about half as many numbers as the factors.
        let bytes = entries as f64 * (size_of::<T::Packed>() + size_of::<T>() / 2) as f64;
        limits.require(bytes, advice)?;
        if matrix.entry_count() > u32::MAX as usize || tree.root.largest() > Sources::MOST_ROWS {
            return Err(Error::Factorization(
                "the matrix has more than 2³² entries, or a separator with more than 65535 unknowns".into(),
            ).into());
        }
        let threads = rayon::current_num_threads().next_power_of_two();
        let root = Node::new(matrix, &tree, &tree.root, threads);
        limits.require(
            (root.bytes() + root.scratch * size_of::<T>()) as f64,
            advice,
        )?;
        let scratch = vec![T::default(); root.scratch + 64];
        Ok(Self {
            root,
            scratch,
            shift: Shift::rounding(T::EPSILON),
            entries,
        })
    }

    pub fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let aligned = self.scratch.as_ptr().align_offset(64).min(64);
        let scratch = &mut self.scratch[aligned..][..self.root.scratch];
        self.shift.mend(|shift| {
            self.root
                .factor(matrix, shift, scratch, StackEnd::Low, limits)
        })
    }

    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        self.root.forward(residual);
        self.root.backward(&[]);
        self.root.scatter(out);
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            shift: self.shift.value,
            ..Statistics::new(self.entries, self.root.bytes())
        }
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
            segments: front.segments_of(child),
            ..Self::new(matrix, tree, child, threads / 2)
        };
        let children: Vec<Self> = if threads > 1 {
            parallel::map(front.children.len(), |index| child(&front.children[index]))
        } else {
            front.children.iter().map(child).collect()
        };

        let sides = if matrix.is_symmetric() { 1 } else { 2 };
        let (pivots, boundary) = (front.pivots.len(), front.boundary.len());
        let panel = FrontLayout::new::<T>(pivots + boundary, pivots, sides);
        let update = FrontLayout::new::<T>(boundary, boundary, sides);
        let assembly = children
            .iter()
            .map(|child| child.update.len())
            .sum::<usize>()
            + panel.len();
        let scratch = match &children[..] {
            [left, right] if threads > 1 => {
                update.len() + assembly.max(left.scratch + right.scratch)
            }
            [left, right] => (update.len() + assembly)
                .max(left.scratch)
                .max(left.update.len() + right.scratch),
            _ => update.len() + assembly,
        };
        Self {
            scratch,
            children,
            threads,
            unknowns: front
                .pivots
                .clone()
                .map(|pivot| tree.order[pivot as usize])
                .collect(),
            panel,
            update,
            segments: Vec::new(),
            sources: Sources::new(matrix, tree, front),
            factors: (0..sides)
                .map(|_| Trapezoid::new(panel.rows, pivots))
                .collect(),
            values: vec![0.0; panel.rows],
        }
    }

    /// Factors the subtree and leaves its Schur complement at one end of `scratch`. The children
    /// leave theirs at the other, so that nothing is moved and nothing is reserved early.
    fn factor(
        &mut self,
        matrix: &Matrix,
        shift: f64,
        scratch: &mut [T],
        end: StackEnd,
        limits: Limits<'_>,
    ) -> Attempt {
        let ends = match &mut self.children[..] {
            [left, right] if self.threads > 1 => {
                let shared = end.split(scratch, self.update.len()).1;
                let (low, high) = shared.split_at_mut(left.scratch);
                let (left, right) = parallel::join(
                    || left.factor(matrix, shift, low, StackEnd::Low, limits),
                    || right.factor(matrix, shift, high, StackEnd::High, limits),
                );
                left.and(right)?;
                [StackEnd::Low, StackEnd::High]
            }
            [left, right] => {
                let end = end.opposite();
                left.factor(matrix, shift, scratch, end, limits)?;
                right.factor(
                    matrix,
                    shift,
                    end.split(scratch, left.update.len()).1,
                    end,
                    limits,
                )?;
                [end; 2]
            }
            _ => [end; 2],
        };
        let lengths = [0, 1].map(|k| self.children.get(k).map_or(0, |child| child.update.len()));
        let (update, scratch) = end.split(scratch, self.update.len());
        let (left_update, scratch) = ends[0].split(scratch, lengths[0]);
        let (right_update, scratch) = ends[1].split(scratch, lengths[1]);
        let add_children = |target: &mut [T], layout, origin| {
            for (child, update) in self.children.iter().zip([&*left_update, &*right_update]) {
                dense::extend_add(
                    target,
                    layout,
                    origin,
                    update,
                    child.update,
                    &child.segments,
                );
            }
        };

        let (layout, pivots) = (self.panel, self.panel.columns);
        let panel = &mut scratch[..layout.len()];
        panel.fill(T::default());
        self.sources.load(matrix, &self.unknowns, panel, layout);
        (0..pivots).for_each(|k| panel[layout.index(0, k, k)] *= T::round(1.0 + shift));
        add_children(panel, layout, 0);
        dense::factor_panel(panel, layout, 0, pivots, limits)?;
        dense::schur_update(update, self.update, panel, layout, limits)?;
        add_children(update, self.update, pivots);
        for (side, factor) in self.factors.iter_mut().enumerate() {
            factor.store(|k| &panel[layout.index(side, k, k)..layout.index(side, layout.rows, k)]);
        }
        limits.spend(layout.len() + self.update.len())
    }

    fn forward(&mut self, rhs: &[f64]) {
        visit(&mut self.children, self.threads, |child| child.forward(rhs));
        let (own, boundary) = self.values.split_at_mut(self.unknowns.len());
        own.iter_mut()
            .zip(&self.unknowns)
            .for_each(|(value, &unknown)| *value = rhs[unknown as usize]);
        boundary.fill(0.0);
        for child in &self.children {
            for segment in &child.segments {
                let from = &child.values[child.unknowns.len() + segment.child..][..segment.length];
                self.values[segment.parent..]
                    .iter_mut()
                    .zip(from)
                    .for_each(|(value, from)| *value += from);
            }
        }
        self.factors[0].forward(&mut self.values);
    }

    fn backward(&mut self, parent: &[f64]) {
        for segment in &self.segments {
            let to = &mut self.values[self.unknowns.len() + segment.child..][..segment.length];
            to.copy_from_slice(&parent[segment.parent..][..segment.length]);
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
        let indices = size_of_val(self.unknowns.as_slice()) + size_of_val(self.segments.as_slice());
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
