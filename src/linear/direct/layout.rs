//! Where the entries of a front lie in the scratch.

use faer::{MatMut, MatRef};

/// The layout of the sides of a column-major block, stored one after the other.
#[derive(Clone, Copy)]
pub struct FrontLayout {
    pub rows: usize,
    pub columns: usize,
    pub sides: usize,
    /// The distance between columns.
    leading: usize,
}

impl FrontLayout {
    pub fn new<T>(rows: usize, columns: usize, sides: usize) -> Self {
        // An odd number of cache lines, so that columns start aligned and spread over cache sets.
        let line = 64 / size_of::<T>();
        Self {
            rows,
            columns,
            sides,
            leading: rows.next_multiple_of(line) | line,
        }
    }

    pub fn len(&self) -> usize {
        self.sides * self.columns * self.leading
    }

    pub fn index(&self, side: usize, row: usize, column: usize) -> usize {
        (side * self.columns + column) * self.leading + row
    }

    /// The side that multiplies `side` in an update.
    pub fn other(&self, side: usize) -> usize {
        self.sides - 1 - side
    }

    pub fn view<'a, T>(&self, block: &'a [T]) -> MatRef<'a, T> {
        MatRef::from_column_major_slice_with_stride(
            block,
            self.rows,
            self.sides * self.columns,
            self.leading,
        )
    }

    pub fn view_mut<'a, T>(&self, block: &'a mut [T]) -> MatMut<'a, T> {
        let all = MatMut::from_column_major_slice_mut(
            &mut block[..self.len()],
            self.leading,
            self.sides * self.columns,
        );
        all.subrows_mut(0, self.rows)
    }
}
