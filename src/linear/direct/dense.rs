//! The dense steps of one front.
//!
//! A front F has one *side* if it is symmetric: its lower triangle. Otherwise the lower triangle
//! of Fᵀ is a second side. F = L Rᵀ with equal diagonals then treats both alike, and R = L is
//! Cholesky. No rows are exchanged, which is safe while the symmetric part is positive definite.

use faer::{Accum, MatMut, MatRef};

use super::layout::FrontLayout;
use super::product::Product;
use super::real::Real;
use super::tree::Segment;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::parallel::vectorized;

/// Columns that are eliminated one by one, below which a matrix product does not pay.
const NARROW: usize = 8;
/// A block of this many columns is worth skipping the upper triangle of its top.
const WIDE: usize = 64;

/// Adds to `target`, whose first row and column are row `origin` of the front, those columns of a
/// child's update that fall in it.
pub fn extend_add<T: Real>(
    target: &mut [T],
    layout: FrontLayout,
    origin: usize,
    update: &[T],
    child: FrontLayout,
    segments: &[Segment],
) {
    vectorized(
        #[inline(always)]
        || {
            for (index, segment) in segments.iter().enumerate() {
                if !(origin..origin + layout.columns).contains(&segment.parent) {
                    continue;
                }
                for (side, offset) in
                    (0..layout.sides).flat_map(|side| (0..segment.length).map(move |k| (side, k)))
                {
                    let from = &update[child.index(side, 0, segment.child + offset)..];
                    let to = &mut target[layout.index(side, 0, segment.parent + offset - origin)..];
                    let mut skip = offset;
                    for rows in &segments[index..] {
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

/// Factors columns `first..end` of the panel in place.
pub fn factor_panel<T: Real>(
    panel: &mut [T],
    layout: FrontLayout,
    first: usize,
    end: usize,
    limits: Limits<'_>,
) -> Attempt {
    if end - first <= NARROW {
        return vectorized(
            #[inline(always)]
            || factor_narrow(panel, layout, first, end).ok_or(Halt::Pivot),
        );
    }
    let middle = first + ((end - first) / 2).next_multiple_of(NARROW);
    factor_panel(panel, layout, first, middle, limits)?;
    let (done, pending) = (middle - first, end - middle);
    let below = layout
        .view_mut(panel)
        .subrows_mut(middle, layout.rows - middle);
    let (head, tail) = below.split_at_col_mut(layout.columns);
    let (l, l_pending) = head
        .subcols_mut(first, done + pending)
        .split_at_col_mut(done);
    if layout.sides == 1 {
        subtract_products(l_pending, l.as_ref(), l.as_ref(), limits)?;
    } else {
        let (r, r_pending) = tail
            .subcols_mut(first, done + pending)
            .split_at_col_mut(done);
        subtract_products(l_pending, l.as_ref(), r.as_ref(), limits)?;
        subtract_products(r_pending, r.as_ref(), l.as_ref(), limits)?;
    }
    factor_panel(panel, layout, middle, end, limits)
}

/// `target −= left · rightᵀ`, with as many rows of `right` as `target` has columns.
fn subtract_products<T: Real>(
    target: MatMut<'_, T>,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    limits: Limits<'_>,
) -> Attempt {
    let columns = target.ncols();
    let right = right.subrows(0, columns);
    let product = Product {
        accumulate: Accum::Add,
        limits,
    };
    if columns < WIDE {
        return product.whole(target, left, right);
    }
    let (top, bottom) = target.split_at_row_mut(columns);
    let (left_top, left_bottom) = left.split_at_row(columns);
    product.lower(top, left_top, right)?;
    product.whole(bottom, left_bottom, right)
}

#[inline(always)]
fn factor_narrow<T: Real>(
    panel: &mut [T],
    layout: FrontLayout,
    first: usize,
    end: usize,
) -> Option<()> {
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
    update: &mut [T],
    layout: FrontLayout,
    panel: &[T],
    source: FrontLayout,
    limits: Limits<'_>,
) -> Attempt {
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
            let product = Product {
                accumulate: Accum::Replace,
                limits,
            };
            product.lower(target, factor(side), factor(layout.other(side)))?;
        }
    }
    Ok(())
}
