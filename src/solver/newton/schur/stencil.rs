//! The part of BᵀWB from the terms whose rows are the same stencil at every pixel.
//!
//! Its rows at a pixel are a fixed linear function of the blocks W of the groups nearby. That
//! function is read off B once for each kind of place, inside or at a border, and then applied to
//! several pixels of a line at a time.

use std::array::from_fn;
use std::ops::Range;

use crate::model::{Group, Program};
use crate::solver::newton::linearization::Linearization;
use crate::sparse;

/// The pixels that are taken together.
pub const LANES: usize = 8;
pub type Lanes = [f64; LANES];

/// A group that reaches the pixel for which a stencil was read.
struct NearbyGroup {
    index: usize,
    rows: Range<usize>,
    /// Its term's groups in each pixel.
    per_pixel: usize,
}

/// `factor` times one entry of a source's block, which adds to one entry of S.
struct StencilProduct {
    entry: u32,
    block_entry: u32,
    factor: f64,
}

/// The rows of one pixel.
pub struct Stencil {
    /// The pixel at which it was read. At each later pixel of its kind, all indices move along.
    pub pixel: usize,
    sources: Vec<NearbyGroup>,
    /// By ascending entry.
    products: Vec<StencilProduct>,
    /// The pattern in CSR form, with the diagonal and its place among all entries.
    starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub diagonals: Vec<usize>,
}

/// The work space of one task.
#[derive(Default)]
pub struct Values {
    /// z and p of one source, and the blocks of all sources row by row.
    duals: Vec<[Lanes; 2]>,
    blocks: Vec<Lanes>,
    pub entries: Vec<Lanes>,
}

impl Stencil {
    pub fn read(program: &Program, pixel: usize) -> Self {
        let unknowns = program.grid.unknowns_per_point;
        let mut stencil = Self {
            pixel,
            sources: Vec::new(),
            products: Vec::new(),
            starts: vec![0],
            columns: Vec::new(),
            diagonals: Vec::new(),
        };
        for row in pixel * unknowns..(pixel + 1) * unknowns {
            // S[row, column] = Σ B[a, row] · W[a, b] · B[b, column], over a and b in one group.
            let mut products = vec![(row, None)];
            for (a, left) in sparse::entries(&program.adjoint, row) {
                let group = program.groups.containing(a);
                let Some(block) = stencil.block_of(&group) else {
                    continue;
                };
                let first = block + (a - group.rows.start) * group.rows.len();
                for (block_entry, b) in (first as u32..).zip(group.rows) {
                    let right = sparse::entries(&program.b_matrix, b);
                    products
                        .extend(right.map(|(at, right)| (at, Some((block_entry, left * right)))));
                }
            }
            products.sort_by_key(|product| product.0);
            for run in products.chunk_by(|a, b| a.0 == b.0) {
                let entry = stencil.columns.len();
                stencil.diagonals.extend((run[0].0 == row).then_some(entry));
                stencil.columns.push(run[0].0 as u32);
                for (block_entry, factor) in run.iter().filter_map(|product| product.1) {
                    stencil.products.push(StencilProduct {
                        entry: entry as u32,
                        block_entry,
                        factor,
                    });
                }
            }
            stencil.starts.push(stencil.columns.len());
        }
        stencil
    }

    /// Where a group's block starts among those of all sources; `None` if its rows are no stencil.
    fn block_of(&mut self, group: &Group<'_>) -> Option<usize> {
        let per_pixel = group.per_pixel?;
        if (self.sources.iter()).all(|source| source.index != group.index) {
            self.sources.push(NearbyGroup {
                index: group.index,
                rows: group.rows.clone(),
                per_pixel,
            });
        }
        let earlier = (self.sources.iter()).take_while(|source| source.index != group.index);
        Some(earlier.map(|source| source.rows.len().pow(2)).sum())
    }

    /// The entries in the row of one of the pixel's unknowns.
    #[inline(always)]
    pub fn row(&self, unknown: usize) -> Range<usize> {
        self.starts[unknown]..self.starts[unknown + 1]
    }

    /// Computes the entries for up to [`LANES`] pixels, at the dual iterate `p`.
    #[inline(always)]
    pub fn evaluate(
        &self,
        pixels: Range<usize>,
        linearization: &Linearization<'_>,
        p: &[f64],
        values: &mut Values,
    ) {
        // Spare lanes repeat the last pixel.
        let moves: [usize; LANES] =
            from_fn(|lane| (pixels.start + lane).min(pixels.end - 1) - self.pixel);
        values.blocks.clear();
        for source in &self.sources {
            let (size, groups) = (source.rows.len(), moves.map(|by| by * source.per_pixel));
            let jacobians = groups.map(|by| linearization.jacobians[source.index + by]);
            let weights = jacobians.map(|jacobian| linearization.rank_one_weights(jacobian));
            values.duals.clear();
            for row in source.rows.clone() {
                let gather = |vector: &[f64]| from_fn(|lane| vector[row + groups[lane] * size]);
                values.duals.push([gather(&linearization.z), gather(p)]);
            }
            for (a, [z_a, p_a]) in values.duals.iter().enumerate() {
                let forward: Lanes = from_fn(|lane| -weights[lane].0 * p_a[lane]);
                let mirrored: Lanes = from_fn(|lane| weights[lane].1 * z_a[lane]);
                let diagonal = values.blocks.len() + a;
                for [z_b, p_b] in &values.duals {
                    let entry =
                        |lane: usize| forward[lane] * z_b[lane] - mirrored[lane] * p_b[lane];
                    values.blocks.push(from_fn(entry));
                }
                let diagonal = &mut values.blocks[diagonal];
                *diagonal = from_fn(|lane| diagonal[lane] + jacobians[lane].identity);
            }
        }
        values.entries.clear();
        values.entries.resize(self.columns.len(), [0.0; LANES]);
        let (entries, blocks) = (&mut values.entries[..], &values.blocks[..]);
        for product in &self.products {
            let (sum, block) = (
                &mut entries[product.entry as usize],
                blocks[product.block_entry as usize],
            );
            *sum = from_fn(|lane| sum[lane] + product.factor * block[lane]);
        }
    }
}

/// A stencil reaches one pixel along each axis, so only the first and the last pixel of an axis
/// differ from those between. That makes up to 27 kinds of place.
pub struct Stencils {
    sides: [usize; 3],
    kinds: Vec<Option<Stencil>>,
}

/// The first coordinate, those between, and the last.
fn thirds(length: usize) -> [Range<usize>; 3] {
    let last = (length - 1).max(1);
    [0..1, 1..last, last..length]
}

impl Stencils {
    pub fn read(program: &Program) -> Self {
        let sides = program.grid.sides();
        let read = |kind: usize| {
            let first = |axis: usize| {
                thirds(sides[axis])[kind / 3_usize.pow(axis as u32) % 3]
                    .clone()
                    .next()
            };
            let pixel = (first(2)? * sides[1] + first(1)?) * sides[0] + first(0)?;
            Some(Stencil::read(program, pixel))
        };
        Self {
            sides,
            kinds: (0..27).map(read).collect(),
        }
    }

    /// The runs of pixels in a line, each with its stencil.
    pub fn of_line(&self, line: usize) -> impl Iterator<Item = (Range<usize>, &Stencil)> {
        let [width, height, depth] = self.sides;
        let third = |at: usize, length| thirds(length).iter().filter(|run| run.end <= at).count();
        let kind = 3 * third(line % height, height) + 9 * third(line / height, depth);
        let runs = thirds(width).map(|run| line * width + run.start..line * width + run.end);
        (runs.into_iter().zip(&self.kinds[kind..]))
            .filter_map(|(pixels, stencil)| Some((pixels, stencil.as_ref()?)))
    }
}
