//! From a page to its data: which samples count, and how much.

use ndarray::{Array4, ArrayViewD, Axis, Slice, Zip};

use super::data::{CHANNEL, DEPTH, Data, all_axes, describe};
use super::{holes, mosaic};
use crate::quality::repair_impulses;
use crate::restoration::options::{Placement, Resolved};
use crate::{Error, Image, Result};

/// Light spills this many pixels from a clipped highlight, and the kernel is least exact there.
const HALO: usize = 2;

pub fn data<'a>(resolved: &'a Resolved, page: &'a Image) -> Result<Data<'a>> {
    let mut data = Data::of(page);
    let has_own_spacing = resolved.task.is_volume && resolved.placement != Placement::Unrelated;
    let given_spacing = resolved.spacing.clone().map(|given| given.0);
    data.spacing = given_spacing.or(page.spacing().filter(|_| has_own_spacing));
    if let Some(weights) = &resolved.data_weights {
        data.weights = Some(checked_weights(resolved, weights.view(), &data)?.into());
    }
    let absent = absent(resolved, page)?;
    if resolved.is_inpainting() {
        let mut missing = holes::find(resolved, &data)?;
        for plane in absent
            .iter()
            .flat_map(|all| all.axis_chunks_iter(CHANNEL, 1))
        {
            missing |= &plane;
        }
        data.missing = Some(missing.into());
    } else if let Some(absent) = absent {
        data.ignore(|place| absent[place]);
        data.absent = Some(absent.into());
    }
    if resolved.saturation.is_finite() {
        let halo = around(data.samples.mapv(|sample| sample >= resolved.saturation));
        data.ignore(|place| halo[place]);
    }
    if resolved.mosaic {
        data = folded(resolved, data)?;
    }
    if resolved.impulses.is_finite() {
        ignore_impulses(&mut data, resolved.impulses);
    }
    Ok(data)
}

/// The weights are checked here, since weights of 0 are about to be added to them.
fn checked_weights<'a>(
    resolved: &Resolved,
    weights: ArrayViewD<'a, f64>,
    data: &Data<'_>,
) -> Result<ndarray::ArrayView4<'a, f64>> {
    let (found, shape) = (weights.shape().to_vec(), data.shape());
    let fits = |own: &[usize]| own[..3] == shape[..3] && [1, shape[3]].contains(&own[3]);
    let weights = all_axes(weights, resolved.task.is_volume).ok();
    let weights = weights.filter(|weights| fits(weights.shape())).ok_or_else(|| {
            Error::InvalidInput(format!(
                "the data weights have the shape {found:?} but the data is {} with {} channel(s); give one for each pixel or each sample",
                describe(resolved.spatial(&shape)),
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
fn absent(resolved: &Resolved, page: &Image) -> Result<Option<Array4<bool>>> {
    let voids = page
        .voids()
        .map(|voids| all_axes(voids, resolved.task.is_volume));
    let mut absent = voids.transpose()?.map(|voids| voids.to_owned());
    if let (Some(alpha), true) = (page.alpha(), resolved.ignore_transparent) {
        let shape = Data::of(page).shape();
        let absent = absent.get_or_insert_with(|| Array4::from_elem(shape, false));
        Zip::from(absent)
            .and_broadcast(all_axes(alpha, resolved.task.is_volume)?)
            .for_each(|absent, &opacity| *absent |= opacity == 0.0);
    }
    Ok(absent)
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

fn folded<'a>(resolved: &Resolved, data: Data<'a>) -> Result<Data<'a>> {
    if data.channels() > 1 {
        return Err(resolved.misfit(&format!(
            "a mosaic has one channel, and this image has {}; leave out `mosaic`",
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
