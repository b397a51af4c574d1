//! The model that will most likely be chosen, from the shape alone. The memory estimate needs one
//! before a sample has been read.

use crate::restoration::options::{ColourModel, Resolved};
use crate::restoration::prepare::Shape;

pub fn likely(given: Resolved, [.., channels]: Shape) -> Resolved {
    if given.stated.alpha1.is_some() || given.plain {
        return given;
    }
    let mut stated = given.stated.clone();
    let has_open_channels = stated.channels.is_none() && stated.channel_weights.is_none();
    let allows_luma = given.is_denoising() && given.is_least_squares() && !given.is_bounded();
    if channels == 3 && has_open_channels && allows_luma {
        stated.colour.get_or_insert(ColourModel::LumaChroma);
    }
    stated.resolve(&given.task)
}
