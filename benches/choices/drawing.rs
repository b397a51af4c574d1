//! What the benchmark's pictures are drawn with. All values lie from 0 to 1.

use ndarray::{Array2, ArrayD, Axis};
use tgvsolve::gaussian_kernel;
use tgvsolve::quality::add_noise;

pub const SIDE: usize = 128;
pub type Grey = Array2<f64>;

/// A number from 0 to 1 that depends on nothing but its keys (the mixer of SplitMix64).
pub fn chance(keys: [i64; 3]) -> f64 {
    let mixed = keys.into_iter().fold(0_u64, |state, key| {
        let z = (state ^ key as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    });
    mixed as f64 / u64::MAX as f64
}

/// The value of `shade` at the middle (y, x) of each pixel.
pub fn sampled(shade: impl Fn(f64, f64) -> f64) -> Grey {
    Array2::from_shape_fn((SIDE, SIDE), |(y, x)| shade(y as f64 + 0.5, x as f64 + 0.5))
}

/// The share of each pixel that is `inked`, as dark ink on white.
pub fn inked(inked: impl Fn(f64, f64) -> bool) -> Grey {
    let offset = |k: usize| (k as f64 - 1.0) / 3.0;
    sampled(|y, x| {
        let blank = (0..9).filter(|k| !inked(y + offset(k / 3), x + offset(k % 3)));
        blank.count() as f64 / 9.0
    })
}

/// As on grey paper, where noise is not clipped.
pub fn on_paper(picture: Grey) -> Grey {
    0.12 + 0.76 * picture
}

/// The point (y, x) turned about the origin.
pub fn turned(y: f64, x: f64, degrees: f64) -> [f64; 2] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [cosine * y + sine * x, cosine * x - sine * y]
}

/// The distance of a point from the stroke between two others.
pub fn from_stroke([y, x]: [f64; 2], [top, left]: [f64; 2], [bottom, right]: [f64; 2]) -> f64 {
    let (down, across) = (bottom - top, right - left);
    let along =
        ((y - top) * down + (x - left) * across) / (down * down + across * across).max(1e-9);
    let along = along.clamp(0.0, 1.0);
    (y - top - along * down).hypot(x - left - along * across)
}

/// Lines of made-up letters, each of four strokes. The lines are `height` pixels apart.
pub fn print(height: f64, degrees: f64) -> Grey {
    let width = 0.55 * height;
    inked(|y, x| {
        let [y, x] = turned(y, x, degrees);
        let (line, column) = ((y / height).floor() as i64, (x / width).floor() as i64);
        let point = |k: i64| {
            let step = |key: i64| (3.0 * chance([line, column, key])).floor();
            [
                (0.2 + 0.3 * step(2 * k)) * height,
                (0.2 + 0.3 * step(2 * k + 1)) * width,
            ]
        };
        let within = [y.rem_euclid(height), x.rem_euclid(width)];
        let is_space = chance([line, column, -1]) < 0.15;
        !is_space && (0..4).any(|k| from_stroke(within, point(k), point(k + 1)) < 0.055 * height)
    })
}

/// A matrix code of random square cells.
pub fn code(cell: f64, degrees: f64) -> Grey {
    inked(|y, x| {
        let [row, column] = turned(y, x, degrees).map(|at| (at / cell).floor() as i64);
        chance([row, column, 0]) < 0.5
    })
}

/// Straight lines, one pixel wide, between random points.
pub fn lines(count: i64) -> Grey {
    let point = |line: i64, end: i64| [0, 1].map(|axis| SIDE as f64 * chance([line, end, axis]));
    let ends: Vec<_> = (0..count).map(|k| [point(k, 0), point(k, 1)]).collect();
    inked(|y, x| (ends.iter()).any(|&[from, to]| from_stroke([y, x], from, to) < 0.5))
}

/// Stars of this `width` on a dark sky. A few are bright and most are faint.
pub fn stars(count: i64, width: f64) -> Grey {
    let mut points = Grey::zeros((SIDE, SIDE));
    for star in 0..count {
        let place = [0, 1].map(|axis| (SIDE as f64 * chance([star, axis, 7])) as usize);
        points[place] += 0.3 / chance([star, 2, 7]).powf(0.8);
    }
    0.1 + blurred(&points, width)
}

/// Cells around random points, each shaded by `shade` from its number and the place.
pub fn cells(count: i64, shade: impl Fn(i64, f64, f64) -> f64) -> Grey {
    sampled(|y, x| {
        let distance = |cell: &i64| {
            let [down, across] = [0, 1].map(|axis| SIDE as f64 * chance([*cell, axis, 3]));
            (y - down).hypot(x - across)
        };
        let nearest = (0..count).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        shade(nearest.unwrap_or(0), y, x)
    })
}

/// A sum of random fields that are blurred by these widths, each as strong as its width to this `power`.
pub fn clouds(widths: &[f64], power: f64) -> Grey {
    let mut sum = Grey::zeros((SIDE, SIDE));
    for (seed, &width) in widths.iter().enumerate() {
        let white = add_noise(Grey::zeros(sum.dim()).view(), 1.0, 100 + seed as u64).unwrap();
        let field = blurred(&white, width);
        sum.scaled_add(width.powf(power) / field.std(0.0), &field);
    }
    0.5 + 0.13 / sum.std(0.0) * &sum
}

/// By a Gaussian of this standard deviation along y and x, with the picture mirrored at its edges.
pub fn blurred<D: ndarray::Dimension>(
    picture: &ndarray::Array<f64, D>,
    width: f64,
) -> ndarray::Array<f64, D> {
    let taps = gaussian_kernel(width).unwrap().sum_axis(Axis(0));
    let mut result = picture.clone();
    for axis in [Axis(0), Axis(1)] {
        for mut lane in result.lanes_mut(axis) {
            let (before, length) = (lane.to_vec(), lane.len());
            for (at, value) in lane.iter_mut().enumerate() {
                let term = |(k, tap): (usize, &f64)| {
                    let folded = (at + k + 2 * length - taps.len() / 2) % (2 * length);
                    tap * before[folded.min(2 * length - 1 - folded)]
                };
                *value = taps.iter().enumerate().map(term).sum();
            }
        }
    }
    result
}

pub fn in_colour(channels: [Grey; 3]) -> ArrayD<f64> {
    let views = channels.each_ref().map(|channel| channel.view());
    ndarray::stack(Axis(2), &views).unwrap().into_dyn()
}
