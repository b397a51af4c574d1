//! The size and the memory of a run, from shapes alone.

use std::array::from_fn;

use super::builder::Restoration;
use super::data::{Place, Shape};
use super::degradation::Degradation;
use super::options::{Alpha, ColourModel};
use super::problem::SMALLEST_TILE;
use super::tiles::{KERNEL_REACHES, LEAST_OVERLAP, tile_count};
use crate::model::{Convolution, Domain};
use crate::solver::Outline;
use crate::{Border, Result, memory};

/// The buffers and tables of a run, whatever its size.
const FIXED_BYTES: f64 = 256e3;
/// The overlap for the largest weights that are chosen from data, without a kernel.
const GENEROUS_OVERLAP: usize = 40;
/// Advice leaves this share of the memory for what a diagnosis may add to the model.
const RESERVE: f64 = 0.3;

impl Restoration {
    /// The shape `[depth, height, width, channels]` of the result for a page or volume of this one.
    ///
    /// # Errors
    ///
    /// If such data does not fit the operator.
    pub fn result_shape(&self, shape: [usize; 4]) -> Result<[usize; 4]> {
        self.degradation.result_shape(shape, self.is_volume)
    }

    /// The bytes that restoring a page or volume of the shape `[depth, height, width, channels]`
    /// takes beside the image itself. Newton's method runs only where more than that is left. Tiles
    /// count with the least overlap, as the true one depends on the data.
    ///
    /// # Errors
    ///
    /// Those of [`result_shape`](Self::result_shape).
    pub fn memory(&self, shape: [usize; 4]) -> Result<f64> {
        self.need(shape, self.tile, self.assumed_overlaps(LEAST_OVERLAP))
    }

    /// The side of a [`tile`](Self::tile) with which a page or volume of this shape takes at most
    /// `limit` bytes beside itself; `None` if there is none.
    pub fn fitting_tile(&self, shape: [usize; 4], limit: u64) -> Option<usize> {
        let overlaps = [GENEROUS_OVERLAP, 2 * LEAST_OVERLAP].map(|k| self.assumed_overlaps(k));
        (overlaps.into_iter()).find_map(|overlaps| self.largest_tile(shape, overlaps, limit))
    }

    /// `overlaps` are those of the tiles, if they are known.
    pub(super) fn check_memory(&self, shape: Shape, overlaps: Option<Place>) -> Result<()> {
        let limit = self.settings.memory_limit();
        let needed = match overlaps {
            Some(overlaps) => self.need(shape, self.tile, overlaps)?,
            None => self.memory(shape)?,
        };
        if needed <= limit as f64 {
            return Ok(());
        }
        let side = match overlaps {
            Some(overlaps) => self.largest_tile(shape, overlaps, limit),
            None => self.fitting_tile(shape, limit),
        };
        let advice = match side {
            Some(side) => format!("give --tile {side}, or allow more with --max-memory"),
            None => "restore crops of the image, or allow more with --max-memory".into(),
        };
        memory::require(needed, limit, &advice)
    }

    fn assumed_overlaps(&self, without_kernel: usize) -> Place {
        let with_kernel = |reach: usize| without_kernel + KERNEL_REACHES * reach;
        (self.overlap).map_or_else(|| self.kernel_reach().map(with_kernel), |given| [given; 3])
    }

    fn largest_tile(&self, shape: Shape, overlaps: Place, limit: u64) -> Option<usize> {
        let result = 8.0 * samples(self.result_shape(shape).ok()?);
        let room = result + (1.0 - RESERVE) * (limit as f64 - result);
        // Powers of two and the sizes halfway between them.
        let sides = (0..32).flat_map(|power| [2, 3].map(|k| (k * SMALLEST_TILE / 2) << power));
        let sides = sides.take_while(|side| shape[..3].iter().any(|length| side < length));
        let fits = |&side: &usize| {
            self.need(shape, Some(side), overlaps)
                .is_ok_and(|k| k <= room)
        };
        sides
            .filter(fits)
            .last()
            .filter(|_| self.degradation.is_local())
    }

    fn need(&self, shape: Shape, tile: Option<usize>, overlaps: Place) -> Result<f64> {
        let result = self.result_shape(shape)?;
        let seen = |side: usize| {
            from_fn(|axis| match overlaps.get(axis) {
                None => shape[axis],
                Some(&overlap) => {
                    let (length, count) = (shape[axis], tile_count(shape[axis], side, overlap));
                    let margins = overlap.saturating_mul((count - 1).min(2));
                    length.min(length.div_ceil(count).saturating_add(margins))
                }
            })
        };
        // The result is whole, and so are the data weights, a mask or a copy that the estimates make.
        let beside = 8.0 * samples(result) + 2.0 * samples(shape);
        Ok(FIXED_BYTES
            + match tile.map(seen).filter(|&seen| seen != shape) {
                Some(seen) => beside + self.solve_bytes(self.result_shape(seen)?, true)?,
                // If the holes are too many for windows, the solve checks its own need.
                None if self.holes.keeps_known => beside,
                None => self.solve_bytes(result, false)?,
            })
    }

    /// For a result of this shape, with the result itself.
    fn solve_bytes(&self, mut shape: Shape, is_tile: bool) -> Result<f64> {
        let (options, reach, channels) = (&self.options, self.kernel_reach(), shape[3]);
        // Any other K counts as a kernel of one tap.
        let scratch = Convolution::scratch(from_fn(|axis| shape[axis]), reach.map(|r| 2 * r + 1));
        if options.border == Some(Border::Free) {
            (0..3).for_each(|axis| shape[axis] = shape[axis].saturating_add(2 * reach[axis]));
        }
        let is_mosaic = options.mosaic == Some(true);
        let groups = options.groups(if is_mosaic { 4 } else { channels })?;
        let together = groups.iter().map(|group| group.channels.len()).max();
        let together = together.unwrap_or(1).min(channels);
        let is_inpainting = matches!(self.degradation, Degradation::Holes);
        let is_identity = self.degradation.is_noise() || is_inpainting;
        let bounds = options.min.iter().chain(&options.max);
        let is_map = |alpha: &Option<Alpha>| matches!(alpha, Some(Alpha::Map(_)));
        let domain = Domain::new(&shape[usize::from(!self.is_volume)..3]);
        let outline = Outline {
            has_metric: !self.degradation.is_noise(),
            scratch: if is_identity {
                0.0
            } else {
                scratch / domain.pixels() as f64
            },
            pointwise_terms: bounds.filter(|bound| bound.is_finite()).count()
                + usize::from(!options.is_least_squares() || self.holes.keeps_known),
            has_data_weights: self.data_weights.is_some()
                || is_inpainting
                || is_tile && reach != [0; 3],
            has_weight_map: is_map(&options.alpha1)
                || is_map(&options.alpha0)
                || options.colour == Some(ColourModel::LumaGuided),
            ..Outline::plain(domain, together)
        };
        let others = (channels - together) as f64 / channels as f64;
        Ok(outline.peak_bytes() + 8.0 * others * samples(shape))
    }
}

fn samples(shape: Shape) -> f64 {
    shape.iter().map(|&length| length as f64).product()
}
