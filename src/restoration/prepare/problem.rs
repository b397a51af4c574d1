//! From the options and the data to a [`Problem`] and its [`Weights`].

use ndarray::{Ix2, Ix3, IxDyn};

use super::data::{Data, describe, outer_axes};
use super::kernel::Kernel;
use crate::restoration::options::{Alpha, Degradation, Resolved};
use crate::{Error, Problem, Result, Weights};

pub fn problem(resolved: &Resolved, data: &Data<'_>) -> Result<Problem<IxDyn>> {
    let is_volume = resolved.task.is_volume;
    resolved.result_shape(data.shape())?;
    let mut builder = Problem::builder(outer_axes(data.samples.view(), is_volume))
        .data_term(resolved.data_term)
        .background(resolved.background)
        .min(resolved.min)
        .max(resolved.max);
    if is_volume {
        builder = builder.volume();
    }
    if let Some(spacing) = &data.spacing {
        builder = builder.spacing(spacing);
    }
    if let Some(weights) = &data.weights {
        builder = builder.data_weights(outer_axes(weights.view(), is_volume));
    }
    if resolved.keep_known {
        builder = builder.keep_known();
    }
    match &resolved.task.degradation {
        Degradation::Noise => builder.denoise(),
        Degradation::Blur(given) => {
            let mended = Kernel::of(resolved).map(|kernel| kernel.trimmed());
            let kernel = mended.as_ref().map_or(given.view(), |kernel| kernel.view());
            builder.deblur(kernel, resolved.border)
        }
        Degradation::Holes => {
            let missing = data.missing.as_ref();
            builder.inpaint(missing.map(|missing| outer_axes(missing.view(), is_volume)))
        }
        Degradation::Averaging(_) => {
            builder.zoom(resolved.spatial(&resolved.placement.factors().unwrap_or_default()))
        }
        Degradation::Matrix(matrix, shape) => builder.restore(matrix.view(), shape),
        Degradation::Functions(operator, shape) => builder.invert(operator.clone(), shape),
    }
}

/// The weights with this α₁ and this α₀.
pub fn weights(resolved: &Resolved, [alpha1, alpha0]: &[Alpha; 2]) -> Result<Weights> {
    let mut weights = Weights::new(alpha1.mean(), alpha0.mean()).tikhonov(resolved.tikhonov);
    for (alpha, is_first) in [(alpha1, true), (alpha0, false)] {
        let Alpha::Map(map) = alpha else { continue };
        let flat = map.view().into_dimensionality::<Ix2>();
        weights = match (flat, map.view().into_dimensionality::<Ix3>(), is_first) {
            (Ok(map), _, true) => weights.alpha1_map(map),
            (Ok(map), _, false) => weights.alpha0_map(map),
            (_, Ok(map), true) => weights.alpha1_volume(map),
            (_, Ok(map), false) => weights.alpha0_volume(map),
            _ => {
                return Err(Error::InvalidInput(format!(
                    "a weight map is {}; give one value for each pixel of the result",
                    describe(map.shape())
                )));
            }
        };
    }
    Ok(resolved.nu.into_iter().fold(weights, Weights::nu))
}
