//! A value that stands for "no measurement" although the file does not say so.

use ndarray::{Axis, Zip};

use crate::Image;
use crate::quality::median;
use crate::restoration::options::{Placement, Resolved};
use crate::restoration::prepare::{CHANNEL, Data};

/// A fill value is repeated. A lone sample that far out is a hot pixel or a star.
const FEWEST: usize = 4;
/// Any value is a fill if it lies this many times the range of all others beyond them.
const FAR: f64 = 100.0;
/// Beside a hole, the samples are this many times their roughness away from 0. Beside black that was
/// clipped, they are within their noise of it.
const CLEAR_OF_ZERO: f64 = 4.0;
/// Nearly all of them are at least this share of their median. The rim of a smooth stroke is fainter.
const SHARP_RIM: f64 = 0.25;

/// A depth map's roughness is below this share of its depth, and hardly anything in it is nearer than that.
const SMOOTH: f64 = 0.025;
const NEAREST: f64 = 0.15;

/// What marks voids in the `data` of this page, in a few words, and its value in the file's units.
pub fn undeclared_void(
    resolved: &Resolved,
    page: &Image,
    data: &Data<'_>,
) -> Option<(&'static str, f64)> {
    // Eight bits hold an ordinary picture, whose black and white are no voids.
    let is_ordinary =
        (data.levels).is_some_and(|own| own.range().1 - own.range().0 < 300.0 * own.quantum());
    if is_ordinary || resolved.missing.is_some() || resolved.period.is_some() {
        return None;
    }
    let [black, white] = page.file_scale();
    // Printing no more than nine digits hides the rounding of the way there and back.
    let file_value = |sample: f64| match white - black {
        1.0 => black + sample,
        span => format!("{:.8e}", black + span * sample)
            .parse()
            .unwrap_or(sample),
    };
    if let Some(fill) = fill_value(data, file_value) {
        return Some(("a fill value", file_value(fill)));
    }
    // An inpainting that has its holes would fill the zeros too.
    let has_holes = (data.missing.as_ref()).is_some_and(|all| all.iter().any(|&one| one));
    let is_picture = resolved.placement != Placement::Unrelated;
    (is_picture && !has_holes && has_zero_holes(data))
        .then(|| ("a mark for holes", file_value(0.0)))
}

/// The least or the greatest sample, if it is a fill value. `file_value` converts to the file's units.
fn fill_value(data: &Data<'_>, file_value: impl Fn(f64) -> f64) -> Option<f64> {
    let (mut low, mut high) = (Extreme::default(), Extreme::default());
    let mut add = |sample: f64| {
        low.add(-sample);
        high.add(sample);
    };
    match data.known() {
        None => data.samples.for_each(|&sample| add(sample)),
        Some(known) => Zip::from(&data.samples)
            .and_broadcast(&known.insert_axis(CHANNEL))
            .for_each(|&sample, &is_known| _ = is_known.then(|| add(sample))),
    }
    [(low, high, -1.0), (high, low, 1.0)]
        .into_iter()
        .find_map(|(end, other, sign)| {
            let (gap, rest) = (end.value - end.next, end.next + other.value);
            let is_apart = gap > FAR * rest
                || gap > rest && is_customary(file_value(sign * end.value), gap > 3.0 * rest);
            (end.count >= FEWEST && rest > 0.0 && is_apart).then_some(sign * end.value)
        })
}

/// The greatest number, how often it came, and the greatest of the others.
#[derive(Clone, Copy)]
struct Extreme {
    value: f64,
    count: usize,
    next: f64,
}

impl Default for Extreme {
    fn default() -> Self {
        Self {
            value: f64::NEG_INFINITY,
            count: 0,
            next: f64::NEG_INFINITY,
        }
    }
}

impl Extreme {
    fn add(&mut self, number: f64) {
        if number > self.value {
            *self = Self {
                value: number,
                count: 1,
                next: self.value,
            };
        } else if number == self.value {
            self.count += 1;
        } else if number > self.next {
            self.next = number;
        }
    }
}

/// Whether people use this number for a fill: nines, as in −99 or 9999, or an end of 16 bits. The upper
/// end is also where highlights are clipped, so it counts only if it lies far beyond all others.
fn is_customary(value: f64, is_far: bool) -> bool {
    let digits = (value.abs() as f32).to_string().replace('.', "");
    let is_nines = digits.bytes().all(|digit| digit == b'9');
    is_nines && digits.len() >= if value < 0.0 { 2 } else { 3 }
        || [-32768.0, -32767.0].contains(&value)
        || is_far && [32767.0, 65535.0].contains(&value)
}

/// Whether the zeros are holes in a measurement, as in a depth map or around a masked brain. They then
/// come in clumps, and the noisy samples beside them are clear of 0.
fn has_zero_holes(data: &Data<'_>) -> bool {
    let known = data.known();
    let counts = |(z, y, x, _)| known.as_ref().is_none_or(|known| known[(z, y, x)]);
    let mut samples = data.samples.indexed_iter();
    if data.channels() > 1 || !samples.any(|(at, &sample)| sample == 0.0 && counts(at)) {
        return false;
    }
    let (mut rim, mut curvatures, mut clumped) = (Vec::new(), Vec::new(), 0);
    // Every line of a small image is looked at, and about a million samples of a large one.
    let step = data.samples.len().div_ceil(1 << 20);
    for axis in [Axis(1), Axis(2)] {
        for line in data.samples.lanes(axis).into_iter().step_by(step) {
            for three in line.windows(3) {
                match [three[0], three[1], three[2]] {
                    all if !all.iter().all(|sample| sample.is_finite()) => {}
                    [0.0, 0.0, _] | [_, 0.0, 0.0] => clumped += 1,
                    [_, 0.0, _] => clumped -= 1,
                    [0.0, beside, _] | [_, beside, 0.0] => rim.push(beside.abs()),
                    [a, b, c] => curvatures.push((a - 2.0 * b + c).abs()),
                }
            }
        }
    }
    if clumped < FEWEST as isize || rim.len() < 2 * FEWEST {
        return false;
    }
    let (roughness, usual) = (median(&mut curvatures), median(&mut rim));
    let tenth = rim.len() / 10;
    let faint = *rim.select_nth_unstable_by(tenth, f64::total_cmp).1;
    // Without noise it is a drawing, and the second differences are only rounding.
    let is_measured = roughness > 1e-6 * usual;
    // A photograph with black print on it is rougher than a depth map, and has dark samples of its own.
    let dark = data
        .samples
        .iter()
        .filter(|&&sample| sample != 0.0 && sample.abs() < NEAREST * usual);
    let is_depth = || roughness < SMOOTH * usual && dark.count() <= data.samples.len() / 1000;
    is_measured
        && (data.shape()[0] > 1 || is_depth())
        && faint > (CLEAR_OF_ZERO * roughness).max(SHARP_RIM * usual)
}
