//! The model that will most likely be chosen, from the shape alone. The memory estimate needs one
//! before a sample has been read.

use crate::Border;
use crate::restoration::options::{ColourModel, Resolved};
use crate::restoration::prepare::{Kernel, Shape};

/// A free border may enlarge the grid by this factor; beyond it, too much would be unknown.
const LARGEST_EXTENSION: f64 = 2.0;

/// Whether there is a blur, and what it reads beyond the edges is small beside the page.
pub fn has_room_for_free_border(resolved: &Resolved, shape: Shape) -> bool {
    Kernel::of(resolved).is_some_and(|kernel| {
        let taps = kernel.support();
        let factors = (0..3).map(|axis| 1.0 + (taps[axis] - 1) as f64 / shape[axis] as f64);
        taps != [1; 3] && factors.product::<f64>() <= LARGEST_EXTENSION
    })
}

pub fn likely(given: Resolved, shape @ [.., channels]: Shape) -> Resolved {
    if given.stated.alpha1.is_some() || given.plain {
        return given;
    }
    let mut stated = given.stated.clone();
    let has_open_channels = stated.channels.is_none() && stated.channel_weights.is_none();
    let allows_luma = given.is_denoising() && given.is_least_squares() && !given.is_bounded();
    if channels == 3 && has_open_channels && allows_luma {
        stated.colour.get_or_insert(ColourModel::LumaChroma);
    }
    if has_room_for_free_border(&given, shape) {
        stated.border.get_or_insert(Border::Free);
    }
    stated.resolve(&given.task)
}
