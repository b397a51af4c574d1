//! Specks in a picture of two tones, such as a scan with one bit a pixel.
//!
//! The L1 term removes lone pixels, but also strokes that are one pixel thin. So specks count only
//! where they outnumber the pixels of such strokes, beside solid ink. Dither and stipple do not.

use crate::quality::samples::Samples;

const MOST_SQUARES: usize = 1 << 16;
const FEWEST: usize = 12;
/// There must be this many lone pixels for each pixel of a thin stroke.
const OUTNUMBERING: f64 = 1.5;

/// For one channel.
pub fn has_specks(samples: &Samples<'_>) -> bool {
    let (least, greatest) = samples.range();
    let (mut lone, mut thin, mut solid) = (0, 0, [0; 2]);
    for square in samples.squares::<3>(MOST_SQUARES) {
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
        } else if is_narrow {
            // With one like neighbour it is half of a speck, and with many the gap beside a speck.
            thin += u32::from((2..=4).contains(&alike));
        } else {
            solid[usize::from(centre == greatest)] += 1;
        }
    }
    lone >= FEWEST
        && lone as f64 >= OUTNUMBERING * f64::from(thin)
        && solid[0].min(solid[1]) >= lone
}
