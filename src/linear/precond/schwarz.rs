//! One-level additive Schwarz: exact solves on overlapping tiles of the grid.
//!
//! The restricted form (X.-C. Cai and M. Sarkis, 1999) keeps each tile's result on its own points
//! only. It is not symmetric, and on Newton systems at large σ it takes several times the iterations.

use std::ops::Range;

use crate::linear::direct::{Direct, Factorizer};
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Limits, try_each};
use crate::linear::{Matrix, Statistics};
use crate::{parallel, sparse};

const ADVICE: &str = "use smaller tiles, less overlap or ilu";
/// A tile's value, column and source for each entry, and the factorization's copy of them.
const BYTES_PER_ENTRY: f64 = 32.0;

#[derive(Clone, Copy, Debug)]
pub struct SchwarzOptions {
    /// Points along each side of a tile. Without a grid, a tile is `tile²` consecutive unknowns.
    pub tile: usize,
    /// Points added on each side. Without a grid, `tile · overlap` unknowns.
    pub overlap: usize,
    pub restricted: bool,
}

pub struct Schwarz {
    options: SchwarzOptions,
    tiles: Vec<Tile>,
}

struct Tile {
    /// Its unknowns in the whole system, ascending, and whether each is its own.
    unknowns: Vec<(usize, bool)>,
    /// For each entry of `matrix`, its index among the whole system's values.
    sources: Vec<usize>,
    matrix: Matrix,
    solver: Direct,
    rhs: Vec<f64>,
    solution: Vec<f64>,
}

impl Schwarz {
    pub fn new(options: SchwarzOptions) -> Self {
        Self {
            options,
            tiles: Vec::new(),
        }
    }
}

/// A tile's own points along one axis, and those with the overlap.
type Span = (Range<usize>, Range<usize>);

fn spans(length: usize, tile: usize, overlap: usize) -> impl Iterator<Item = Span> + Clone {
    (0..length).step_by(tile).map(move |start| {
        let end = length.min(start + tile);
        (
            start..end,
            start.saturating_sub(overlap)..length.min(end + overlap),
        )
    })
}

impl Tile {
    fn new(whole: &Matrix, spans: &[Span; 3], limits: Limits<'_>) -> Attempt<Self> {
        let grid = whole.grid_or_line();
        let [xs, ys, zs] = spans.each_ref().map(|span| span.1.clone());
        let mut unknowns = Vec::new();
        for (y, z) in zs.flat_map(|z| ys.clone().map(move |y| (y, z))) {
            for x in xs.clone() {
                let own = spans
                    .iter()
                    .zip([x, y, z])
                    .all(|(span, at)| span.0.contains(&at));
                let first = ((z * grid.height + y) * grid.width + x) * grid.unknowns_per_point;
                unknowns.extend((0..grid.unknowns_per_point).map(|k| (first + k, own)));
            }
        }
        let size = unknowns.len();
        let mut sources = Vec::new();
        let csr = sparse::from_rows((size, size), |row, entries| {
            for source in whole.csr().indptr().outer_inds_sz(unknowns[row].0) {
                let column = whole.csr().indices()[source] as usize;
                if let Ok(local) = unknowns.binary_search_by_key(&column, |unknown| unknown.0) {
                    entries.push((local, 0.0));
                    sources.push(source);
                }
            }
        });
        let grid = whole
            .grid()
            .map(|grid| grid.resized(spans.each_ref().map(|span| span.1.len())));
        let matrix = Matrix::assembled(csr, whole.is_symmetric(), grid);
        let mut solver = Direct::new(Factorizer::Auto, ADVICE);
        solver.analyse(&matrix, limits)?;
        Ok(Self {
            unknowns,
            sources,
            matrix,
            solver,
            rhs: vec![0.0; size],
            solution: vec![0.0; size],
        })
    }
}

impl Inverse for Schwarz {
    fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let SchwarzOptions { tile, overlap, .. } = self.options;
        let stretch = if matrix.grid().is_some() { 1 } else { tile };
        let grid = matrix.grid_or_line();
        let across = spans(grid.width, tile * stretch, overlap * stretch);
        let down = spans(grid.height, tile, overlap);
        let mut boxes = Vec::new();
        for z in spans(grid.depth, tile, overlap) {
            for y in down.clone() {
                boxes.extend(across.clone().map(|x| [x, y.clone(), z.clone()]));
            }
        }
        let points =
            |spans: &[Span; 3]| -> f64 { spans.iter().map(|span| span.1.len() as f64).product() };
        let covered: f64 = boxes.iter().map(points).sum();
        let entries = matrix.entry_count() as f64 * covered / grid.points() as f64;
        limits.require(BYTES_PER_ENTRY * entries, ADVICE)?;
        let tiles = parallel::map(boxes.len(), |index| {
            let memory = limits.memory.beside(BYTES_PER_ENTRY * entries);
            let memory = memory.part(points(&boxes[index]) / covered);
            Tile::new(matrix, &boxes[index], limits.with_memory(memory))
        });
        self.tiles = tiles.into_iter().collect::<Attempt<_>>()?;
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let values = matrix.csr().data();
        try_each(&mut self.tiles, |tile| {
            for (value, &source) in tile.matrix.parts_mut().2.iter_mut().zip(&tile.sources) {
                *value = values[source];
            }
            tile.solver.factor(&tile.matrix, limits)
        })
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        parallel::each(&mut self.tiles, |tile| {
            for (value, &(unknown, _)) in tile.rhs.iter_mut().zip(&tile.unknowns) {
                *value = residual[unknown];
            }
            tile.solver.apply(&tile.rhs, &mut tile.solution);
        });
        out.fill(0.0);
        for tile in &self.tiles {
            for (value, &(unknown, own)) in tile.solution.iter().zip(&tile.unknowns) {
                if own || !self.options.restricted {
                    out[unknown] += value;
                }
            }
        }
    }

    fn is_symmetric(&self) -> bool {
        !self.options.restricted || self.options.overlap == 0
    }

    fn statistics(&self) -> Statistics {
        self.tiles.iter().map(|tile| tile.solver.statistics()).fold(
            Statistics::default(),
            |total, tile| Statistics {
                entries: total.entries + tile.entries,
                bytes: total.bytes + tile.bytes,
                shift: total.shift.max(tile.shift),
                note: total.note.or(tile.note),
            },
        )
    }
}
