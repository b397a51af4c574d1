//! What is wrong with the options, whatever the image holds.

use super::declare::Row;
use super::degradation::{Degradation, Placement};
use super::kinds::Stripes;
use super::table::Resolved;
use super::value::Value;
use crate::{Channels, DataTerm, Error, Restoration, Result};

/// A smaller tile would be nearly all overlap.
pub const SMALLEST_TILE: usize = 16;

/// A [`Problem`](crate::Problem) checks these itself, and programs may match on the kind of its error.
const OF_THE_PROBLEM: &str = "alpha1 alpha0 tikhonov nu spacing background min max";

impl Resolved {
    /// Finds a value out of range, which the builder's methods take unseen, or two options that
    /// contradict each other.
    pub fn validate(&self) -> Result<()> {
        self.task.settings.validate()?;
        for (name, value) in self.stated.values() {
            // A program may turn the smoothing down to nothing; on a command line that is a slip.
            let is_unsmoothed = matches!((name, &value), ("strength", Value::Number(0.0)));
            if !is_unsmoothed && !OF_THE_PROBLEM.split(' ').any(|own| own == name) {
                let applied = Row::named(name)?.apply(Restoration::denoise(), &value);
                let _ = applied.map_err(|error| Error::InvalidSetting(error.to_string()))?;
            }
        }
        let is_transformed = self.has_luma() || self.is_stabilised();
        let stated = &self.stated;
        let of_blur = stated.border.is_some()
            || stated.kernel_origin.is_some()
            || stated.kernel_floor.is_some();
        let of_holes = self.task.mask.is_some() || self.keep_known;
        let has_stripes = self.stripes != Stripes::Off;
        let orders_samples = self.is_bounded()
            || self.impulses.is_finite()
            || self.saturation.is_finite()
            || self.data_term == DataTerm::Poisson;
        let parts_channels = is_transformed || self.mosaic || self.channels == Channels::Separate;
        self.refuse(&[
            (
                self.is_tv() && (stated.alpha0.is_some() || stated.tikhonov.is_some()),
                "`regularizer=tv` has no second-order term; leave out `alpha0` and `tikhonov`",
            ),
            (
                self.min > self.max,
                "`min` is above `max`, so no image lies between them",
            ),
            (
                self.background != 0.0 && self.data_term != DataTerm::Poisson,
                "`background` belongs to `data_term=poisson`; add that, or leave it out",
            ),
            (
                !self.is_denoising() && (is_transformed || self.mosaic),
                "`colour`, `stabilise` and `mosaic` are for denoising only",
            ),
            (
                is_transformed && (self.is_bounded() || !self.is_least_squares()),
                "`colour` and `stabilise` change the variables, so they go with neither bounds nor another data term",
            ),
            (
                of_blur && !matches!(self.task.degradation, Degradation::Blur(_)),
                "`border`, `kernel_origin` and `kernel_floor` are for deblurring only",
            ),
            (
                of_holes && !self.is_inpainting(),
                "`mask` and `keep_known` are for inpainting only",
            ),
            (
                self.period.is_some() && !self.is_denoising(),
                "`period` is for denoising only",
            ),
            (
                self.period.is_some() && (orders_samples || parts_channels || has_stripes),
                "angles have no least or greatest value, and their cosine and sine are solved together; with `period`, leave out the options for bounds, impulses, saturation, counts, stripes, colour and separate channels",
            ),
            (
                has_stripes && (self.keep_known || self.placement == Placement::Unrelated),
                "`stripes` changes the rows or columns of a picture, so it goes with neither `keep_known` nor your own operator",
            ),
            (
                self.tile.is_some() && self.placement == Placement::Unrelated,
                "`tile` cannot cut the data of your own operator; leave it out",
            ),
            (
                self.tile.is_some_and(|side| side < SMALLEST_TILE),
                "`tile` is the side of a tile in pixels; give 16 or more",
            ),
        ])
    }

    /// Finds an option that would have no effect. The builder lets a later wish override an earlier
    /// one, but in flags and keywords that is a slip.
    pub fn refuse_idle_options(&self) -> Result<()> {
        let stated = &self.stated;
        self.refuse(&[
            (
                stated.alpha1.is_some() && stated.strength.is_some(),
                "`strength` scales the automatic weights, and `alpha1` replaces them; leave out one of the two",
            ),
            (
                stated.alpha1.is_some() && stated.noise.is_some(),
                "`noise` sets the automatic weights, and `alpha1` replaces them; leave out one of the two",
            ),
            (
                self.task.mask.is_none() && (self.invert_mask || stated.mask_threshold.is_some()),
                "`invert_mask` and `mask_threshold` say how to read `mask`; give one, or leave them out",
            ),
        ])
    }

    /// The error for the first fault that holds.
    pub fn refuse(&self, faults: &[(bool, &str)]) -> Result<()> {
        match faults.iter().find(|fault| fault.0) {
            Some((_, fault)) => Err(Error::InvalidSetting(self.task.spelling.spell(fault))),
            None => Ok(()),
        }
    }
}
