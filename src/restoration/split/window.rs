//! A part of a page that is solved by itself.

use std::array::from_fn;

use crate::restoration::prepare::{Place, Region};

pub struct Window {
    /// What its solve sees.
    pub region: Region,
    /// What is kept of that. No two windows of a page share a pixel of their cores.
    pub core: Region,
}

impl Window {
    /// The core with these margins, as far as a page of these `lengths` goes.
    pub fn around(core: Region, margins: Place, lengths: Place) -> Self {
        let region = from_fn(|axis| {
            let (core, margin) = (&core[axis], margins[axis]);
            core.start.saturating_sub(margin)..lengths[axis].min(core.end.saturating_add(margin))
        });
        Self { region, core }
    }

    pub fn pixels(&self) -> usize {
        self.region.iter().map(ExactSizeIterator::len).product()
    }

    /// The same window on a grid that is finer by these factors.
    pub fn scaled(&self, factors: Place) -> Self {
        let [region, core] = [&self.region, &self.core]
            .map(|own| from_fn(|k| factors[k] * own[k].start..factors[k] * own[k].end));
        Self { region, core }
    }

    /// A `part` of the region, counted from the region's corner.
    pub fn local(&self, part: &Region) -> Region {
        from_fn(|k| part[k].start - self.region[k].start..part[k].end - self.region[k].start)
    }

    /// The pixels of another core that touch this one, and that this window's solve sees too.
    pub fn seam(&self, other: &Self) -> Option<Region> {
        let seam: Region = from_fn(|axis| {
            let (own, seen, other) = (&self.core[axis], &self.region[axis], &other.core[axis]);
            let first = own.start.saturating_sub(1).max(seen.start).max(other.start);
            first..(own.end + 1).min(seen.end).min(other.end)
        });
        seam.iter().all(|range| !range.is_empty()).then_some(seam)
    }
}
