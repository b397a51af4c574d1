//! Whether a page is solved whole, in windows around its holes, or in tiles.

use super::builder::Restoration;
use super::data::{CHANNEL, Data, Place, Region};
use super::scratches;
use super::window::Window;
use crate::{Border, Error, Result, Weights};

/// A specimen has about this many pixels along each axis of a page, and of a volume.
const SPECIMEN_SIDES: [usize; 2] = [512, 96];

impl Restoration {
    /// `None` for the whole page at once.
    pub(super) fn windows(&self, data: &Data<'_>) -> Result<Option<Vec<Window>>> {
        let result = self.result_shape(data.shape())?;
        for group in self.options.groups(data.channels())? {
            if !group.alphas.fit(&result[usize::from(!self.is_volume)..3]) {
                // The solve of the whole refuses the map by name.
                return Ok(None);
            }
        }
        let Some(side) = self.tile else {
            return Ok(self.scratches(data));
        };
        let fold = 1 + usize::from(self.options.mosaic == Some(true));
        let tiles = self.tiles(data, side / fold)?;
        Ok((tiles.len() > 1).then_some(tiles))
    }

    /// `None` unless known pixels are kept and windows save work. Bounds hold for known pixels too.
    pub(super) fn scratches(&self, data: &Data<'_>) -> Option<Vec<Window>> {
        let is_local =
            self.holes.keeps_known && !self.options.is_bounded() && data.weights.is_none();
        let missing = data.missing.as_ref().filter(|_| is_local)?;
        scratches::windows(missing.index_axis(CHANNEL, 0), self.overlap)
    }

    /// What a window sees. A cut is no mirror, so there the samples count for nothing that light
    /// from beyond it has reached.
    pub(super) fn seen<'d>(&self, data: &'d Data<'_>, region: &Region) -> Data<'d> {
        let (mut part, lengths) = (data.within(region), data.lengths());
        let reach = self.reach_across_cuts();
        if reach != [0; 3] {
            part.ignore(|place| {
                (0..3).any(|axis| {
                    let (range, at) = (&region[axis], place[axis]);
                    range.start > 0 && at < reach[axis]
                        || range.end < lengths[axis] && at + reach[axis] >= range.len()
                })
            });
        }
        part
    }

    /// A free border accounts for that light itself.
    pub(super) fn reach_across_cuts(&self) -> Place {
        match self.options.border.unwrap_or_default() {
            Border::Mirror => self.kernel_reach(),
            Border::Free => [0; 3],
        }
    }

    /// Evenly spread pixels of a page: enough to tell its statistics, and to hold its kernel.
    pub(super) fn specimen<'d>(&self, data: &'d Data<'_>) -> Data<'d> {
        let (lengths, reach) = (data.lengths(), self.kernel_reach());
        let side = |axis: usize| SPECIMEN_SIDES[usize::from(self.is_volume)] + 6 * reach[axis];
        // An odd step meets a pattern of alternate pixels in both phases.
        data.thinned(std::array::from_fn(|axis| {
            lengths[axis].div_ceil(side(axis)) | 1
        }))
    }

    /// The default ν follows the size of the data, unless the data term is a square. Parts would
    /// each have their own. `None` where ν is given, or is the same for all data.
    pub(super) fn default_nu(&self, data: &Data<'_>) -> Result<Option<f64>> {
        let is_even = self.options.is_least_squares() && self.data_weights.is_none();
        if self.options.nu.is_some() || self.degradation.is_noise() || is_even {
            return Ok(None);
        }
        let problem = self.problem(&self.specimen(data))?;
        let models = Weights::new(1.0, 1.0).models(&problem.observation)?;
        Ok(models.first().map(|model| model.stated.nu))
    }

    /// Finds the faults of the data for which a solve would refuse it.
    pub(super) fn check_data(&self, data: &Data<'_>) -> Result<()> {
        let Some(side) = self.tile else {
            return self.problem(data).map(drop);
        };
        // Slabs of rows, as large as a tile, need no overlap and so no estimate.
        let [depth, height, width] = data.lengths();
        let pixels = side.saturating_pow(2 + u32::from(self.is_volume));
        let rows = (pixels / (depth * width)).max(1 + 2 * self.kernel_reach()[1]);
        for top in (0..height).step_by(rows) {
            let top = top.min(height.saturating_sub(rows));
            let region = [
                0..depth,
                top..height.min(top.saturating_add(rows)),
                0..width,
            ];
            let slab = data.within(&region);
            if slab.known().is_none_or(|known| known.iter().any(|&k| k)) {
                self.problem(&slab)
                    .map_err(|error| located(error, &region))?;
            }
        }
        Ok(())
    }
}

/// An error about a part counts its rows and columns from the part's corner.
pub fn located(error: Error, region: &Region) -> Error {
    match (error, region.each_ref().map(|range| range.start)) {
        (Error::InvalidInput(fault), [z, y, x]) if z + y + x > 0 => {
            let slice = match z {
                0 => String::new(),
                _ => format!("slice {z}, "),
            };
            Error::InvalidInput(format!(
                "in the part that begins at {slice}row {y}, column {x}: {fault}"
            ))
        }
        (error, _) => error,
    }
}
