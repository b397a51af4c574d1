//! Geometric nested dissection: cut the grid along a line or plane, order the unknowns on it last, recurse.
//!
//! A separator is read from the matrix, not assumed: it holds the unknowns before the cut that
//! couple with one beyond it. So a wide kernel widens it in `u` alone, and any pattern is safe.

use crate::linear::Matrix;
use crate::linear::limits::{Attempt, Limits};
use crate::{parallel, sparse};

/// A region of at most this many unknowns is factored as one dense block.
const LEAF_SIZE: usize = 44;
/// Smaller regions are not worth a task.
const PARALLEL_SIZE: usize = 8192;
/// The nanoseconds that one level of cuts takes for each unknown.
const SPLIT_WORK: usize = 20;
/// Uneven cuts save flops; this least share of either side bounds the tree's depth.
const SMALLEST_SHARE: f64 = 0.1;
/// Where each side gets threads of its own, the larger one sets the time. Such even cuts fill
/// less along a row or column than along the diagonal.
const EVEN_SHARE: f64 = 0.485;
/// Cuts run along x = c, y = c, z = c or x + y + z = c. Forward differences couple a point with
/// those one step along an axis, or one step along one and back along another. So all four
/// separate with one point's width, and the last, which is oblique, with the fewest points.
const AXES: usize = 4;

/// The unknowns eliminated at one node of the tree, after those of its children.
pub struct Separator {
    pub pivots: Vec<u32>,
    pub children: Vec<Separator>,
}

#[derive(Clone, Copy, Default)]
struct Unknown {
    index: u32,
    /// Its coordinate on each axis.
    at: [u32; AXES],
    /// The largest coordinate among the unknowns that it couples with.
    reach: [u32; AXES],
}

fn locate(matrix: &Matrix) -> Vec<Unknown> {
    let grid = matrix.grid_or_line();
    let coordinates: Vec<[u32; AXES]> = (0..matrix.size())
        .map(|unknown| grid.place(unknown))
        .map(|[x, y, z]| [x, y, z, x + y + z].map(|coordinate| coordinate as u32))
        .collect();
    let mut unknowns = vec![Unknown::default(); matrix.size()];
    parallel::for_each_unit(&mut unknowns, 1, |index, unknown| {
        let at = coordinates[index];
        let columns = sparse::row(matrix.csr(), index).0;
        let reach = columns.iter().fold(at, |reach, &column| {
            std::array::from_fn(|axis| reach[axis].max(coordinates[column as usize][axis]))
        });
        let index = index as u32;
        unknown[0] = Unknown { index, at, reach };
    });
    unknowns
}

/// Whether straight cuts separate this matrix well. They do not where an operator couples distant
/// pixels sparsely: a separator then holds most unknowns, while minimum degree still finds little fill.
pub fn suits(matrix: &Matrix) -> bool {
    let unknowns = locate(matrix);
    let Some((axis, cut)) = best_cut(&unknowns, AXES, SMALLEST_SHARE) else {
        return unknowns.len() <= PARALLEL_SIZE;
    };
    let separator = unknowns
        .iter()
        .filter(|unknown| unknown.at[axis] < cut && unknown.reach[axis] >= cut)
        .count();
    // In a plane, the separator's dense block has far fewer entries than the matrix. In a volume
    // it has more, by the factor of the shortest side.
    let thickness = matrix.grid_or_line().sides().into_iter().min().unwrap_or(1);
    separator * separator <= 4 * thickness * matrix.entry_count()
}

pub fn dissect(matrix: &Matrix, limits: Limits<'_>) -> Attempt<Separator> {
    split(locate(matrix), rayon::current_num_threads(), limits)
}

fn split(unknowns: Vec<Unknown>, threads: usize, limits: Limits<'_>) -> Attempt<Separator> {
    limits.spend(SPLIT_WORK * unknowns.len())?;
    let cut = if unknowns.len() > LEAF_SIZE {
        let shared = threads > 1 && unknowns.len() > PARALLEL_SIZE;
        let even = shared
            .then(|| best_cut(&unknowns, AXES - 1, EVEN_SHARE))
            .flatten();
        even.or_else(|| best_cut(&unknowns, AXES, SMALLEST_SHARE))
    } else {
        None
    };
    let Some((axis, cut)) = cut else {
        return Ok(Separator {
            pivots: unknowns.iter().map(|unknown| unknown.index).collect(),
            children: Vec::new(),
        });
    };
    let size = unknowns.len();
    let (mut before, mut beyond) = (Vec::with_capacity(size / 2), Vec::with_capacity(size / 2));
    let mut pivots = Vec::new();
    for unknown in unknowns {
        match (unknown.at[axis] < cut, unknown.reach[axis] < cut) {
            (true, true) => before.push(unknown),
            (true, false) => pivots.push(unknown.index),
            (false, _) => beyond.push(unknown),
        }
    }
    let children = if size > PARALLEL_SIZE {
        parallel::join(
            || split(before, threads.div_ceil(2), limits),
            || split(beyond, threads.div_ceil(2), limits),
        )
    } else {
        (split(before, 1, limits), split(beyond, 1, limits))
    };
    Ok(Separator {
        pivots,
        children: vec![children.0?, children.1?],
    })
}

/// The axis and coordinate with the least ratio separator / (before · beyond), among the cuts
/// along the first `axes` that leave this share of the unknowns on each side.
fn best_cut(unknowns: &[Unknown], axes: usize, share: f64) -> Option<(usize, u32)> {
    let mut best = None;
    let mut least = f64::INFINITY;
    for axis in 0..axes {
        let (low, high) = unknowns.iter().fold((u32::MAX, 0), |(low, high), unknown| {
            (unknown.at[axis].min(low), unknown.at[axis].max(high))
        });
        if low == high {
            continue;
        }
        // For each coordinate: how many unknowns lie there, and how many reach just that far.
        let mut counts = vec![(0, 0); (high - low) as usize + 1];
        for unknown in unknowns {
            counts[(unknown.at[axis] - low) as usize].0 += 1;
            counts[(unknown.reach[axis].min(high) - low) as usize].1 += 1;
        }
        let (mut behind, mut before) = (0, 0);
        for (cut, (lying, reaching)) in (low + 1..).zip(counts) {
            (behind, before) = (behind + lying, before + reaching);
            let beyond = unknowns.len() - behind;
            let ratio = (behind - before + 1) as f64 / (before as f64 * beyond as f64);
            if before.min(beyond) as f64 >= share * unknowns.len() as f64 && ratio < least {
                (best, least) = (Some((axis, cut)), ratio);
            }
        }
    }
    best
}
