//! The correlation of samples with their neighbours in the plane, along z and in other channels.

use super::samples::{Index, Samples};

const MOST_SQUARES: usize = 1 << 13;
const FEWEST_SQUARES: usize = 400;
/// In a mosaic, pixels two apart differ by less than this share of what neighbours do. In white
/// noise the share is 1, and in a picture more.
const MOSAIC_SHARE: f64 = 0.8;
const FEWEST_TERRACES: f64 = 6.0;
/// The side of the cells whose means tell the picture from its noise.
const CELL: usize = 3;
/// The distances of slices, in pixels, among which [`slice_distance`] chooses.
const DISTANCES: [f64; 7] = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

/// Whether one channel interleaves four planes, as a camera's raw data does.
pub fn is_mosaic(samples: &Samples<'_>) -> bool {
    let squares: Vec<_> = samples.squares::<3>(MOST_SQUARES).collect();
    let is_periodic = |line: fn(&[[f64; 3]; 3]) -> [f64; 3]| {
        let lines = squares.iter().map(line);
        let apart = |lag: usize| lines.clone().map(|f| (f[lag] - f[0]).abs()).sum::<f64>();
        // A drawn hatching repeats exactly; a sensor has noise.
        let noisy = lines.clone().filter(|f| f[2] != f[0]).count();
        2 * noisy > squares.len() && apart(2) < MOSAIC_SHARE * apart(1)
    };
    // Ordered dither repeats too, but has only two tones.
    let has_middle_tones = || {
        let [low, high] = samples.bulk(0);
        let middle = low + 0.25 * (high - low)..high - 0.25 * (high - low);
        let values = squares.as_flattened().as_flattened();
        20 * values.iter().filter(|value| middle.contains(value)).count() > values.len()
    };
    squares.len() >= FEWEST_SQUARES
        && has_middle_tones()
        && is_periodic(|square| square[0])
        && is_periodic(|square| square.map(|row| row[0]))
}

/// Whether smooth data was rounded to terraces: many neighbours are equal, and nearly all others are one
/// `step` apart. A map of labels has larger jumps, or too few levels.
pub fn is_terraced(samples: &Samples<'_>, step: f64) -> bool {
    let mut by_size = [0; 3];
    for [[a, b], [c, _]] in samples.squares::<2>(MOST_SQUARES) {
        for next in [b, c] {
            by_size[(((next - a).abs() / step).round() as usize).min(2)] += 1;
        }
    }
    let [equal, single, larger] = by_size;
    samples.extent() >= FEWEST_TERRACES * step && 2 * equal > single && single > 10 * larger
}

fn cell(samples: &Samples<'_>, corner: Index, channel: usize) -> f64 {
    let square = samples.square::<CELL>(corner, channel);
    square.as_flattened().iter().sum::<f64>() / (CELL * CELL) as f64
}

/// The share of the gradients' energy that lies in the mean of the channels: 1 if they are equal,
/// and 1/n for n unrelated ones. The energy of white `noise` is left out.
pub fn channel_agreement(samples: &Samples<'_>, noise: f64) -> f64 {
    let channels = samples.channels() as f64;
    let of_noise = 2.0 * (noise / CELL as f64).powi(2);
    let (mut common, mut all) = (0.0, 0.0);
    for [z, y, x] in samples.corners([1, 2 * CELL, 2 * CELL], 1, MOST_SQUARES) {
        for next in [[z, y + CELL, x], [z, y, x + CELL]] {
            let step = |channel| cell(samples, next, channel) - cell(samples, [z, y, x], channel);
            let steps = (0..samples.channels()).map(step);
            common += steps.clone().sum::<f64>().powi(2) / channels;
            all += steps.map(|step| step * step).sum::<f64>();
            // Not quite all of it, so that the ratio stays sound where there is little else.
            (common, all) = (common - 0.5 * of_noise, all - 0.5 * channels * of_noise);
        }
    }
    if all > 0.0 { common / all } else { 0.0 }
}

/// The distance of a volume's slices in pixels: that over which the picture changes as much within
/// a slice as it does from one to the next. The energy of white `noise` is left out.
pub fn slice_distance(samples: &Samples<'_>, noise: f64) -> f64 {
    const REACH: usize = 6;
    let corners = samples.corners([2, CELL + REACH, CELL + REACH], 1, MOST_SQUARES);
    // The mean squared difference between cells that lie `shift` apart.
    let change = |shift: Index| {
        let mut sum = 0.0;
        for (corner, channel) in corners
            .iter()
            .flat_map(|&at| (0..samples.channels()).map(move |c| (at, c)))
        {
            let next = [0, 1, 2].map(|axis| corner[axis] + shift[axis]);
            sum += (cell(samples, next, channel) - cell(samples, corner, channel)).powi(2);
        }
        let unshared = if shift[0] > 0 {
            CELL
        } else {
            CELL.min(shift[1] + shift[2])
        };
        let of_noise = 2.0 * noise * noise * unshared as f64 / CELL.pow(3) as f64;
        sum / (corners.len() * samples.channels()) as f64 - of_noise
    };
    let along_z = change([1, 0, 0]);
    let within: Vec<f64> = (0..=REACH)
        .map(|lag| {
            change([0, lag, 0])
                .midpoint(change([0, 0, lag]))
                .max(0.0)
                .sqrt()
        })
        .collect();
    if !(within[REACH] > 0.0 && along_z.is_finite()) {
        return 1.0;
    }
    let misfit = |distance: &f64| {
        let expected = 0.5 * (within[distance.floor() as usize] + within[distance.ceil() as usize]);
        (expected - along_z.max(0.0).sqrt()).abs()
    };
    let nearest = DISTANCES
        .into_iter()
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
    nearest.unwrap_or(1.0)
}
