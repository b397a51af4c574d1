//! From a page to its data: which samples count, and how much.

use ndarray::{Array4, ArrayViewD, Axis, Slice, Zip};

use super::data::{CHANNEL, DEPTH, Data, all_axes, describe};
use super::{angles, holes, mosaic, stripes, voids};
use crate::quality::{ImpulseLimits, repair_impulses};
use crate::restoration::options::{Placement, Resolved, Stripes};
use crate::{DataTerm, Error, Image, Result};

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
        mark_holes(resolved, &mut data, absent)?;
    } else if let Some(absent) = absent {
        let is_flat = match resolved.placement {
            // Flat data does not make a flat image there.
            Placement::Unrelated => vec![false; data.channels()],
            _ => voids::level_flat_channels(&mut data, &absent),
        };
        data.ignore(|place| absent[place] && !is_flat[place[3]]);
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
    if resolved.stripes != Stripes::Off {
        // Counts stay counts.
        let is_counted = resolved.data_term == DataTerm::Poisson;
        let floor = if resolved.is_logarithmic() {
            f64::MIN_POSITIVE
        } else if is_counted {
            0.0
        } else {
            f64::MIN
        };
        stripes::remove(&mut data, resolved.stripes, floor);
    }
    if let Some(period) = resolved.period {
        data = on_a_circle(data, period);
    }
    Ok(data)
}

/// An inpainting fills each pixel that is absent in a channel. A channel without any measurement has
/// nothing to be filled from, and stays absent.
fn mark_holes(
    resolved: &Resolved,
    data: &mut Data<'_>,
    absent: Option<Array4<bool>>,
) -> Result<()> {
    let mut missing = holes::masked(resolved, data)?;
    if let Some(mut absent) = absent {
        for (channel, mut plane) in absent.axis_chunks_iter_mut(CHANNEL, 1).enumerate() {
            if plane.iter().all(|&is_absent| is_absent) {
                data.samples.index_axis_mut(CHANNEL, channel).fill(0.0);
            } else {
                missing |= &plane;
                plane.fill(false);
            }
        }
        data.absent = absent
            .iter()
            .any(|&is_absent| is_absent)
            .then(|| absent.into());
    }
    data.missing = Some(missing.into());
    Ok(())
}

fn on_a_circle(data: Data<'_>, period: f64) -> Data<'_> {
    Data {
        samples: angles::embed(data.samples.view(), period).into(),
        weights: (data.weights).map(|own| match own.len_of(CHANNEL) {
            1 => own,
            _ => angles::doubled(own.view()).into(),
        }),
        absent: (data.absent).map(|own| angles::doubled(own.view()).into()),
        levels: None,
        is_rgb: false,
        ..data
    }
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
    let mut absent = voids::voids(resolved, page)?;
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
    let limits: Vec<_> = (estimates.each_channel())
        .map(|(index, own)| (index, ImpulseLimits::new(&own, data.levels.is_none())))
        .collect();
    let mut is_impulse = Array4::from_elem(data.shape(), false);
    for (channel, limits) in limits {
        for z in 0..data.samples.len_of(DEPTH) {
            let slice = data.samples.slice(ndarray::s![z, .., .., channel]);
            for repair in repair_impulses(slice, limits, threshold) {
                let place = (z, repair.row, repair.column, channel);
                (is_impulse[place], data.samples[place]) = (true, repair.level);
            }
        }
    }
    data.ignore(|place| is_impulse[place]);
}
