//! Angles as points on a circle, and back. The circle is as long as the period, so a small step has
//! the same size on it as in the samples, and weights and noise keep their units.

use std::f64::consts::TAU;

use ndarray::{Array4, ArrayView4};

use super::data::CHANNEL;

/// A cosine and a sine for each channel.
pub fn embed(angles: ArrayView4<'_, f64>, period: f64) -> Array4<f64> {
    let radius = period / TAU;
    let mut points = doubled(angles);
    for (channel, mut plane) in points.axis_iter_mut(CHANNEL).enumerate() {
        let projection = [f64::cos, f64::sin][channel % 2];
        plane.mapv_inplace(|angle| radius * projection(angle / radius));
    }
    points
}

/// Each channel twice.
pub fn doubled<T: Copy>(values: ArrayView4<'_, T>) -> Array4<T> {
    let (depth, height, width, channels) = values.dim();
    let shape = (depth, height, width, 2 * channels);
    Array4::from_shape_fn(shape, |(z, y, x, channel)| values[(z, y, x, channel / 2)])
}

/// The angles of the points, from 0 up to the period. If one of the `given` angles is negative, they
/// lie within half a period of 0.
pub fn angles(points: ArrayView4<'_, f64>, period: f64, given: ArrayView4<'_, f64>) -> Array4<f64> {
    let is_signed = given.iter().any(|angle| (-period..0.0).contains(angle));
    Array4::from_shape_fn(given.raw_dim(), |(z, y, x, channel)| {
        let [cosine, sine] = [0, 1].map(|part| points[(z, y, x, 2 * channel + part)]);
        let angle = sine.atan2(cosine) * period / TAU;
        if is_signed {
            angle
        } else {
            angle.rem_euclid(period)
        }
    })
}
