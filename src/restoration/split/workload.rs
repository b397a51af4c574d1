//! The memory of a whole file, whose pages the command line holds while it restores them in turn.

use super::footprint::{choice_bytes, examined_pages, samples};
use super::memory::{fitting_tile, page_bytes, refuse, way_out};
use crate::restoration::options::Resolved;
use crate::restoration::prepare::Shape;
use crate::{Channels, Result};

/// The eight variables of a sample in double precision, as a state has them.
const STATE_BYTES: f64 = 64.0;
/// The same in the solver's own form, with the result.
const SOLUTION_BYTES: f64 = 48.0;
/// Writing a state unpacks one variable at a time.
const WRITING_BYTES: f64 = 28.0;

/// The metadata of a page, and the record of its solve.
const RECORD_BYTES: f64 = 1e4;

pub struct Workload<'a> {
    pub pages: &'a [Shape],
    /// Whether the pages lie in one array, which is held until the last of them is restored.
    pub is_one_array: bool,
    pub has_reference: bool,
    pub has_start: bool,
    pub keeps_state: bool,
}

/// In bytes.
pub struct Reservation {
    /// What the pictures take beside a solve.
    pub held: u64,
    /// The most that the file takes at once, unless Newton's method finds room for more.
    pub needed: u64,
}

impl Workload<'_> {
    /// Refuses a file that does not fit in `limit`.
    pub fn reserve(&self, resolved: &Resolved, limit: u64) -> Result<Reservation> {
        let (mut inputs, mut results, mut largest, mut solve) = (0.0, 0.0, 0.0, 0.0);
        for &page in self.pages {
            let result = samples(resolved.result_shape(page)?);
            (inputs, results) = (inputs + samples(page), results + result);
            (largest, solve) = (result.max(largest), page_bytes(resolved, page)?.max(solve));
        }
        // Each result takes its page's place, and the one in the making counts as the solve's.
        let done = results - largest;
        let held =
            8.0 * if self.is_one_array {
                inputs + done
            } else {
                done.max(inputs)
            } + 8.0 * f64::from(self.has_reference) * results
                + RECORD_BYTES * (self.pages.len() - 1) as f64
                + STATE_BYTES * f64::from(self.has_start) * largest;
        if self.keeps_state {
            // The states of several solves, or of other variables, are put together in a copy.
            let is_own = !(resolved.has_luma() || resolved.is_stabilised() || resolved.mosaic)
                && resolved.channels == Channels::Coupled;
            solve = solve
                .max(largest * (SOLUTION_BYTES + if is_own { WRITING_BYTES } else { STATE_BYTES }));
        }
        let mut needed = held + solve;
        if self.pages.len() > 1
            && !resolved.task.is_volume
            && !resolved.plain
            && resolved.tile.is_none()
        {
            let [_, height, width, channels] = self.pages[0];
            let stack = [
                examined_pages(self.pages.len(), samples(self.pages[0]) as usize),
                height,
                width,
                channels,
            ];
            needed = needed.max(8.0 * inputs + choice_bytes(resolved, stack)?);
        }
        if needed > limit as f64 {
            let left = limit.saturating_sub(held as u64);
            let tiles = (self.pages.iter()).map(|&page| fitting_tile(resolved, page, None, left));
            let tile = tiles
                .min()
                .flatten()
                .filter(|_| !self.has_start && !self.keeps_state);
            let advice = match tile.is_none() && solve < limit as f64 && self.pages.len() > 1 {
                true => "split the stack".into(),
                false => way_out(tile, self.pages[0], limit as f64 / needed),
            };
            refuse(resolved, needed, limit, &advice)?;
        }
        Ok(Reservation {
            held: held as u64,
            needed: needed as u64,
        })
    }
}
