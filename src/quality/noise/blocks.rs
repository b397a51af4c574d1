//! The 8×8 blocks of an image in which noise can be measured.

use super::cosine::{self, Cosines};
use crate::parallel;
use crate::quality::samples::{Index, Samples};

pub const SIDE: usize = 8;
pub const AREA: usize = SIDE * SIDE;
pub type Square = cosine::Square<SIDE>;

const MOST_BLOCKS: usize = 3072;
/// Blocks that overlap more than this add cost and no information.
const LEAST_STEP: usize = 5;
/// With fewer blocks, the estimate from the finest differences is the more accurate one.
const FEWEST_BLOCKS: usize = 24;
/// A block in which this share of neighbours is equal consists of plateaus.
const PLATEAU: f64 = 0.6;
/// Steps between plateaus of up to this share of the image's extent are rounding; larger ones are
/// the edges of a drawing.
const LARGEST_ROUNDING: f64 = 0.02;
/// A share of clipped samples that does not bias the estimate.
const HARMLESS_CLIPPING: f64 = 0.035;

/// The cosine coefficients of some blocks.
pub struct Blocks {
    pub channels: usize,
    corners: Vec<Index>,
    /// By block, then channel.
    coefficients: Vec<Square>,
    /// A difference in brightness that is only the rounding of floats.
    pub tie: f64,
    /// The mean share of neighbours that are equal.
    pub equal: f64,
    /// The mean share of samples that are clipped.
    pub clipped: f64,
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub corner: Index,
    /// For each channel.
    pub coefficients: &'a [Square],
}

impl Blocks {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Block<'_>> {
        let coefficients = self.coefficients.chunks_exact(self.channels);
        (self.corners.iter().zip(coefficients)).map(|(&corner, coefficients)| Block {
            corner,
            coefficients,
        })
    }
}

/// Why an image has no blocks to measure.
pub enum NoBlocks {
    /// It is tiny, thin or densely masked.
    TooFew,
    /// Most of what is not constant consists of plateaus or of two tones, which noise would not leave.
    Drawing,
}

/// What the samples of a block are like, over all channels.
struct BlockStatistics {
    corner: Index,
    /// The shares of samples that are clipped, and of neighbours that are equal.
    clipped: f64,
    equal: f64,
    extent: f64,
    /// Whether a whole side is constant, as where the block reaches into padding.
    has_constant_side: bool,
}

/// The blocks that are whole, not constant, not part of a drawing, and least clipped.
pub fn usable(samples: &Samples<'_>) -> Result<Blocks, NoBlocks> {
    let corners = samples.corners([1, SIDE, SIDE], LEAST_STEP, MOST_BLOCKS);
    let mut candidates: Vec<_> = corners
        .into_iter()
        .map(|corner| BlockStatistics::new(samples, corner))
        .filter(|block| block.extent > 0.0)
        .collect();
    let varying = candidates.len();
    candidates.retain(|block| {
        block.equal < PLATEAU && !block.has_constant_side
            || block.extent <= LARGEST_ROUNDING * samples.extent()
    });
    if varying >= FEWEST_BLOCKS && candidates.len() < varying / 4 {
        return Err(NoBlocks::Drawing);
    } else if candidates.len() < FEWEST_BLOCKS {
        return Err(NoBlocks::TooFew);
    }
    let mut clipped: Vec<_> = candidates.iter().map(|block| block.clipped).collect();
    let least_kept = FEWEST_BLOCKS.max(clipped.len() / 4);
    let tolerated = clipped
        .select_nth_unstable_by(least_kept - 1, f64::total_cmp)
        .1
        .max(HARMLESS_CLIPPING);
    if tolerated == 1.0 {
        return Err(NoBlocks::Drawing);
    }
    candidates.retain(|block| block.clipped <= tolerated);

    let mut coefficients = Vec::with_capacity(candidates.len() * samples.channels());
    let cosines = Cosines::new();
    parallel::vectorized(
        #[inline(always)]
        || {
            for block in &candidates {
                for channel in 0..samples.channels() {
                    coefficients.push(cosines.forward(&samples.square(block.corner, channel)));
                }
            }
        },
    );
    let mean = |of: fn(&BlockStatistics) -> f64| {
        candidates.iter().map(of).sum::<f64>() / candidates.len() as f64
    };
    Ok(Blocks {
        channels: samples.channels(),
        corners: candidates.iter().map(|block| block.corner).collect(),
        coefficients,
        tie: 1e-6 * samples.extent(),
        equal: mean(|block| block.equal),
        clipped: mean(|block| block.clipped),
    })
}

impl BlockStatistics {
    fn new(samples: &Samples<'_>, corner: Index) -> Self {
        let (mut clipped, mut equal, mut extent) = (0, 0, 0.0_f64);
        let mut constant_sides = [true; 4];
        for channel in 0..samples.channels() {
            let square: Square = samples.square(corner, channel);
            let values = square.as_flattened();
            clipped += values
                .iter()
                .filter(|&&value| samples.is_clipped(value, channel))
                .count();
            equal += count_equal(values, &values[SIDE..]);
            equal += square
                .iter()
                .map(|row| count_equal(row, &row[1..]))
                .sum::<usize>();
            for (side, end) in constant_sides.chunks_mut(2).zip([0, SIDE - 1]) {
                side[0] &= square[end].iter().all(|&value| value == square[end][0]);
                side[1] &= square.iter().all(|row| row[end] == square[0][end]);
            }
            let (mut least, mut greatest) = (values[0], values[0]);
            for &value in values {
                least = if value < least { value } else { least };
                greatest = if value > greatest { value } else { greatest };
            }
            extent = extent.max(greatest - least);
        }
        let share = |count: usize, of: usize| count as f64 / (of * samples.channels()) as f64;
        Self {
            corner,
            clipped: share(clipped, AREA),
            equal: share(equal, 2 * (AREA - SIDE)),
            extent,
            has_constant_side: constant_sides.contains(&true),
        }
    }
}

#[inline(always)]
fn count_equal(left: &[f64], right: &[f64]) -> usize {
    left.iter().zip(right).filter(|(a, b)| a == b).count()
}
