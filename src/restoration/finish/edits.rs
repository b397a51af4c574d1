//! From the certified minimiser to the image that is returned. No other code changes a sample after
//! its solve.

use ndarray::{Array4, Zip};

use super::{review, units};
use crate::restoration::options::{Placement, Resolved};
use crate::restoration::prepare::voids::{Marker, voids};
use crate::restoration::prepare::{Data, Transform, angles, mosaic, outer_axes, states};
use crate::restoration::restored::Outcome;
use crate::{Image, Result};

pub fn page(
    given: &Resolved,
    resolved: &Resolved,
    page: &Image,
    data: &Data<'_>,
    mut result: Array4<f64>,
    mut outcome: Outcome,
) -> Result<(Image, Outcome)> {
    let transform = Transform::new(resolved, data.channels())?;
    if let Some(transform) = &transform {
        transform.keep_mean(&mut result, data);
    }
    outcome.missing = data.missing.as_ref().map(|missing| {
        let count = missing.fold(0, |count, &is_missing| count + usize::from(is_missing));
        count as f64 / missing.len() as f64
    });
    // Whatever else is odd about the result follows from a slip or an overlooked void.
    outcome.warnings = units::slips(given, page);
    outcome.warnings.extend(units::voids(resolved, page, data));
    outcome.warnings.extend(units::stripes(resolved, data));
    if outcome.warnings.is_empty() {
        outcome.warnings = review::warnings(resolved, &outcome, data, result.view());
    }

    if resolved.mosaic {
        result = mosaic::unfold(result.view(), data.page_shape);
    }
    if let Some(period) = resolved.period {
        result = angles::angles(result.view(), period, Data::of(page).samples.view());
    }
    keep_highlights(resolved, page, data, &mut result);
    if transform.is_some() || resolved.mosaic {
        outcome.state = (outcome.state).map(|state| states::with_image(&state, result.view()));
    }
    keep_voids(resolved, page, data, &mut result)?;
    Ok((image_of(resolved, page, data, result)?, outcome))
}

/// A saturated sample says that the scene was at least that bright. A masked one says nothing.
fn keep_highlights(resolved: &Resolved, page: &Image, data: &Data<'_>, result: &mut Array4<f64>) {
    let (Some(factors), true) = (
        resolved.placement.factors(),
        resolved.saturation.is_finite(),
    ) else {
        return;
    };
    let samples = Data::of(page).samples;
    Zip::indexed(result).for_each(|(z, y, x, channel), u| {
        let (z, y, x) = (z / factors[0], y / factors[1], x / factors[2]);
        let sample = samples[(z, y, x, channel)];
        let is_missing = (data.missing.as_ref()).is_some_and(|missing| missing[(z, y, x, 0)]);
        if sample >= resolved.saturation && !is_missing {
            *u = u.max(sample.min(resolved.max));
        }
    });
}

/// Voids get their values back, unless an inpainting has filled them. A measurement that would be
/// rounded to the missing value is moved to the next level.
fn keep_voids(
    resolved: &Resolved,
    page: &Image,
    data: &Data<'_>,
    result: &mut Array4<f64>,
) -> Result<()> {
    let (Some(factors), Some(_)) = (resolved.placement.factors(), &data.absent) else {
        return Ok(());
    };
    let Some(voids) = voids(resolved, page)? else {
        return Ok(());
    };
    let (samples, marker) = (Data::of(page).samples, Marker::of(resolved, page));
    let avoided = marker.zip(page.levels()).filter(|_| page.channels() == 1);
    Zip::indexed(result).for_each(|(z, y, x, channel), u| {
        let under = (z / factors[0], y / factors[1], x / factors[2], channel);
        let is_filled = resolved.is_inpainting() && !data.absent.iter().all(|own| own[under]);
        if voids[under] && !is_filled {
            *u = samples[under];
        } else if let Some((marker, levels)) = avoided
            && (u.clamp(levels.range().0, levels.range().1) - marker.value).abs()
                <= 0.5 * levels.quantum()
        {
            *u = marker.value + levels.quantum().copysign(samples[under] - marker.value);
        }
    });
    Ok(())
}

/// The page with the result's samples. What an inpainting has filled is a measurement, and opaque.
fn image_of(
    resolved: &Resolved,
    page: &Image,
    data: &Data<'_>,
    result: Array4<f64>,
) -> Result<Image> {
    let (mut image, is_volume) = (page.clone(), resolved.task.is_volume);
    if data.missing.is_some() || resolved.placement == Placement::Unrelated {
        image = image.without_voids();
    }
    if let (Some(_), Some(absent), Some(declared)) = (&data.missing, &data.absent, page.voids()) {
        image = image.with_voids(&declared & &outer_axes(absent.view(), is_volume))?;
    }
    if let (Some(missing), Some(alpha)) = (&data.missing, page.alpha()) {
        let filled = Zip::from(alpha).and(outer_axes(missing.view(), is_volume));
        let opaque =
            filled.map_collect(|&opacity, &is_filled| if is_filled { 1.0 } else { opacity });
        image = image.with_alpha(opaque)?;
    }
    image.with_samples(outer_axes(result, is_volume))
}
