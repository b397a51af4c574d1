//! What the sweeps cost, known before they start.

use super::SINGLE_RESIDUAL;
use crate::model::Model;

/// The work of one of the last sweeps before `tolerance`, in nanoseconds of one reference core.
pub fn work(model: &Model<'_>, tolerance: f64) -> f64 {
    let single = model.is_plain_denoising() && model.relative_to_spread(tolerance) > 2e-7;
    let stencil = if single { 4.3 } else { 7.4 };
    let data_term = if model.is_plain_denoising() {
        0.0
    } else {
        6.0 + model.operator.footprint(model.width).work
    };
    200.0 + 15.0 * model.height as f64 + model.samples() as f64 * (stencil + data_term)
}

/// The peak memory of a solve by sweeps: the data, the iterate, the image and the lattice.
pub fn bytes(model: &Model<'_>, tolerance: f64) -> f64 {
    let number = if model.relative_to_spread(tolerance) < SINGLE_RESIDUAL {
        // An anchored lattice is a little larger than one in double precision.
        10.0
    } else {
        4.0
    };
    let padded = (model.width.next_multiple_of(16) * model.height) as f64;
    let lattice = number
        * padded
        * (9.0 * model.channels.len() as f64 + if model.has_weight_map() { 3.0 } else { 0.0 });
    let planes = if model.is_plain_denoising() {
        0.0
    } else {
        model.channels.len() as f64 + 5.0 + 2.0 * model.operator.footprint(model.width).scratch
    };
    lattice + 80.0 * model.samples() as f64 + 8.0 * planes * model.pixels() as f64
}
