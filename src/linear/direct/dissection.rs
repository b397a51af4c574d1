//! Geometric nested dissection: cut the grid along a line, order the unknowns on it last, recurse.
//!
//! A separator is read from the matrix, not assumed: it holds the unknowns before the cut that
//! couple with one beyond it. So a wide kernel widens it in `u` alone, and any pattern is safe.

use rayon::prelude::*;

use crate::linear::Matrix;
use crate::{parallel, sparse};

/// A region of at most this many unknowns is factored as one dense block.
const LEAF_SIZE: usize = 44;
/// Smaller regions are not worth a task.
const PARALLEL_SIZE: usize = 8192;
/// Uneven cuts save flops; this least share of either side bounds the tree's depth.
const SMALLEST_SHARE: f64 = 0.1;
/// Where each side gets threads of its own, the larger one sets the time. Such even cuts fill
/// less along a row or column than along the diagonal.
const EVEN_SHARE: f64 = 0.485;
/// Cuts run along x = c, y = c or x + y = c. Forward differences couple a pixel with six
/// neighbours, a triangular lattice on which all three lines separate with one pixel's width.
const AXES: usize = 3;

/// The unknowns eliminated at one node of the tree, after those of its children.
pub struct Region {
    pub pivots: Vec<u32>,
    pub children: Vec<Region>,
}

#[derive(Clone, Copy)]
struct Site {
    unknown: u32,
    /// Its coordinate on each axis.
    at: [u32; AXES],
    /// The largest coordinate among the unknowns that it couples with.
    reach: [u32; AXES],
}

fn sites(matrix: &Matrix) -> Vec<Site> {
    let grid = matrix.grid_or_line();
    let (width, depth) = (grid.width as u32, grid.unknowns_per_point as u32);
    let coordinates: Vec<[u32; AXES]> = (0..matrix.size() as u32)
        .map(|unknown| (unknown / depth % width, unknown / depth / width))
        .map(|(x, y)| [x, y, x + y])
        .collect();
    let site = |unknown: usize| {
        let at = coordinates[unknown];
        let reach = sparse::row(matrix.csr(), unknown)
            .0
            .iter()
            .fold(at, |reach, &column| {
                std::array::from_fn(|axis| reach[axis].max(coordinates[column as usize][axis]))
            });
        Site {
            unknown: unknown as u32,
            at,
            reach,
        }
    };
    (0..matrix.size()).into_par_iter().map(site).collect()
}

/// Whether straight cuts separate this matrix well. They do not where an operator couples distant
/// pixels sparsely: a separator then holds most unknowns, while minimum degree still finds little fill.
pub fn suits(matrix: &Matrix) -> bool {
    let sites = sites(matrix);
    let Some((axis, cut)) = best_cut(&sites, AXES, SMALLEST_SHARE) else {
        return sites.len() <= PARALLEL_SIZE;
    };
    let separator = sites
        .iter()
        .filter(|site| site.at[axis] < cut && site.reach[axis] >= cut)
        .count();
    // On a grid, the separator's dense block has far fewer entries than the matrix.
    separator * separator <= 4 * matrix.entry_count()
}

pub fn dissect(matrix: &Matrix) -> Region {
    split(sites(matrix), rayon::current_num_threads())
}

fn split(sites: Vec<Site>, threads: usize) -> Region {
    let cut = if sites.len() > LEAF_SIZE {
        let shared = threads > 1 && sites.len() > PARALLEL_SIZE;
        let even = shared.then(|| best_cut(&sites, 2, EVEN_SHARE)).flatten();
        even.or_else(|| best_cut(&sites, AXES, SMALLEST_SHARE))
    } else {
        None
    };
    let Some((axis, cut)) = cut else {
        return Region {
            pivots: sites.iter().map(|site| site.unknown).collect(),
            children: Vec::new(),
        };
    };
    let size = sites.len();
    let (mut before, mut beyond) = (Vec::with_capacity(size / 2), Vec::with_capacity(size / 2));
    let mut pivots = Vec::new();
    for site in sites {
        match (site.at[axis] < cut, site.reach[axis] < cut) {
            (true, true) => before.push(site),
            (true, false) => pivots.push(site.unknown),
            (false, _) => beyond.push(site),
        }
    }
    let children = if size > PARALLEL_SIZE {
        parallel::join(
            || split(before, threads.div_ceil(2)),
            || split(beyond, threads.div_ceil(2)),
        )
    } else {
        (split(before, 1), split(beyond, 1))
    };
    Region {
        pivots,
        children: Vec::from(<[Region; 2]>::from(children)),
    }
}

/// The axis and coordinate with the least ratio separator / (before · beyond), among the cuts
/// along the first `axes` that leave this share of the unknowns on each side.
fn best_cut(sites: &[Site], axes: usize, share: f64) -> Option<(usize, u32)> {
    let mut best = None;
    let mut least = f64::INFINITY;
    for axis in 0..axes {
        let (low, high) = sites.iter().fold((u32::MAX, 0), |(low, high), site| {
            (site.at[axis].min(low), site.at[axis].max(high))
        });
        // For each coordinate: how many sites lie there, and how many reach just that far.
        let mut counts = vec![(0, 0); (high - low) as usize + 1];
        for site in sites {
            counts[(site.at[axis] - low) as usize].0 += 1;
            counts[(site.reach[axis].min(high) - low) as usize].1 += 1;
        }
        let (mut behind, mut before) = (0, 0);
        for (cut, (lying, reaching)) in (low + 1..).zip(counts) {
            (behind, before) = (behind + lying, before + reaching);
            let beyond = sites.len() - behind;
            let ratio = (behind - before + 1) as f64 / (before as f64 * beyond as f64);
            if before.min(beyond) as f64 >= share * sites.len() as f64 && ratio < least {
                (best, least) = (Some((axis, cut)), ratio);
            }
        }
    }
    best
}
