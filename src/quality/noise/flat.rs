//! The flattest blocks at each brightness: their power at each frequency, and whether they look
//! like noise.
//!
//! Blocks are ranked by their coarse detail. The ranking for a coefficient leaves that coefficient
//! out, so that choosing flat blocks does not choose small noise.

use std::array::from_fn;
use std::ops::RangeInclusive;

use super::blocks::{Block, Blocks, SIDE, Square};
use super::covariance::Covariance;
use crate::quality::samples::{Index, Samples, ramp};

/// The sums k + l of the frequencies by which blocks are ranked.
const COARSE: RangeInclusive<usize> = 2..=7;
/// Noise often grows with brightness, so the flattest blocks are sought at each brightness.
const MOST_STRATA: usize = 7;
const BLOCKS_IN_A_STRATUM: usize = 200;
/// The share of the blocks that counts as flat, and the fewest of them in all strata together.
const FLAT: f64 = 0.12;
const FEWEST_FLAT: usize = 40;
/// The pixels of this many times as many blocks are looked at.
const WIDER: f64 = 2.0;
/// Frequencies fall in bands, from coarse to fine, and those from `FINE` on are the fine ones.
pub const BANDS: usize = 6;
pub const FINE: usize = 3;
/// Blocks are not noise at the first value of [`small_gradients`], and may be at the second. Print
/// has about 0.1, dense stars 0.5, and noise that has been through a JPEG 0.7 to 0.9.
const GAUSSIAN: [f64; 2] = [0.6, 0.8];
/// Below this the blocks have gaps. Grass and gravel have about 0.7.
const FULL: [f64; 2] = [0.45, 0.62];
/// The limit of noise from above: the gradients of a weave or a hatching are all of one size.
const PERIODIC: [f64; 2] = [1.35, 1.2];

/// A coefficient of the cosine transform: k half periods down a block, and l across it.
#[derive(Clone, Copy)]
pub struct Frequency {
    pub k: usize,
    pub l: usize,
}

impl Frequency {
    pub fn band(self) -> usize {
        ((self.k + self.l).saturating_sub(2) / 2).min(BANDS - 1)
    }
}

/// Those that vary along both axes. A ramp, a stripe and an edge along an axis have none of them.
pub fn mixed_frequencies() -> impl Iterator<Item = Frequency> {
    (1..SIDE).flat_map(|k| (1..SIDE).map(move |l| Frequency { k, l }))
}

/// The blocks of one brightness.
pub struct Stratum {
    pub blocks: usize,
    /// The corners of the flatter ones.
    pub corners: Vec<Index>,
    /// The covariance in the flattest ones, at each of the [`mixed_frequencies`].
    pub power: Vec<Covariance>,
    /// From 0 where the flatter blocks consist of edges, to 1 where they could be Gaussian noise.
    pub normality: f64,
    /// From 0 where they have blank gaps between edges, to 1 where detail fills them.
    pub fullness: f64,
}

struct Ranked<'a> {
    /// That of the block's coarse detail.
    energy: f64,
    block: Block<'a>,
}

/// The strata, without the busiest fifth: some brightnesses occur only in texture or on edges.
pub fn strata(samples: &Samples<'_>, blocks: &Blocks) -> Vec<Stratum> {
    let brightness = |block: Block<'_>| block.coefficients.iter().map(|own| own[0][0]).sum::<f64>();
    let mut levels: Vec<_> = blocks.iter().map(brightness).collect();
    levels.sort_unstable_by(f64::total_cmp);
    let count = (levels.len() / BLOCKS_IN_A_STRATUM).clamp(1, MOST_STRATA);
    let bounds: Vec<_> = (1..count)
        .map(|k| levels[k * levels.len() / count] + 8.0 * blocks.tie)
        .collect();
    let mut groups: Vec<_> = (0..count).map(|_| Vec::new()).collect();
    for block in blocks.iter() {
        let (level, energy) = (brightness(block), coarse_energy(block.coefficients));
        groups[bounds.partition_point(|&bound| bound < level)].push(Ranked { energy, block });
    }
    groups.retain(|group| !group.is_empty());
    for group in &mut groups {
        group.sort_unstable_by(|a, b| a.energy.total_cmp(&b.energy));
    }
    groups.sort_by(|a, b| a[a.len() / 8].energy.total_cmp(&b[b.len() / 8].energy));
    groups.truncate(groups.len() - groups.len() / 5);
    let total: usize = groups.iter().map(Vec::len).sum();
    let share = (FEWEST_FLAT as f64 / total as f64).clamp(FLAT, 0.6);
    let stratum = |group: &Vec<_>| Stratum::new(samples, group, share, blocks.clipped);
    groups.iter().map(stratum).collect()
}

impl Stratum {
    /// The `group` goes from flat to busy, and this `share` of it counts as flat. Noise of which a share
    /// is `clipped` has about that much smaller gradients in its calmer places.
    fn new(samples: &Samples<'_>, group: &[Ranked<'_>], share: f64, clipped: f64) -> Self {
        // The margin keeps blocks of equal energy together, whatever their rounding.
        let limit = |share: f64| {
            let rank = (share * group.len() as f64) as usize;
            group[rank.min(group.len() - 1)].energy * (1.0 + 1e-5)
        };
        let (flat, wider) = (limit(share), limit(WIDER * share));
        let flatter = group.iter().take_while(|ranked| ranked.energy <= wider);
        let corners: Vec<_> = flatter.map(|ranked| ranked.block.corner).collect();
        let power = |frequency| power(group, frequency, flat, samples.channels());
        let [within, around] = small_gradients(samples, &corners);
        Self {
            blocks: group.len(),
            power: mixed_frequencies().map(power).collect(),
            normality: ramp(within.min(around) / (1.0 - clipped.min(0.5)), GAUSSIAN)
                * ramp(within, PERIODIC),
            fullness: ramp(within, FULL),
            corners,
        }
    }

    /// The mean power in each band.
    pub fn bands(&self) -> [f64; BANDS] {
        from_fn(|band| mean_power(&self.power, band..=band))
    }
}

/// The mean variance over some bands, from the power at the [`mixed_frequencies`].
pub fn mean_power(power: &[Covariance], bands: RangeInclusive<usize>) -> f64 {
    let members = mixed_frequencies().zip(power);
    let members = members.filter(|(frequency, _)| bands.contains(&frequency.band()));
    let variances: Vec<_> = members.map(|(_, power)| power.variance()).collect();
    variances.iter().sum::<f64>() / variances.len() as f64
}

/// The covariance at one frequency, over the blocks whose other coarse detail is within `limit`.
fn power(
    group: &[Ranked<'_>],
    Frequency { k, l }: Frequency,
    limit: f64,
    channels: usize,
) -> Covariance {
    let (mut sum, mut count) = (Covariance::zero(channels), 0);
    for &Ranked { energy, block } in group {
        let own = if COARSE.contains(&(k + l)) {
            block.coefficients.iter().map(|own| own[k][l].powi(2)).sum()
        } else if energy > limit {
            break;
        } else {
            0.0
        };
        if energy - own <= limit {
            sum.add_outer(|channel| block.coefficients[channel][k][l]);
            count += 1;
        }
    }
    sum.scaled(f64::from(count).recip())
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

/// The size that a fifth of the gradients stay below, within these blocks and around them, over the
/// size that Gaussian noise with the blocks' energy would give. Noise gives 1 however it is correlated,
/// since its squared gradient is exponentially distributed. Edges put the energy in a few places and
/// give far less, as does a line of print with blank paper around it.
fn small_gradients(samples: &Samples<'_>, corners: &[Index]) -> [f64; 2] {
    const SHARE: f64 = 0.2;
    const CELLS: usize = (SIDE - 1) * (SIDE - 1);
    let gradient = |[[a, b], [c, d]]: [[f64; 2]; 2]| [d - a, c - b];
    let small = |energies: &mut Vec<f64>| match energies.len() {
        0 => f64::INFINITY,
        count => {
            *(energies.select_nth_unstable_by((SHARE * count as f64) as usize, f64::total_cmp)).1
        }
    };
    let (mut sums, mut energy) = ([0.0; 2], 0.0);
    for channel in 0..samples.channels() {
        let (mut within, mut around) = (Vec::new(), Vec::new());
        for &corner in corners {
            let f: Square = samples.square(corner, channel);
            let gradients: [[f64; 2]; CELLS] = from_fn(|cell| {
                let (y, x) = (cell / (SIDE - 1), cell % (SIDE - 1));
                gradient([[f[y][x], f[y][x + 1]], [f[y + 1][x], f[y + 1][x + 1]]])
            });
            let slope = [0, 1].map(|k| gradients.iter().map(|g| g[k]).sum::<f64>() / CELLS as f64);
            within.extend(gradients.map(|[a, b]| (a - slope[0]).powi(2) + (b - slope[1]).powi(2)));
            let cells =
                surroundings(samples, corner).map(|at| gradient(samples.square(at, channel)));
            around.extend(cells.map(|[a, b]| a * a + b * b));
        }
        energy += within.iter().sum::<f64>() / within.len() as f64;
        sums[0] += small(&mut within);
        sums[1] += small(&mut around);
    }
    sums.map(|sum| (sum / energy / -(1.0 - SHARE).ln()).sqrt())
}

/// The corners of some whole 2×2 cells within half a side of a block.
fn surroundings(samples: &Samples<'_>, [z, top, left]: Index) -> impl Iterator<Item = Index> {
    let span = |first: usize, length: usize| {
        (first.saturating_sub(SIDE / 2 + 1)..(first + 3 * SIDE / 2 + 1).min(length - 1)).step_by(4)
    };
    let columns = span(left, samples.width);
    span(top, samples.height)
        .flat_map(move |y| columns.clone().map(move |x| [z, y, x]))
        .filter(|&at| samples.is_whole(at, [1, 2, 2]))
}
