//! The plane or volume of points that the unknowns of a system sit on.

use std::fmt;

/// Where the unknowns sit: unknown `((z · height + y) · width + x) · unknowns_per_point + k` is at
/// point `(x, y, z)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grid {
    /// Points in a row.
    pub width: usize,
    /// Rows of points in a slice.
    pub height: usize,
    /// Slices; 1 for a plane.
    pub depth: usize,
    /// Consecutive unknowns that share a point.
    pub unknowns_per_point: usize,
    volume: bool,
}

impl Grid {
    /// A plane of `width` × `height` points in row-major order.
    pub fn new(width: usize, height: usize, unknowns_per_point: usize) -> Self {
        Self {
            volume: false,
            ..Self::volume(width, height, 1, unknowns_per_point)
        }
    }

    /// A volume of `depth` such planes, one after the other.
    pub fn volume(width: usize, height: usize, depth: usize, unknowns_per_point: usize) -> Self {
        Self {
            width,
            height,
            depth,
            unknowns_per_point,
            volume: true,
        }
    }

    /// Whether it has a third axis, even of one slice.
    pub fn is_volume(&self) -> bool {
        self.volume || self.depth != 1
    }

    /// The points along x, y and z.
    pub(crate) fn sides(&self) -> [usize; 3] {
        [self.width, self.height, self.depth]
    }

    /// A grid of the same kind with other sides.
    pub(crate) fn resized(self, [width, height, depth]: [usize; 3]) -> Self {
        Self {
            width,
            height,
            depth,
            ..self
        }
    }

    pub(crate) fn points(&self) -> usize {
        self.sides().iter().product()
    }

    /// The number of unknowns, unless that overflows.
    pub(crate) fn unknowns(&self) -> Option<usize> {
        self.sides()
            .into_iter()
            .try_fold(self.unknowns_per_point, usize::checked_mul)
    }

    /// The `[x, y, z]` of an unknown.
    pub(crate) fn place(&self, unknown: usize) -> [usize; 3] {
        let point = unknown / self.unknowns_per_point;
        let row = point / self.width;
        [point % self.width, row % self.height, row / self.height]
    }

    /// The unknowns that belong together: a value and its slope along each axis, where those of a
    /// point divide so, else 1.
    pub(crate) fn block(&self) -> usize {
        let fields = if self.is_volume() { 4 } else { 3 };
        if self.unknowns_per_point.is_multiple_of(fields) {
            fields
        } else {
            1
        }
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}×{}", self.width, self.height)?;
        if self.is_volume() {
            write!(formatter, "×{}", self.depth)?;
        }
        write!(
            formatter,
            " points with {} unknowns each",
            self.unknowns_per_point
        )
    }
}
