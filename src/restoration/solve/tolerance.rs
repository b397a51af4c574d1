//! The default tolerance where the solver's own would not suit. The sweeps start from it, and move it
//! to where the picture is done. A given one always stands.

use ndarray::IxDyn;

use crate::model::Channel;
use crate::{Problem, Result, Weights};

/// Chroma is so flat that this multiple of the default tolerance leaves no larger an error in it than
/// the default does in the luma: about 0.005 of an 8-bit level.
const CHROMA: f64 = 10.0;
/// A sample is an outlier if it lies this many times the distance of the quartiles from the median,
/// and also further than eight bits reach.
const FENCE: f64 = 100.0;
const MOST_SAMPLES: usize = 4096;
/// Rounding leaves a residual of about this size.
const LEAST: f64 = 4e-15;

/// `None` for the solver's own default.
pub fn default(problem: &Problem<IxDyn>, is_chroma: bool) -> Result<Option<f64>> {
    let observation = &problem.observation;
    let channels = &observation.channels;
    let robust = Vec::from_iter(channels.iter().map(spread_without_outliers));
    if !is_chroma && robust.iter().all(Option::is_none) {
        return Ok(None);
    }
    // The residual is relative to ‖f‖, so a few huge samples would let all others pass unsolved.
    let squares = channels.iter().zip(robust);
    let kept: f64 = squares
        .map(|(own, robust)| robust.unwrap_or(own.spread).powi(2))
        .sum();
    let all: f64 = channels.iter().map(|own| own.spread.powi(2)).sum();
    let share = if kept < all { (kept / all).sqrt() } else { 1.0 };
    let models = Weights::new(1.0, 1.0).models(observation)?;
    let usual = observation.task.default_tolerance(&models[0]);
    Ok(Some(
        LEAST
            .min(usual)
            .max(usual * share * if is_chroma { CHROMA } else { 1.0 }),
    ))
}

/// The norm of the samples about their median, without the outliers; `None` if there is none.
fn spread_without_outliers(channel: &Channel) -> Option<f64> {
    let weight = |at: usize| channel.weights.as_ref().map_or(1.0, |all| all[at]);
    let observed = || (channel.samples.iter().enumerate()).filter(|own| weight(own.0) > 0.0);
    let step = (channel.observed as usize / MOST_SAMPLES) | 1;
    let mut sorted = Vec::from_iter(observed().step_by(step).map(|own| *own.1));
    sorted.sort_unstable_by(f64::total_cmp);
    let [low, middle, high] = [1, 2, 3].map(|k| sorted.get(k * sorted.len() / 4).copied());
    let (width, middle) = (high? - low?, middle?);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let level = gaps.filter(|&gap| gap > 0.0).reduce(f64::min)?;
    let fence = (FENCE * width).max(256.0 * level);
    let (mut squares, mut has_outliers) = (0.0, false);
    for (at, sample) in observed() {
        match (sample - middle).abs() > fence {
            true => has_outliers = true,
            false => squares += (weight(at) * (sample - middle)).powi(2),
        }
    }
    (has_outliers && width > 0.0).then(|| squares.sqrt())
}
