//! Whether an image is one plane under its noise, as a ramp or a flat-field frame is.
//!
//! SURE cannot find that out: the seams between its patches are edges, which a large weight blurs.

use ndarray::{Array2, Axis, indices};

use crate::quality::samples::Samples;

/// The sides of the tiles. Large ones show a faint bend, but miss steps that fall on their borders.
const TILES: [usize; 2] = [16, 7];
/// With fewer tiles, the test would let much detail pass.
const FEWEST_TILES: usize = 30;

/// Tests whether the means of tiles stray from their best plane no further than white noise of
/// this standard deviation would make them.
pub fn is_plane(samples: &Samples<'_>, noise: f64) -> bool {
    (TILES.into_iter()).all(|tile| tiles_fit_a_plane(samples, noise, tile))
}

fn tiles_fit_a_plane(samples: &Samples<'_>, noise: f64, tile: usize) -> bool {
    let shape = (samples.height / tile, samples.width / tile);
    let tiles = (shape.0 * shape.1) as f64;
    // The mean of that many squares has a relative standard deviation of √(2/tiles).
    let allowed = (1.1 + 3.0 * (2.0 / tiles).sqrt()) * (noise / tile as f64).powi(2);
    let fits = |(z, channel): (usize, usize)| {
        let mut means = Array2::from_shape_fn(shape, |(row, column)| {
            let sample = |k: usize| {
                samples.at(
                    [z, row * tile + k / tile, column * tile + k % tile],
                    channel,
                )
            };
            (0..tile * tile).map(sample).sum::<f64>() / (tile * tile) as f64
        });
        // A constant and the two centred coordinates are orthogonal, so each is removed by itself.
        let centred = |axis: Axis| {
            let middle = 0.5 * (means.len_of(axis) - 1) as f64;
            Array2::from_shape_fn(shape, |(row, column)| {
                [row, column][axis.index()] as f64 - middle
            })
        };
        for direction in [Array2::ones(shape), centred(Axis(0)), centred(Axis(1))] {
            let length = direction.pow2().sum().max(f64::MIN_POSITIVE);
            let share = (&means * &direction).sum() / length;
            means.scaled_add(-share, &direction);
        }
        means.pow2().sum() <= allowed * tiles
    };
    shape.0 * shape.1 >= FEWEST_TILES
        && samples.is_whole([0; 3], [samples.depth, samples.height, samples.width])
        && indices((samples.depth, samples.channels()))
            .into_iter()
            .all(fits)
}
