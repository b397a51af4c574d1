//! The pixels that an inpainting fills.

use ndarray::{Array4, ArrayD, ArrayViewD, Axis, Zip};

use super::data::{CHANNEL, Data, describe, outer_axes};
use crate::restoration::options::Resolved;
use crate::{Error, Image, Result};

/// A mask's values below this share of its range are faint, and those as near its top are full.
const FAINT: f64 = 0.2;

/// The pixels that the mask marks. The array has one channel.
pub fn masked(resolved: &Resolved, data: &Data<'_>) -> Result<Array4<bool>> {
    let [depth, height, width] = data.lengths();
    let mut missing = Array4::default((depth, height, width, 1));
    if let Some(mask) = &resolved.task.mask {
        let mut pixels = missing.index_axis_mut(CHANNEL, 0);
        let fits = mask.ndim() >= 2 && pixels.shape().ends_with(mask.shape());
        let Some(mask) = mask.broadcast(pixels.raw_dim()).filter(|_| fits) else {
            return Err(Error::InvalidInput(format!(
                "the mask is {} but the image is {}; they must have the same size",
                describe(mask.shape()),
                describe(&pixels.shape()[usize::from(data.shape()[0] == 1)..])
            )));
        };
        Zip::from(&mut pixels).and(mask).for_each(|missing, &mark| {
            *missing |= (mark > resolved.mask_threshold || mark.is_nan()) != resolved.invert_mask;
        });
    }
    Ok(missing)
}

/// The threshold for a mask whose black is not 0, or has ripples as a JPEG's does. Soft strokes
/// have as many middle values as faint ones, and their faint rim belongs to the hole.
pub fn mask_threshold(mask: ArrayViewD<'_, f64>) -> Option<f64> {
    let (black, white) = mask.fold((f64::MAX, 0.0_f64), |(low, high), &mark| {
        (low.min(mark), high.max(mark))
    });
    let level = |share: f64| black + share * (white - black);
    let (mut faint, mut middle, mut shades) = (0, 0, Vec::new());
    mask.for_each(|&mark| {
        if black < mark && mark < level(FAINT) {
            faint += 1;
            if shades.len() < 3 && !shades.contains(&mark) {
                shades.push(mark);
            }
        }
        middle += usize::from(level(FAINT) <= mark && mark < level(1.0 - FAINT));
    });
    let is_raised = 0.0 < black && black < FAINT * white;
    let has_ripples = shades.len() == 3 && faint > 2 * middle;
    (is_raised || has_ripples).then(|| level(if middle == 0 { 0.5 } else { FAINT }))
}

/// How strongly each pixel of a page or volume is drawn on.
pub fn strokes(drawing: &Image) -> ArrayD<f64> {
    let samples = drawing.samples_5d().index_axis_move(Axis(0), 0);
    let larger = |mark: &f64, sample: &f64| {
        if mark.is_nan() || *mark >= sample.abs() {
            *mark
        } else {
            sample.abs()
        }
    };
    let marks = samples.fold_axis(CHANNEL, 0.0, larger).insert_axis(CHANNEL);
    let is_even =
        |values: ArrayViewD<'_, f64>| values.iter().all(|value| Some(value) == values.first());
    let marks = outer_axes(marks, samples.len_of(Axis(0)) > 1);
    match drawing.alpha() {
        Some(alpha) if is_even(marks.view()) && !is_even(alpha.view()) => alpha.to_owned(),
        _ => marks,
    }
}
