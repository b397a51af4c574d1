//! From a page to its data: which samples count, and how much.

use ndarray::{Array4, ArrayViewD, Axis, Slice, Zip};

use super::builder::Restoration;
use super::data::{CHANNEL, DEPTH, Data, all_axes, describe};
use super::degradation::Degradation;
use super::mosaic;
use crate::quality::repair_impulses;
use crate::{Error, Image, Result};

/// Light spills this many pixels from a clipped highlight, and the kernel is least exact there.
const HALO: usize = 2;

impl Restoration {
    pub(super) fn data<'a>(&'a self, page: &'a Image) -> Result<Data<'a>> {
        let (options, mut data) = (&self.options, Data::of(page));
        let own_spacing = page
            .spacing()
            .filter(|_| self.is_volume && self.degradation.is_local());
        data.spacing = options.spacing.clone().map(|given| given.0).or(own_spacing);
        if let Some(weights) = &self.data_weights {
            data.weights = Some(self.checked_weights(weights.view(), &data)?.into());
        }
        let absent = self.absent(page)?;
        if matches!(self.degradation, Degradation::Holes) {
            let mut missing = self
                .holes
                .find(&data, options.mask_threshold.unwrap_or(0.0))?;
            for plane in absent
                .iter()
                .flat_map(|absent| absent.axis_chunks_iter(CHANNEL, 1))
            {
                missing |= &plane;
            }
            data.missing = Some(missing.into());
        } else if let Some(absent) = absent {
            data.ignore(|place| absent[place]);
            data.absent = Some(absent.into());
        }
        if let Some(level) = options.saturation.filter(|level| level.is_finite()) {
            let halo = around(data.samples.mapv(|sample| sample >= level));
            data.ignore(|place| halo[place]);
        }
        if options.mosaic == Some(true) {
            data = folded(data)?;
        }
        if let Some(threshold) = options.impulses.filter(|threshold| threshold.is_finite()) {
            ignore_impulses(&mut data, threshold);
        }
        Ok(data)
    }

    /// Checked here, since weights of 0 are about to be added to them.
    fn checked_weights<'a>(
        &self,
        weights: ArrayViewD<'a, f64>,
        data: &Data<'_>,
    ) -> Result<ndarray::ArrayView4<'a, f64>> {
        let (found, shape) = (weights.shape().to_vec(), data.shape());
        let fits = |own: &[usize]| own[..3] == shape[..3] && [1, shape[3]].contains(&own[3]);
        let weights = all_axes(weights, self.is_volume).ok();
        let weights = weights.filter(|weights| fits(weights.shape())).ok_or_else(|| {
            Error::InvalidInput(format!(
                "the data weights have the shape {found:?} but the data is {} with {} channel(s); give one for each pixel or each sample",
                describe(&shape[usize::from(!self.is_volume)..3]),
                shape[3]
            ))
        })?;
        match weights
            .indexed_iter()
            .find(|(_, c)| !(0.0..f64::INFINITY).contains(*c))
        {
            Some(((_, row, column, _), weight)) => Err(Error::InvalidInput(format!(
                "the data weight at row {row}, column {column} is {weight}; each must be finite and 0 or more"
            ))),
            None => Ok(weights),
        }
    }

    /// The samples that are no measurements: voids, and the colour under transparent pixels.
    fn absent(&self, page: &Image) -> Result<Option<Array4<bool>>> {
        let voids = page.voids().map(|voids| all_axes(voids, self.is_volume));
        let mut absent = voids.transpose()?.map(|voids| voids.to_owned());
        if let (Some(alpha), Some(true)) = (page.alpha(), self.options.ignore_transparent) {
            let shape = Data::of(page).shape();
            let absent = absent.get_or_insert_with(|| Array4::from_elem(shape, false));
            Zip::from(absent)
                .and_broadcast(all_axes(alpha, self.is_volume)?)
                .for_each(|absent, &opacity| *absent |= opacity == 0.0);
        }
        Ok(absent)
    }
}

/// The marked samples, and those within [`HALO`] of them in their slice.
fn around(mut marked: Array4<bool>) -> Array4<bool> {
    for axis in [Axis(1), Axis(2)] {
        let seeds = marked.clone();
        for shift in 1..=HALO.min(marked.len_of(axis) - 1) as isize {
            let [early, late] = [Slice::from(..-shift), Slice::from(shift..)];
            for (to, from) in [(early, late), (late, early)] {
                let mut target = marked.slice_axis_mut(axis, to);
                target |= &seeds.slice_axis(axis, from);
            }
        }
    }
    marked
}

fn folded(data: Data<'_>) -> Result<Data<'_>> {
    if data.channels() > 1 {
        return Err(Error::InvalidInput(format!(
            "a mosaic has one channel, and this image has {}; leave out --mosaic",
            data.channels()
        )));
    }
    Ok(Data {
        samples: mosaic::fold(data.samples.view()).into(),
        weights: (data.weights.as_ref()).map(|weights| mosaic::fold(weights.view()).into()),
        absent: (data.absent.as_ref()).map(|absent| mosaic::fold(absent.view()).into()),
        ..data
    })
}

/// The impulses also take their neighbours' value, so that no estimate sees them.
fn ignore_impulses(data: &mut Data<'_>, threshold: f64) {
    let estimates = data.for_estimates();
    let ranges: Vec<_> = (estimates.each_channel())
        .map(|(index, own)| (index, own.range()))
        .collect();
    let mut is_impulse = Array4::from_elem(data.shape(), false);
    for (channel, range) in ranges {
        for z in 0..data.samples.len_of(DEPTH) {
            let slice = data.samples.slice(ndarray::s![z, .., .., channel]);
            for ((y, x), level) in repair_impulses(slice, range, threshold) {
                is_impulse[(z, y, x, channel)] = true;
                data.samples[(z, y, x, channel)] = level;
            }
        }
    }
    data.ignore(|place| is_impulse[place]);
}
