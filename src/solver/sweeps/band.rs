//! A band of rows that one thread takes through several sweeps in one pass through the cache.
//!
//! The sweeps follow each other one row apart, so a row is reused while it is still near. A sweep
//! carries information one row up and down; a band therefore keeps a copy of as many of its
//! neighbours' rows as it does sweeps, and threads meet only between passes.

use std::ops::Range;

use super::kernel::{self, Anchor, BATCH, Cell, Row, Site, Steps};
use super::vector::Vector;
use crate::parallel;

/// What all bands share.
pub struct Geometry<V> {
    pub height: usize,
    pub channels: usize,
    /// Cells in one channel of one row.
    pub length: usize,
    /// One row of sites for all rows, or one for each.
    pub sites: Vec<Site<V>>,
    /// Those of each row, or none.
    pub anchors: Vec<Vec<Anchor<V>>>,
    /// The row above the first.
    pub zeros: Vec<Cell<V>>,
    /// See [`kernel::descend`].
    pub diagonal: [f64; 2],
}

impl<V> Geometry<V> {
    /// Cells in one row.
    pub fn stride(&self) -> usize {
        self.channels * self.length
    }

    /// Row y, from this channel on.
    #[inline(always)]
    fn row(&self, y: usize, channel: usize) -> Row<'_, V> {
        let first = if self.sites.len() > self.length {
            y * self.length
        } else {
            0
        };
        Row {
            sites: &self.sites[first..][..self.length],
            anchors: self
                .anchors
                .get(y)
                .map_or(&[], |row| &row[channel * self.length..]),
            has_below: f64::from(y + 1 < self.height),
        }
    }
}

pub struct Band<V> {
    /// The rows that it answers for, and those that it holds.
    pub own: Range<usize>,
    pub held: Range<usize>,
    pub cells: Vec<Cell<V>>,
    /// x̄ on an even and an odd row, for each sweep of a pass.
    ahead: Vec<[Vec<[V; 3]>; 2]>,
    trials: Vec<[[V; 5]; BATCH]>,
}

impl<V: Vector> Band<V> {
    pub fn new(geometry: &Geometry<V>, own: Range<usize>, depth: usize) -> Self {
        let held = own.start.saturating_sub(depth)..geometry.height.min(own.end + depth);
        let zero = geometry.zeros[0];
        let row = vec![zero.x; geometry.channels * (geometry.length + 1)];
        Self {
            cells: vec![zero; held.len() * geometry.stride()],
            own,
            held,
            ahead: vec![[row.clone(), row]; depth],
            trials: vec![[zero.y; BATCH]; geometry.channels],
        }
    }

    /// The cells of some of the held rows.
    pub fn span(&self, rows: Range<usize>, stride: usize) -> Range<usize> {
        (rows.start - self.held.start) * stride..(rows.end - self.held.start) * stride
    }

    /// One sweep for each of `steps`. With `MEASURE` it returns the squares of the four residuals
    /// on its own rows instead.
    pub fn pass<const MEASURE: bool>(
        &mut self,
        geometry: &Geometry<V>,
        steps: &[Steps],
    ) -> [f64; 4] {
        if const { V::IS_SINGLE } && !geometry.anchors.is_empty() {
            self.pass_as::<MEASURE, true>(geometry, steps)
        } else {
            self.pass_as::<MEASURE, false>(geometry, steps)
        }
    }

    fn pass_as<const MEASURE: bool, const ANCHORED: bool>(
        &mut self,
        geometry: &Geometry<V>,
        steps: &[Steps],
    ) -> [f64; 4] {
        geometry.zeros[0].pull.enable(
            #[inline(always)]
            || {
                let mut squares = [0.0; 4];
                for front in self.held.start..self.held.end + steps.len() {
                    for (sweep, step) in steps.iter().enumerate() {
                        // Later sweeps need fewer of the neighbours' rows.
                        let spare = steps.len() - 1 - sweep;
                        let rows = self.own.start.saturating_sub(spare)
                            ..geometry.height.min(self.own.end + spare);
                        if let Some(y) = front
                            .checked_sub(sweep)
                            .filter(|y| (rows.start..=rows.end).contains(y))
                        {
                            squares = parallel::add(
                                squares,
                                self.advance::<MEASURE, ANCHORED>(geometry, sweep, step, y, &rows),
                            );
                        }
                    }
                }
                squares
            },
        )
    }

    /// The primal half on row y, then the dual half on the row above, for a sweep over `rows`.
    #[inline(always)]
    fn advance<const MEASURE: bool, const ANCHORED: bool>(
        &mut self,
        geometry: &Geometry<V>,
        sweep: usize,
        steps: &Steps,
        y: usize,
        rows: &Range<usize>,
    ) -> [f64; 4] {
        let (length, stride) = (geometry.length, geometry.stride());
        let [even, odd] = &mut self.ahead[sweep];
        let (ahead, ahead_above) = if y.is_multiple_of(2) {
            (even, odd)
        } else {
            (odd, even)
        };
        let (earlier, later) = self.cells.split_at_mut((y - self.held.start) * stride);
        let start_above = earlier.len().saturating_sub(stride);
        let above = &mut earlier[start_above..];
        let mut squares = [0.0; 4];
        let mut tally = |first: usize, sums: [V; 2]| {
            for (square, sum) in squares[first..].iter_mut().zip(sums) {
                *square += (0..V::LANES).map(|lane| sum.lane(lane)).sum::<f64>();
            }
        };
        if y < geometry.height {
            for channel in 0..geometry.channels {
                let above = if y > 0 {
                    &above[channel * length..]
                } else {
                    &geometry.zeros[..]
                };
                let cells = (&mut later[channel * length..][..length], above);
                let ahead = &mut ahead[channel * (length + 1)..];
                let sums = kernel::descend::<V, MEASURE, ANCHORED>(
                    geometry.row(y, channel),
                    cells,
                    ahead,
                    geometry.diagonal,
                    steps,
                );
                if MEASURE && y < rows.end {
                    tally(0, sums);
                }
            }
        }
        if y > rows.start {
            let sums = kernel::ascend::<V, MEASURE, ANCHORED>(
                geometry.row(y - 1, 0),
                above,
                (ahead_above, ahead),
                &mut self.trials,
                steps,
            );
            if MEASURE {
                tally(2, sums);
            }
        }
        squares
    }
}
