//! What the parts of a page must share, told from a small share of its pixels.

use std::array::from_fn;

use ndarray::Array3;

use crate::restoration::options::Resolved;
use crate::restoration::prepare::{self, Data, Place, kernel_reach};
use crate::{Result, Weights};

/// A subsample has about this many pixels along each axis of a page, and of a volume.
const SIDES: [usize; 2] = [512, 96];

/// Evenly spread pixels of a page: enough to tell its statistics, and to hold its kernel.
pub fn subsample<'d>(resolved: &Resolved, data: &'d Data<'_>) -> Data<'d> {
    let (lengths, reach) = (data.lengths(), kernel_reach(resolved));
    let side = |axis: usize| SIDES[usize::from(resolved.task.is_volume)] + 6 * reach[axis];
    // An odd step meets a pattern of alternate pixels in both phases.
    let steps: Place = from_fn(|axis| lengths[axis].div_ceil(side(axis)) | 1);
    // Any other pattern of known pixels may have the period of the steps, and lie between them.
    let mut counts = Array3::<usize>::zeros(steps);
    for ((z, y, x), &is_known) in data.known().iter().flat_map(|all| all.indexed_iter()) {
        counts[[z % steps[0], y % steps[1], x % steps[2]]] += usize::from(is_known);
    }
    let most = counts.fold(0, |most, &count| count.max(most));
    let phase = counts.indexed_iter().find(|phase| 2 * phase.1 >= most);
    data.thinned(phase.map_or([0; 3], |phase| phase.0.into()), steps)
}

/// The default ν follows the size of the data, unless the data term is a square, so each part would
/// have its own. `None` where ν is given, or is the same for all data.
pub fn default_nu(resolved: &Resolved, data: &Data<'_>) -> Result<Option<f64>> {
    let is_even = resolved.is_least_squares() && resolved.data_weights.is_none();
    if resolved.nu.is_some() || resolved.is_denoising() || is_even {
        return Ok(None);
    }
    let problem = prepare::problem(resolved, &subsample(resolved, data))?;
    let models = Weights::new(1.0, 1.0).models(&problem.observation)?;
    Ok(models.first().map(|model| model.stated.nu))
}
