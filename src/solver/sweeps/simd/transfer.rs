//! Lines of pixels on their way into the lanes of vectors, and out again.

use super::vector::Vector;

/// Sets `field` of each item from a line. Lanes beyond its end stay as they are.
#[inline(always)]
pub fn gather<V: Vector, I>(items: &mut [I], field: impl Fn(&mut I) -> &mut V, line: &[f64]) {
    for (lane, segment) in (0..V::LANES).zip(line.chunks(items.len())) {
        for (item, &value) in items.iter_mut().zip(segment) {
            field(item).set_lane(lane, value);
        }
    }
}

/// The inverse of [`gather`].
#[inline(always)]
pub fn scatter<V: Vector, I>(items: &[I], field: impl Fn(&I) -> &V, line: &mut [f64]) {
    for (lane, segment) in (0..V::LANES).zip(line.chunks_mut(items.len())) {
        for (item, value) in items.iter().zip(segment) {
            *value = field(item).lane(lane);
        }
    }
}

/// The vectors of a line of `width` values, with zeros after them.
pub fn vectors<V: Vector>(zero: V, width: usize, value: impl Fn(usize) -> f64) -> Vec<V> {
    let mut vectors = vec![zero; width.div_ceil(V::LANES)];
    let line: Vec<f64> = (0..width).map(value).collect();
    gather(&mut vectors, |vector| vector, &line);
    vectors
}

/// The most lanes in a vector.
const WIDEST: usize = 16;

/// One line of a plane in single precision, as vectors. It goes in and out in every sweep, so square
/// blocks of it are transposed in registers.
pub struct Transposed<V> {
    pub vectors: Vec<V>,
    /// The line, and room for the last block to reach beyond it.
    padded: Vec<f32>,
}

impl<V: Vector> Transposed<V> {
    pub fn new(zero: V, length: usize) -> Self {
        Self {
            vectors: vec![zero; length],
            padded: vec![0.0; (length + 1) * V::LANES],
        }
    }

    /// Lanes beyond the line's end become 0.
    pub fn read(&mut self, line: &[f32]) {
        let (length, any) = (self.vectors.len(), self.vectors[0]);
        self.padded[..line.len()].copy_from_slice(line);
        self.padded[line.len()..].fill(0.0);
        any.enable(
            #[inline(always)]
            || {
                for (index, vectors) in self.vectors.chunks_mut(V::LANES).enumerate() {
                    let mut block = [any; WIDEST];
                    for (lane, row) in block[..V::LANES].iter_mut().enumerate() {
                        *row = any.load(&self.padded[lane * length + index * V::LANES..]);
                    }
                    let block = transpose(block);
                    match vectors.len() == V::LANES {
                        true => vectors[..V::LANES].copy_from_slice(&block[..V::LANES]),
                        false => vectors.copy_from_slice(&{ block }[..vectors.len()]),
                    }
                }
            },
        );
    }

    pub fn write(&mut self, line: &mut [f32]) {
        let (length, any) = (self.vectors.len(), self.vectors[0]);
        any.enable(
            #[inline(always)]
            || {
                // A partial block spills into the next segment, so it goes first.
                for (index, vectors) in self.vectors.chunks(V::LANES).enumerate().rev() {
                    let mut block = [any; WIDEST];
                    for (k, row) in block[..V::LANES].iter_mut().enumerate() {
                        *row = vectors[k.min(vectors.len() - 1)];
                    }
                    for (lane, row) in transpose(block)[..V::LANES].iter().enumerate() {
                        row.store(&mut self.padded[lane * length + index * V::LANES..]);
                    }
                }
            },
        );
        line.copy_from_slice(&self.padded[..line.len()]);
    }
}

/// Each round interleaves the rows of the upper half with those of the lower.
#[inline(always)]
fn transpose<V: Vector>(mut block: [V; WIDEST]) -> [V; WIDEST] {
    for _ in 0..V::LANES.ilog2() {
        let rows = block;
        for k in 0..V::LANES / 2 {
            [block[2 * k], block[2 * k + 1]] = rows[k].interleave(rows[k + V::LANES / 2]);
        }
    }
    block
}
