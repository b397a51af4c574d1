//! The power at each frequency in the flattest blocks.
//!
//! Blocks are ranked by their coarse detail. The ranking for a coefficient leaves that coefficient
//! out, so that choosing flat blocks does not choose small noise.

use std::ops::RangeInclusive;

use super::blocks::{Blocks, SIDE, Square};
use super::covariance::Covariance;

/// The sums k + l of the frequencies by which blocks are ranked.
const COARSE: RangeInclusive<usize> = 2..=7;
/// Noise often grows with brightness, so the flattest blocks are sought at each brightness.
const MOST_STRATA: usize = 7;
const BLOCKS_IN_A_STRATUM: usize = 200;
const FEWEST_FLAT: usize = 40;

/// A coefficient of the cosine transform: k half periods down a block, and l across it.
#[derive(Clone, Copy)]
pub struct Frequency {
    pub k: usize,
    pub l: usize,
}

/// Those that vary along both axes. A ramp, a stripe and an edge along an axis have none of them.
pub fn mixed_frequencies() -> impl Iterator<Item = Frequency> {
    (1..SIDE).flat_map(|k| (1..SIDE).map(move |l| Frequency { k, l }))
}

/// A block and the energy of its coarse detail.
type Ranked<'a> = (f64, &'a [Square]);

/// Blocks in groups of like brightness, each from flat to busy.
pub struct Strata<'a> {
    channels: usize,
    groups: Vec<Vec<Ranked<'a>>>,
}

impl<'a> Strata<'a> {
    pub fn new(blocks: &'a Blocks) -> Self {
        let brightness = |block: &[Square]| block.iter().map(|square| square[0][0]).sum::<f64>();
        let mut levels: Vec<_> = blocks.iter().map(brightness).collect();
        levels.sort_unstable_by(f64::total_cmp);
        let count = (levels.len() / BLOCKS_IN_A_STRATUM).clamp(1, MOST_STRATA);
        let bounds: Vec<_> = (1..count)
            .map(|k| levels[k * levels.len() / count] + 8.0 * blocks.tie)
            .collect();
        let mut groups = vec![Vec::new(); count];
        for block in blocks.iter() {
            let level = brightness(block);
            groups[bounds.partition_point(|&bound| bound < level)]
                .push((coarse_energy(block), block));
        }
        groups.retain(|group| !group.is_empty());
        for group in &mut groups {
            group.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        // Some brightnesses occur only in texture or on edges: the busiest fifth is left out.
        groups.sort_by(|a, b| a[a.len() / 8].0.total_cmp(&b[b.len() / 8].0));
        groups.truncate(groups.len() - groups.len() / 5);
        Self {
            channels: blocks.channels,
            groups,
        }
    }

    pub fn blocks(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    /// The covariance at one frequency, over the flattest `share` of each group.
    pub fn power(&self, Frequency { k, l }: Frequency, share: f64) -> Covariance {
        let share = share
            .max(FEWEST_FLAT as f64 / self.blocks() as f64)
            .min(0.6);
        let (mut sum, mut count) = (Covariance::zero(self.channels), 0);
        for group in &self.groups {
            // The margin keeps blocks of equal energy together, whatever their rounding.
            let limit = group[(share * group.len() as f64) as usize].0 * (1.0 + 1e-5);
            for &(energy, block) in group {
                let own = if COARSE.contains(&(k + l)) {
                    block.iter().map(|square| square[k][l].powi(2)).sum()
                } else if energy > limit {
                    break;
                } else {
                    0.0
                };
                if energy - own <= limit {
                    sum.add_outer(|channel| block[channel][k][l]);
                    count += 1;
                }
            }
        }
        sum.scaled(f64::from(count).recip())
    }
}

fn coarse_energy(block: &[Square]) -> f64 {
    let mut energy = 0.0;
    for square in block {
        for (k, row) in square.iter().enumerate() {
            let coarse = &row[COARSE.start().saturating_sub(k)..=COARSE.end() - k];
            energy += coarse.iter().map(|value| value * value).sum::<f64>();
        }
    }
    energy
}
