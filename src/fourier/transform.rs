//! A filter in three moves: load an image, multiply its coefficients, store the result.
//!
//! Between the moves each line is transformed along x only, and cut into *tiles*: strips so narrow
//! that one stays in the cache while it is transformed along y and z, multiplied, and brought back.

use std::f64::consts::PI;

use pulp::bytemuck::cast_slice;

use rustfft::num_complex::Complex;

use super::line::{Basis, Batch, LineTransform};
use super::pairs::{merge, pack, separate, unpack};
use crate::number::Float;
use crate::parallel::{self, GRAIN, vectorized};

/// The complex columns of a tile. In the cosine basis each holds two real ones.
const COLUMNS: usize = 8;

type TileRow<T> = [[T; 2]; COLUMNS];
type Multiply<'a, T> = dyn Fn(usize, &mut [Complex<T>]) + Sync + 'a;

/// Lengths and frequencies are given along x, y and z.
pub struct Transform<T> {
    basis: Basis,
    /// The image, and the grid on which it lies, padded with zeros.
    image: [usize; 3],
    lengths: [usize; 3],
    axes: [LineTransform<T>; 3],
    tiles: Vec<Vec<TileRow<T>>>,
}

impl<T: Float> Transform<T> {
    pub fn new(basis: Basis, image: [usize; 3], lengths: [usize; 3]) -> Self {
        let columns = match basis {
            Basis::Cosine => lengths[0].div_ceil(2),
            Basis::Periodic => lengths[0] / 2 + 1,
        };
        let tile = vec![TileRow::<T>::default(); lengths[1] * lengths[2]];
        Self {
            basis,
            image,
            lengths,
            axes: lengths.map(|length| LineTransform::new(basis, length)),
            tiles: vec![tile; columns.div_ceil(COLUMNS)],
        }
    }

    /// Frequency k along an axis has k waves in this many pixels.
    pub fn periods(&self) -> [usize; 3] {
        (self.lengths).map(|length| length << u8::from(self.basis == Basis::Cosine))
    }

    /// How many frequencies there are along each axis.
    pub fn frequencies(&self) -> [usize; 3] {
        match (self.basis, self.lengths) {
            (Basis::Periodic, [width, height, depth]) => [width / 2 + 1, height, depth],
            (Basis::Cosine, lengths) => lengths,
        }
    }

    /// The axis that is transformed last, and the other one across the tiles.
    fn last_and_other(&self) -> (usize, usize) {
        if self.lengths[2] > 1 { (2, 1) } else { (1, 2) }
    }

    /// `value(frequency, part)` for the real part, 0, and the imaginary part, 1, of each coefficient,
    /// in the order in which they are multiplied.
    pub fn arrange(&self, value: &(dyn Fn([usize; 3], usize) -> f64 + Sync)) -> Vec<T> {
        let (last, other) = self.last_and_other();
        let (length, widest) = (self.lengths[last], self.frequencies()[0] - 1);
        let mut values = vec![T::default(); 2 * COLUMNS * self.tiles.len() * self.tiles[0].len()];
        parallel::for_each_unit(&mut values, 2 * length, |run, values| {
            let (batch, mut frequency) = (run / COLUMNS, [0; 3]);
            let column = batch / self.lengths[other] * COLUMNS + run % COLUMNS;
            frequency[other] = batch % self.lengths[other];
            for (index, out) in values.iter_mut().enumerate() {
                let along_x = match self.basis {
                    Basis::Cosine => 2 * column + index % 2,
                    Basis::Periodic => column,
                };
                (frequency[0], frequency[last]) = (along_x.min(widest), index / 2);
                *out = T::of(value(frequency, index % 2));
            }
        });
        values
    }

    /// The eigenvalues of ∇ᵀ∇, whose differences have these factors, [arranged](Self::arrange).
    pub fn laplacian(&self, factors: [f64; 3]) -> Vec<T> {
        let tables = [0, 1, 2].map(|axis| {
            let half_angle = |k: usize| PI * k as f64 / self.periods()[axis] as f64;
            let eigenvalue = |k| (2.0 * factors[axis] * half_angle(k).sin()).powi(2);
            (0..self.lengths[axis]).map(eigenvalue).collect::<Vec<_>>()
        });
        self.arrange(&|[x, y, z], _| tables[0][x] + tables[1][y] + tables[2][z])
    }

    pub fn load(&mut self, image: &[T]) {
        let ([width, height, depth], lengths) = (self.image, self.lengths);
        let (lines, run) = (self.tiles[0].len(), 2 * (GRAIN / width / 2).max(1));
        let runs = (0..lines).step_by(run).map(|at| at..lines.min(at + run));
        let padded = 2 * COLUMNS * self.tiles.len();
        let (basis, along_x) = (self.basis, &self.axes[0]);
        let mut tasks = parallel::split_lines(&mut self.tiles, 1, runs);
        parallel::each(&mut tasks, |(lines, tiles)| {
            let (mut batch, zeros) = (along_x.batch(1), vec![T::default(); width]);
            let mut rows = [(); 2].map(|()| vec![T::default(); padded]);
            for first in lines.clone().step_by(2) {
                let sources = [first, first + 1].map(|line| {
                    match (line % lengths[1], line / lengths[1], line < lines.end) {
                        (y, z, true) if y < height && z < depth => {
                            &image[(z * height + y) * width..][..width]
                        }
                        _ => &zeros,
                    }
                });
                pack(basis, sources, &mut batch.values);
                along_x.forward(&mut batch);
                separate(basis, &batch.values, &mut rows);
                for (line, row) in (first..lines.end).zip(&rows) {
                    for (tile, piece) in tiles.iter_mut().zip(cast_slice::<_, TileRow<T>>(row)) {
                        tile[line - lines.start] = *piece;
                    }
                }
            }
        });
    }

    /// Multiplies each part of each coefficient by its gain.
    pub fn scale(&mut self, gains: &[T]) {
        self.multiply(&|first, coefficients| {
            let gains: &[[T; 2]] = cast_slice(&gains[2 * first..]);
            vectorized(
                #[inline(always)]
                || {
                    for (value, gain) in coefficients.iter_mut().zip(gains) {
                        *value = Complex::new(gain[0] * value.re, gain[1] * value.im);
                    }
                },
            );
        });
    }

    /// Multiplies each coefficient by its complex gain, or by the conjugate of that.
    pub fn convolve(&mut self, gains: &[T], conjugate: bool) {
        let sign = T::of(if conjugate { -1.0 } else { 1.0 });
        self.multiply(&|first, coefficients| {
            let gains: &[[T; 2]] = cast_slice(&gains[2 * first..]);
            vectorized(
                #[inline(always)]
                || {
                    for (value, gain) in coefficients.iter_mut().zip(gains) {
                        *value = *value * Complex::new(gain[0], sign * gain[1]);
                    }
                },
            );
        });
    }

    /// Calls `multiply(the place of the first in the arranged order, coefficients)`.
    fn multiply(&mut self, multiply: &Multiply<'_, T>) {
        let (last, other) = self.last_and_other();
        let (axes, lengths, strides) = (&self.axes, self.lengths, [0, 1, self.lengths[1]]);
        let grain = (GRAIN / (2 * COLUMNS * self.tiles[0].len())).max(1);
        parallel::update(&mut self.tiles, 1, grain, &|first, tiles| {
            let mut batches = [other, last].map(|axis| axes[axis].batch(COLUMNS));
            let [outer, inner] = &mut batches;
            for (index, tile) in (first..).zip(tiles) {
                // A plane has only the last axis.
                let slices = (0..lengths[2]).take_while(|_| last == 2);
                for z in slices.clone() {
                    let mut columns = Columns::new(&mut tile[z * lengths[1]..], 1);
                    columns.read(outer, Some(&axes[1].order));
                    axes[1].forward(outer);
                    columns.write(outer, None);
                }
                for at in 0..lengths[other] {
                    let mut columns = Columns::new(&mut tile[at * strides[other]..], strides[last]);
                    columns.read(inner, Some(&axes[last].order));
                    axes[last].forward(inner);
                    let place = (index * lengths[other] + at) * inner.values.len();
                    multiply(place, &mut inner.values);
                    axes[last].inverse(inner);
                    columns.write(inner, Some(&axes[last].order));
                }
                for z in slices {
                    let mut columns = Columns::new(&mut tile[z * lengths[1]..], 1);
                    columns.read(outer, None);
                    axes[1].inverse(outer);
                    columns.write(outer, Some(&axes[1].order));
                }
            }
            []
        });
    }

    pub fn store(&self, image: &mut [T]) {
        let ([width, height, _], along_x) = (self.image, &self.axes[0]);
        let used = &self.axes[..=self.last_and_other().0];
        let factor = used.iter().map(LineTransform::round_trip).product::<f64>();
        parallel::update(image, width, GRAIN, &|first, lines| {
            let mut batch = along_x.batch(1);
            let mut rows = [(); 2].map(|()| Vec::with_capacity(self.tiles.len()));
            let mut spare = vec![T::default(); width];
            for (first, pair) in (first..).step_by(2).zip(lines.chunks_mut(2 * width)) {
                let (upper, lower) = pair.split_at_mut(width);
                let lower_line = first + usize::from(!lower.is_empty());
                for (line, row) in [first, lower_line].into_iter().zip(&mut rows) {
                    let line = line / height * self.lengths[1] + line % height;
                    row.clear();
                    row.extend(self.tiles.iter().map(|tile| tile[line]));
                }
                let rows = [0, 1].map(|k| cast_slice(&rows[k]));
                merge(self.basis, rows, &mut batch.values);
                along_x.inverse(&mut batch);
                let lower = if lower.is_empty() { &mut spare } else { lower };
                let factor = T::of(factor.recip());
                unpack(self.basis, &batch.values, factor, [upper, lower]);
            }
            []
        });
    }
}

/// The columns of a tile along one axis.
struct Columns<'a, T> {
    rows: &'a mut [TileRow<T>],
    stride: usize,
}

impl<'a, T: Float> Columns<'a, T> {
    fn new(rows: &'a mut [TileRow<T>], stride: usize) -> Self {
        Self { rows, stride }
    }

    /// Calls `exchange` on each entry and its place in the batch, where the rows come in `order`.
    #[inline(always)]
    fn pair_up(
        &mut self,
        batch: &mut Batch<T>,
        order: Option<&[usize]>,
        exchange: impl Fn(&mut [T; 2], &mut Complex<T>),
    ) {
        let length = batch.values.len() / COLUMNS;
        let mut lines = batch.values.chunks_exact_mut(length);
        // Four lines at a time: more would evict each other where the length is a power of two.
        for first in (0..COLUMNS).step_by(4) {
            let mut lines = [(); 4].map(|()| &mut lines.next().unwrap_or_default()[..length]);
            for place in 0..length {
                let row = &mut self.rows[order.map_or(place, |order| order[place]) * self.stride];
                for (entry, line) in row[first..].iter_mut().zip(&mut lines) {
                    exchange(entry, &mut line[place]);
                }
            }
        }
    }

    fn read(&mut self, batch: &mut Batch<T>, order: Option<&[usize]>) {
        self.pair_up(batch, order, |entry, value| {
            *value = Complex::new(entry[0], entry[1])
        });
    }

    fn write(&mut self, batch: &mut Batch<T>, order: Option<&[usize]>) {
        self.pair_up(batch, order, |entry, value| *entry = [value.re, value.im]);
    }
}
