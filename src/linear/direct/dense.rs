//! The dense steps of one front.
//!
//! A front F has one *side* if it is symmetric: its lower triangle. Otherwise the lower triangle
//! of Fᵀ is a second side. F = L Rᵀ with equal diagonals then treats both alike, and R = L is
//! Cholesky. No rows are exchanged, which is safe while the symmetric part is positive definite.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::real::Real;
use super::tree::Run;
use crate::parallel::vectorized;

/// Columns that are eliminated one by one, below which a matrix product does not pay.
const NARROW: usize = 8;

/// The layout of the sides of a column-major block, stored one after the other.
#[derive(Clone, Copy)]
pub struct Layout {
    pub rows: usize,
    pub columns: usize,
    pub sides: usize,
    stride: usize,
}

impl Layout {
    pub fn new<T>(rows: usize, columns: usize, sides: usize) -> Self {
        // An odd number of cache lines, so that columns start aligned and spread over cache sets.
        let line = 64 / size_of::<T>();
        Self {
            rows,
            columns,
            sides,
            stride: rows.next_multiple_of(line) | line,
        }
    }

    pub fn len(&self) -> usize {
        self.sides * self.columns * self.stride
    }

    pub fn index(&self, side: usize, row: usize, column: usize) -> usize {
        (side * self.columns + column) * self.stride + row
    }

    /// The side that multiplies `side` in an update.
    fn other(&self, side: usize) -> usize {
        self.sides - 1 - side
    }

    fn view<'a, T>(&self, block: &'a [T]) -> MatRef<'a, T> {
        MatRef::from_column_major_slice_with_stride(
            block,
            self.rows,
            self.sides * self.columns,
            self.stride,
        )
    }

    fn view_mut<'a, T>(&self, block: &'a mut [T]) -> MatMut<'a, T> {
        let all = MatMut::from_column_major_slice_mut(
            &mut block[..self.len()],
            self.stride,
            self.sides * self.columns,
        );
        all.subrows_mut(0, self.rows)
    }
}

/// Adds to `target`, whose first row and column are row `origin` of the front, those columns of a
/// child's update that fall in it.
pub fn extend_add<T: Real>(
    (target, layout): (&mut [T], Layout),
    origin: usize,
    (update, child): (&[T], Layout),
    runs: &[Run],
) {
    vectorized(
        #[inline(always)]
        || {
            for (index, run) in runs.iter().enumerate() {
                if !(origin..origin + layout.columns).contains(&run.parent) {
                    continue;
                }
                for (side, offset) in
                    (0..layout.sides).flat_map(|side| (0..run.length).map(move |k| (side, k)))
                {
                    let from = &update[child.index(side, 0, run.child + offset)..];
                    let to = &mut target[layout.index(side, 0, run.parent + offset - origin)..];
                    let mut skip = offset;
                    for rows in &runs[index..] {
                        let from = &from[rows.child..][skip..rows.length];
                        let to = &mut to[rows.parent - origin..][skip..rows.length];
                        to.iter_mut().zip(from).for_each(|(to, &from)| *to += from);
                        skip = 0;
                    }
                }
            }
        },
    );
}

/// Factors columns `first..end` of the panel in place; `None` if a pivot is not positive.
pub fn factor_panel<T: Real>(
    panel: &mut [T],
    layout: Layout,
    first: usize,
    end: usize,
    par: Par,
) -> Option<()> {
    if end - first <= NARROW {
        return vectorized(
            #[inline(always)]
            || factor_narrow(panel, layout, first, end),
        );
    }
    let middle = first + ((end - first) / 2).next_multiple_of(NARROW);
    factor_panel(panel, layout, first, middle, par)?;
    let (done, pending) = (middle - first, end - middle);
    let below = layout
        .view_mut(panel)
        .subrows_mut(middle, layout.rows - middle);
    let (head, tail) = below.split_at_col_mut(layout.columns);
    let (l, l_pending) = head
        .subcols_mut(first, done + pending)
        .split_at_col_mut(done);
    if layout.sides == 1 {
        subtract_products(l_pending, l.as_ref(), l.as_ref(), par);
    } else {
        let (r, r_pending) = tail
            .subcols_mut(first, done + pending)
            .split_at_col_mut(done);
        subtract_products(l_pending, l.as_ref(), r.as_ref(), par);
        subtract_products(r_pending, r.as_ref(), l.as_ref(), par);
    }
    factor_panel(panel, layout, middle, end, par)
}

/// `target −= left · rightᵀ`, with as many rows of `right` as `target` has columns.
fn subtract_products<T: Real>(
    mut target: MatMut<'_, T>,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    par: Par,
) {
    let columns = target.ncols();
    let right = right.subrows(0, columns).transpose();
    if columns < 64 {
        return matmul(target, Accum::Add, left, right, T::round(-1.0), Par::Seq);
    }
    // A wide block is worth skipping the upper triangle of its top.
    let (top, bottom) = target.as_mut().split_at_row_mut(columns);
    let (left_top, left_bottom) = left.split_at_row(columns);
    lower_product(top, Accum::Add, left_top, right, par);
    matmul(bottom, Accum::Add, left_bottom, right, T::round(-1.0), par);
}

/// The lower triangle of `−left · right`, added to `target` or replacing it.
fn lower_product<T: Real>(
    target: MatMut<'_, T>,
    accumulate: Accum,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    par: Par,
) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(
        target,
        lower,
        accumulate,
        left,
        full,
        right,
        full,
        T::round(-1.0),
        par,
    );
}

#[inline(always)]
fn factor_narrow<T: Real>(panel: &mut [T], layout: Layout, first: usize, end: usize) -> Option<()> {
    for column in first..end {
        let length = layout.rows - column;
        for side in 0..layout.sides {
            for earlier in first..column {
                let factor = panel[layout.index(layout.other(side), column, earlier)];
                let (head, tail) = panel.split_at_mut(layout.index(side, column, column));
                let source = &head[layout.index(side, column, earlier)..][..length];
                tail.iter_mut()
                    .zip(source)
                    .for_each(|(entry, &source)| *entry -= factor * source);
            }
        }
        let pivot: f64 = panel[layout.index(0, column, column)].into();
        if !(pivot > 0.0 && pivot.is_finite()) {
            return None;
        }
        let scale = T::round(1.0 / pivot.sqrt());
        // Entries decay with distance, and products of tiny ones would be slow subnormal numbers.
        let negligible = T::round(T::EPSILON * T::EPSILON * pivot);
        for side in 0..layout.sides {
            let entries = &mut panel[layout.index(side, column, column)..][..length];
            entries[0] = T::round(pivot);
            for entry in entries {
                *entry = if entry.magnitude() > negligible {
                    *entry * scale
                } else {
                    T::default()
                };
            }
        }
    }
    Some(())
}

/// Overwrites each side of `update` with `−L₂₁ R₂₁ᵀ` from the factored panel.
pub fn schur_update<T: Real>(
    (update, layout): (&mut [T], Layout),
    (panel, source): (&[T], Layout),
    par: Par,
) {
    let pivots = source.columns;
    let factor = |side: usize| {
        source
            .view(panel)
            .submatrix(pivots, side * pivots, layout.rows, pivots)
    };
    for side in 0..layout.sides {
        let mut target = layout
            .view_mut(update)
            .subcols_mut(side * layout.columns, layout.columns);
        if pivots == 0 {
            target.fill(T::default());
        } else {
            lower_product(
                target,
                Accum::Replace,
                factor(side),
                factor(layout.other(side)).transpose(),
                par,
            );
        }
    }
}
