//! The data f as the estimates see it: always the same way up, with its clipping levels known.

use crate::model::Observation;

/// An image and its transpose give the same `Samples`, and so the same weights.
pub struct Samples<'a> {
    observation: &'a Observation,
    pub height: usize,
    pub width: usize,
    /// The distance in memory to the next row and to the next column.
    strides: (usize, usize),
    /// The channels that are not constant. The others hold no noise and take no part.
    channels: Vec<Plane<'a>>,
    /// The widest distance between two samples of a channel.
    pub extent: f64,
    /// The largest absolute sample.
    pub magnitude: f64,
}

struct Plane<'a> {
    values: &'a [f64],
    /// Samples at or beyond these levels count as clipped.
    low: f64,
    high: f64,
}

impl<'a> Samples<'a> {
    /// A channel's own extremes count as clipping levels beside `range`: 12 bits stored in 16, or
    /// a picture converted to floats, clip where no sample type says so.
    pub fn new(observation: &'a Observation, range: Option<(f64, f64)>) -> Self {
        let data = &observation.operator.data_domain;
        let (rows, columns) = (data.lines(), data.width());
        let (floor, ceiling) = range.unwrap_or((f64::MIN, f64::MAX));
        let (mut channels, mut extent, mut magnitude) = (Vec::new(), 0.0_f64, 0.0_f64);
        for channel in &observation.channels {
            let (mut least, mut greatest) = (f64::MAX, f64::MIN);
            for (index, &value) in channel.samples.iter().enumerate() {
                if observation.observes(index) {
                    least = if value < least { value } else { least };
                    greatest = if value > greatest { value } else { greatest };
                }
            }
            if least < greatest {
                extent = extent.max(greatest - least);
                magnitude = magnitude.max(greatest).max(-least);
                channels.push(Plane {
                    values: &channel.samples,
                    low: least.max(floor),
                    high: greatest.min(ceiling),
                });
            }
        }
        let transposed =
            rows > columns || rows == columns && transpose_comes_first(&channels, rows);
        let (height, width, strides) = if transposed {
            (columns, rows, (1, columns))
        } else {
            (rows, columns, (columns, 1))
        };
        Self {
            observation,
            height,
            width,
            strides,
            channels,
            extent,
            magnitude,
        }
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    #[inline]
    fn index(&self, y: usize, x: usize) -> usize {
        y * self.strides.0 + x * self.strides.1
    }

    #[inline]
    pub fn at(&self, y: usize, x: usize, channel: usize) -> f64 {
        self.channels[channel].values[self.index(y, x)]
    }

    /// The `N` × `N` samples of a channel from this corner on.
    #[inline]
    pub fn square<const N: usize>(
        &self,
        (top, left): (usize, usize),
        channel: usize,
    ) -> [[f64; N]; N] {
        let values = &self.channels[channel].values[self.index(top, left)..];
        let mut square = [[0.0; N]; N];
        for (y, row) in square.iter_mut().enumerate() {
            for (x, value) in row.iter_mut().enumerate() {
                *value = values[self.index(y, x)];
            }
        }
        square
    }

    /// False where a mask hides the pixel.
    #[inline]
    pub fn is_known(&self, y: usize, x: usize) -> bool {
        self.observation.observes(self.index(y, x))
    }

    #[inline]
    pub fn is_clipped(&self, value: f64, channel: usize) -> bool {
        let Plane { low, high, .. } = self.channels[channel];
        (value <= low) | (value >= high)
    }

    /// About `count` corners at most, evenly spread, of windows of this size. They lie an odd step
    /// apart, so that they meet a JPEG's blocks and a sensor's mosaic in every phase.
    pub fn corners(
        &self,
        (rows, columns): (usize, usize),
        least_step: usize,
        count: usize,
    ) -> Vec<(usize, usize)> {
        let room = [
            (self.height + 1).saturating_sub(rows),
            (self.width + 1).saturating_sub(columns),
        ];
        let fits = |step: &usize| room[0].div_ceil(*step) * room[1].div_ceil(*step) <= count;
        let step = (least_step | 1..).step_by(2).find(fits).unwrap_or(1);
        let [tops, lefts] =
            room.map(|room| (room.saturating_sub(1) % step / 2..room).step_by(step));
        tops.flat_map(|top| lefts.clone().map(move |left| (top, left)))
            .collect()
    }
}

/// Orders a square image and its transpose by the first sample in which they differ.
fn transpose_comes_first(channels: &[Plane<'_>], side: usize) -> bool {
    let mut pairs = channels.iter().flat_map(|plane| {
        (0..side).flat_map(move |y| {
            (0..y).map(move |x| (plane.values[x * side + y], plane.values[y * side + x]))
        })
    });
    pairs
        .find(|(mirrored, own)| mirrored != own)
        .is_some_and(|(mirrored, own)| mirrored < own)
}
