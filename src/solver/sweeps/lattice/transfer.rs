//! Lines of pixels on their way into the lanes of vectors, and out again.

use super::vector::Vector;

/// Sets `field` of each item from a line. Lanes beyond its end stay as they are.
#[inline(always)]
pub fn gather<V: Vector, I, T: Copy>(
    items: &mut [I],
    field: impl Fn(&mut I) -> &mut V,
    line: &[T],
    convert: impl Fn(T) -> f64,
) {
    for (lane, segment) in (0..V::LANES).zip(line.chunks(items.len())) {
        for (item, &value) in items.iter_mut().zip(segment) {
            field(item).set_lane(lane, convert(value));
        }
    }
}

/// The inverse of [`gather`].
#[inline(always)]
pub fn scatter<V: Vector, I, T>(
    items: &[I],
    field: impl Fn(&I) -> &V,
    line: &mut [T],
    convert: impl Fn(f64) -> T,
) {
    for (lane, segment) in (0..V::LANES).zip(line.chunks_mut(items.len())) {
        for (item, value) in items.iter().zip(segment) {
            *value = convert(field(item).lane(lane));
        }
    }
}

/// The vectors of a line of `width` values, with zeros after them.
pub fn vectors<V: Vector>(zero: V, width: usize, value: impl Fn(usize) -> f64) -> Vec<V> {
    let mut vectors = vec![zero; width.div_ceil(V::LANES)];
    let line: Vec<f64> = (0..width).map(value).collect();
    gather(&mut vectors, |vector| vector, &line, |value| value);
    vectors
}
