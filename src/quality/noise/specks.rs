//! Specks in a picture of two tones, such as a scan with one bit a pixel.
//!
//! The L1 term removes lone pixels, but also strokes that are one pixel thin. So specks count only
//! where they outnumber the pixels of such strokes, beside solid ink. Dither and stipple do not.
//! Specks also fall at random, unlike the dots of a grid.

use crate::quality::samples::{Index, Samples};

const MOST_SQUARES: usize = 1 << 16;
const FEWEST: usize = 12;
/// There must be this many lone pixels for each pixel of a thin stroke.
const OUTNUMBERING: f64 = 1.5;

/// Dots form a grid if this share of them has the next in its row at one distance, up to `WIDEST_GRID`.
const REGULAR: f64 = 0.25;
const WIDEST_GRID: usize = 48;

/// For one channel.
pub fn has_specks(samples: &Samples<'_>) -> bool {
    let (least, greatest) = samples.range();
    let (mut lone, mut thin, mut solid) = (0, 0, [0; 2]);
    let mut by_distance = [0_u32; WIDEST_GRID];
    for corner in samples.corners([1, 3, 3], 1, MOST_SQUARES) {
        let square = samples.square::<3>(corner, 0);
        let centre = square[1][1];
        if centre != least && centre != greatest {
            return false;
        }
        let differs = |y: usize, x: usize| square[y][x] != centre;
        let alike = square
            .as_flattened()
            .iter()
            .filter(|&&f| f == centre)
            .count()
            - 1;
        let is_narrow = differs(0, 1) && differs(2, 1) || differs(1, 0) && differs(1, 2);
        if alike == 0 {
            lone += 1;
            if let Some(distance) = to_next_dot(samples, corner) {
                by_distance[distance] += 1;
            }
        } else if is_narrow {
            // With one like neighbour it is half of a speck, and with many the gap beside a speck.
            thin += u32::from((2..=4).contains(&alike));
        } else {
            solid[usize::from(centre == greatest)] += 1;
        }
    }
    by_distance
        .iter()
        .all(|&count| f64::from(count) < REGULAR * lone as f64)
        && lone >= FEWEST
        && lone as f64 >= OUTNUMBERING * f64::from(thin)
        && solid[0].min(solid[1]) >= lone
}

/// From the 3×3 square at this corner to the next in its row whose centre is lone.
fn to_next_dot(samples: &Samples<'_>, [z, y, x]: Index) -> Option<usize> {
    (1..WIDEST_GRID.min(samples.width - 2 - x)).find(|distance| {
        let square = samples.square::<3>([z, y, x + distance], 0);
        square
            .as_flattened()
            .iter()
            .filter(|&&f| f == square[1][1])
            .count()
            == 1
    })
}
