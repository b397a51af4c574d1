//! A look at the result. "Converged" says that the model was solved, not that it suits the data.

use ndarray::{ArrayView4, s};

use crate::quality::largest_correlation;
use crate::restoration::options::Resolved;
use crate::restoration::prepare::{CHANNEL, DEPTH, Data, Kernel};
use crate::restoration::restored::Outcome;

/// Rows are looked at until they have about this many samples.
const MOST_SAMPLES: usize = 1 << 18;
const FEWEST_SAMPLES: usize = 48 * 48;
/// Noise from cameras and JPEG keeps a correlation below 0.3 over several pixels.
const PATTERN: f64 = 0.5;
/// Below this share of the data's range, what was removed is not worth a warning.
const VISIBLE: f64 = 0.005;
/// A result that lies this share of the data's range beyond it on both sides rings.
const RINGING: f64 = 0.3;
/// Tiles that differ by this share of the data's range where they meet may lie half a level of eight
/// bits from the whole solve.
const SEAM: f64 = 0.3 / 255.0;
/// A mask that marks more than this share of the pixels may be meant the other way round.
const MOSTLY: f64 = 0.75;

/// Signs that the result is not what was meant, each with its likely cause.
pub fn warnings(
    resolved: &Resolved,
    outcome: &Outcome,
    data: &Data<'_>,
    result: ArrayView4<'_, f64>,
) -> Vec<String> {
    let mut warnings = Vec::from_iter(outcome.missing.and_then(|share| of_holes(resolved, share)));
    let between_tiles = resolved.tile.and(outcome.disagreement);
    warnings.extend(between_tiles.and_then(|height| of_seams(data, height)));
    if let Some(kernel) = Kernel::of(resolved) {
        warnings.extend(
            kernel
                .warning()
                .filter(|_| resolved.stated.kernel_origin.is_none()),
        );
        warnings.extend(of_rings(data, result, kernel.trimmed().sum()));
    }
    // Whoever sets the weights or the noise, or raises them, means to remove what they remove.
    let is_automatic = resolved.noise.is_none() && resolved.strength <= 1.0;
    let noise = outcome
        .chosen
        .noise()
        .filter(|_| is_automatic && resolved.is_denoising());
    if noise.is_some_and(|noise| has_pattern(data, result, noise)) {
        warnings.push("what was removed is a pattern, not noise; the likely cause is a sensor's mosaic, stripes or fine texture (look at the difference to the input, and try `mosaic=yes` or a smaller `noise`)".into());
    }
    let spelling = resolved.task.spelling;
    warnings
        .iter()
        .map(|marked| spelling.spell(marked))
        .collect()
}

fn of_holes(resolved: &Resolved, share: f64) -> Option<String> {
    if share == 0.0 {
        return Some("no pixel is missing; mark some with `mask`, `missing` or NaN, or fill the transparent ones with `ignore_transparent=yes`".into());
    }
    (share > MOSTLY && resolved.task.mask.is_some() && !resolved.invert_mask).then(|| {
        format!(
            "{:.0} % of the pixels are missing; if the mask marks the known ones, add `invert_mask`",
            100.0 * share
        )
    })
}

fn of_seams(data: &Data<'_>, height: f64) -> Option<String> {
    (height > SEAM * data.for_estimates().extent())
        .then(|| format!("the tiles differ by up to {height:.1e} where they meet; raise `overlap`"))
}

/// Far above the data's range is where a star belongs, and far below it the ink of blurred print. But
/// rings go both ways, and below 0 where the data is light.
fn of_rings(data: &Data<'_>, result: ArrayView4<'_, f64>, gain: f64) -> Option<String> {
    let (least, greatest) = data.for_estimates().range();
    let (lowest, highest) = result.fold((f64::MAX, f64::MIN), |(low, high), &u| {
        (low.min(gain * u), high.max(gain * u))
    });
    let margin = RINGING * (greatest - least);
    (margin > 0.0 && lowest < least.min(0.0) - margin && highest > greatest + margin).then(|| {
        format!(
            "the result rings down to {:.3e}, far below the data; the likely cause is a wrong kernel, clipped highlights or the border (try `min=0`, `saturation` or `border=free`)",
            lowest / gain
        )
    })
}

/// Whether what was removed repeats along the rows or along the columns.
fn has_pattern(data: &Data<'_>, result: ArrayView4<'_, f64>, noise: f64) -> bool {
    let ([depth, height, width, channels], known) = (data.shape(), data.known());
    let side = (MOST_SAMPLES / channels).isqrt().max(1);
    let middle = |length: usize| length.saturating_sub(side) / 2..length.min(length.midpoint(side));
    let (z, rows, columns) = (depth / 2, middle(height), middle(width));
    let part = s![z..=z, rows.clone(), columns.clone(), ..];
    let (shown, mut removed) = (result.slice(part), data.samples.slice(part).to_owned());
    removed -= &shown;
    if let Some(known) = known {
        let known = known.slice(s![z..=z, rows, columns]).insert_axis(CHANNEL);
        removed.zip_mut_with(&known, |value, &known| {
            *value = if known { *value } else { 0.0 }
        });
    }
    if removed.len() < FEWEST_SAMPLES {
        return false;
    }
    let (low, high) = shown.fold((f64::MAX, f64::MIN), |(low, high), &u| {
        (low.min(u), high.max(u))
    });
    // A weight that removes far less than the noise has only shaved the picture's own pattern.
    let size = (removed.pow2().sum() / removed.len() as f64).sqrt();
    size > (VISIBLE * (high - low)).max(0.5 * noise)
        && largest_correlation(removed.index_axis(DEPTH, 0)) > PATTERN
}
