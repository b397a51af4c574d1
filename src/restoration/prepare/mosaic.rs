//! A camera's mosaic as four channels of half the size, and back.

use ndarray::{Array4, ArrayView4};

/// An odd side is completed with the last row or column of the same colour.
pub fn fold<T: Copy>(mosaic: ArrayView4<'_, T>) -> Array4<T> {
    let (depth, height, width, _) = mosaic.dim();
    let within = |at: usize, length: usize| {
        if at < length {
            at
        } else {
            at.saturating_sub(2)
        }
    };
    let shape = (depth, height.div_ceil(2), width.div_ceil(2), 4);
    Array4::from_shape_fn(shape, |(z, y, x, plane)| {
        mosaic[(
            z,
            within(2 * y + plane / 2, height),
            within(2 * x + plane % 2, width),
            0,
        )]
    })
}

pub fn unfold(planes: ArrayView4<'_, f64>, [depth, height, width, _]: [usize; 4]) -> Array4<f64> {
    Array4::from_shape_fn((depth, height, width, 1), |(z, y, x, _)| {
        planes[(z, y / 2, x / 2, 2 * (y % 2) + x % 2)]
    })
}
