//! A band of lines that one thread takes through several sweeps in one pass through the cache.
//!
//! A *slab* is one row of a plane, or one slice of a volume. The sweeps follow each other one slab
//! apart, so a slab is reused while it is still near. A sweep carries information one slab each
//! way; a band therefore keeps a copy of as many of its neighbours' slabs as it does sweeps, and
//! threads meet only between passes.

use std::ops::Range;

use super::geometry::{Geometry, ImageStep};
use super::image_step;
use super::kernel::{BATCH, Cell, ascend, descend};
use super::transfer::Transposed;
use super::vector::Vector;
use crate::model::loss::with_loss;
use crate::parallel;
use crate::solver::sweeps::steps::Steps;

pub struct Band<V, const X: usize, const Y: usize> {
    /// The lines that it answers for, and those that it holds.
    pub own: Range<usize>,
    pub held: Range<usize>,
    pub cells: Vec<Cell<V, X, Y>>,
    fronts: Vec<Front<V, X>>,
    trials: Vec<[[V; Y]; BATCH]>,
    /// One channel of one line.
    values: Transposed<V>,
}

/// What a sweep keeps of its last slab and line, by the line's number modulo theirs.
#[derive(Clone)]
struct Front<V, const X: usize> {
    /// x̄.
    ahead: Vec<Vec<[V; X]>>,
    /// u before the sweep, where ν needs it.
    earlier: Vec<Vec<V>>,
}

/// What a pass does.
pub enum Pass<'a, 'p> {
    /// Returns the squares of res(u), res(w), res(λ) and res(μ).
    Measure,
    Sweep,
    /// A sweep with this increment of u, followed by [`Band::exchange_force`] on these planes for
    /// all but its first slab.
    Follow(&'a [Vec<f32>], &'a mut [&'p mut [f32]]),
}

/// The cells of a line, and the lines before it along y and z, from one channel on.
type Around<'a, C> = (&'a mut [C], [&'a [C]; 2]);

impl<V: Vector, const X: usize, const Y: usize> Band<V, X, Y> {
    /// For `depth` sweeps in a pass, with `halo` lines of each neighbour.
    pub fn new(geometry: &Geometry<V, X, Y>, own: Range<usize>, depth: usize, halo: usize) -> Self {
        let held = own.start.saturating_sub(halo)..geometry.domain.lines().min(own.end + halo);
        let (zero, ring) = (geometry.zeros[0], geometry.slab + 1);
        let smooths = matches!(&geometry.image_step, ImageStep::Proximal(step) if step.nu > 0.0);
        let front = Front {
            ahead: vec![vec![zero.x; geometry.line_cells() + geometry.channels]; ring],
            earlier: vec![vec![zero.data; geometry.line_cells()]; if smooths { ring } else { 0 }],
        };
        Self {
            cells: vec![zero; held.len() * geometry.line_cells()],
            own,
            held,
            fronts: vec![front; depth],
            trials: vec![[zero.y; BATCH]; geometry.channels],
            values: Transposed::new(zero.data, geometry.length),
        }
    }

    /// The cells of some of the held lines.
    pub fn span(&self, lines: Range<usize>, line_cells: usize) -> Range<usize> {
        (lines.start - self.held.start) * line_cells..(lines.end - self.held.start) * line_cells
    }

    /// One sweep for each of `steps`.
    pub fn pass(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        steps: &[Steps],
        mut pass: Pass,
    ) -> [f64; 4] {
        let (slab, all, mut squares) = (geometry.slab, geometry.domain.lines(), [0.0; 4]);
        let measures = matches!(pass, Pass::Measure);
        for front in self.held.start..self.held.end + steps.len() * slab {
            for (sweep, step) in steps.iter().enumerate() {
                // Later sweeps need fewer of the neighbours' lines.
                let spare = (steps.len() - 1 - sweep) * slab;
                let lines = self.own.start.saturating_sub(spare)..all.min(self.own.end + spare);
                let line = front.wrapping_sub(sweep * slab);
                if !(lines.start..lines.end + slab).contains(&line) {
                    continue;
                }
                if line < all {
                    let [u, w] = self.primal(geometry, (sweep, step), (line, lines.start), &pass);
                    if measures && line < lines.end {
                        squares = parallel::add(squares, [u.total(), w.total(), 0.0, 0.0]);
                    }
                }
                let Some(line) = line.checked_sub(slab).filter(|&line| line >= lines.start) else {
                    continue;
                };
                let [lambda, mu] = self.dual(geometry, (sweep, step), line, measures);
                match &mut pass {
                    Pass::Measure => {
                        squares = parallel::add(squares, [0.0, 0.0, lambda.total(), mu.total()])
                    }
                    Pass::Follow(_, planes) if line >= lines.start + slab => {
                        self.exchange_force(geometry, line, planes)
                    }
                    _ => {}
                }
            }
        }
        squares
    }

    #[inline(always)]
    fn around<'a>(
        (cells, first): (&'a mut [Cell<V, X, Y>], usize),
        geometry: &'a Geometry<V, X, Y>,
        (line, channel): (usize, usize),
    ) -> Around<'a, Cell<V, X, Y>> {
        let start =
            |line: usize| (line - first) * geometry.line_cells() + channel * geometry.length;
        let (earlier, later) = cells.split_at_mut(start(line));
        let before = |[before, _]: [Option<usize>; 2]| match before {
            Some(line) => &earlier[start(line)..],
            None => &geometry.zeros[..],
        };
        (
            &mut later[..geometry.length],
            geometry.neighbours(line).map(before),
        )
    }

    /// The primal half on a line, in a sweep that began at `first`.
    fn primal(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        (sweep, steps): (usize, &Steps),
        (line, first): (usize, usize),
        pass: &Pass,
    ) -> [V; 2] {
        let (length, width) = (geometry.length, geometry.domain.width());
        let (measures, anchored) = (matches!(pass, Pass::Measure), !geometry.anchors.is_empty());
        let descend = match (&geometry.image_step, measures) {
            (ImageStep::Plain, true) if V::IS_SINGLE && anchored => {
                descend::<V, X, Y, true, true, false>
            }
            (ImageStep::Plain, false) if V::IS_SINGLE && anchored => {
                descend::<V, X, Y, false, true, false>
            }
            (ImageStep::Plain, true) => descend::<V, X, Y, true, false, false>,
            (ImageStep::Plain, false) => descend::<V, X, Y, false, false, false>,
            (_, true) => descend::<V, X, Y, true, false, true>,
            (_, false) => descend::<V, X, Y, false, false, true>,
        };
        let Front { ahead, earlier } = &mut self.fronts[sweep];
        let (ahead, mut total) = (
            &mut ahead[line % (geometry.slab + 1)],
            [geometry.zeros[0].data; 2],
        );
        for (channel, ahead) in ahead.chunks_exact_mut(length + 1).enumerate() {
            let (context, place) = (geometry.context(line, channel), (line, channel));
            let held = (&mut self.cells[..], self.held.start);
            let mut squares = descend(context, Self::around(held, geometry, place), ahead, steps);
            let start =
                |line: usize| (line - self.held.start) * geometry.line_cells() + channel * length;
            let own = start(line)..start(line) + length;
            match (&geometry.image_step, pass) {
                (ImageStep::Plain, _) => {}
                (ImageStep::Proximal(step), _) => {
                    if step.nu > 0.0 {
                        let cells = |line: usize| &self.cells[start(line)..][..length];
                        let neighbours = geometry.neighbours(line);
                        let before = neighbours.map(|[before, _]| before);
                        let copies = recall(earlier, (place, length), before, (first, cells));
                        let after = neighbours.map(|[_, after]| cells(after.unwrap_or(line)));
                        image_step::add_smoothing(
                            (context, step.nu),
                            (cells(line), after),
                            copies,
                            ahead,
                        );
                    }
                    let data = (step.weights(line, channel), step.bounds[channel]);
                    let (cells, steps) = (&mut self.cells[own], (!measures).then_some(steps));
                    squares[0] = with_loss!(step.loss, L => image_step::by_prox::<V, X, Y, L>(cells, data, ahead, steps));
                }
                (ImageStep::Metric { .. }, Pass::Follow(increment, _)) => {
                    let increment = &increment[channel][line * width..][..width];
                    self.values.read(increment);
                    image_step::by_increment(
                        &mut self.cells[own],
                        &self.values.vectors,
                        ahead,
                        steps,
                    );
                }
                (ImageStep::Metric { .. }, _) => {
                    squares[0] = image_step::measure_force(&self.cells[own], ahead)
                }
            }
            squares[0].enable(
                #[inline(always)]
                || {
                    ahead[length] = ahead[0];
                    for value in &mut ahead[length] {
                        *value = value.next_lanes();
                    }
                    total = [total[0] + squares[0], total[1] + squares[1]];
                },
            );
        }
        total
    }

    fn dual(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        (sweep, steps): (usize, &Steps),
        line: usize,
        measures: bool,
    ) -> [V; 2] {
        let anchored = !geometry.anchors.is_empty();
        let ascend = match measures {
            true if V::IS_SINGLE && anchored => ascend::<V, X, Y, true, true>,
            false if V::IS_SINGLE && anchored => ascend::<V, X, Y, false, true>,
            true => ascend::<V, X, Y, true, false>,
            false => ascend::<V, X, Y, false, false>,
        };
        let (ring, own) = (
            &self.fronts[sweep].ahead,
            self.span(line..line + 1, geometry.line_cells()),
        );
        let here = line % ring.len();
        let next = if here + 1 < ring.len() { here + 1 } else { 0 };
        // The line a slab on is the last that the ring took.
        let across = here.checked_sub(1).unwrap_or(geometry.slab);
        let ahead = [here, next, across].map(|slot| &ring[slot][..]);
        let context = geometry.context(line, 0);
        ascend(
            context,
            &mut self.cells[own],
            ahead,
            &mut self.trials,
            steps,
        )
    }

    /// [`image_step::exchange_force`] on one of its own lines; `planes` hold just those.
    pub fn exchange_force(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        line: usize,
        planes: &mut [&mut [f32]],
    ) {
        let (ImageStep::Metric { curvature }, width) =
            (&geometry.image_step, geometry.domain.width())
        else {
            return;
        };
        for (channel, plane) in planes.iter_mut().enumerate() {
            let run = &mut plane[(line - self.own.start) * width..][..width];
            self.values.read(run);
            let around = Self::around(
                (&mut self.cells, self.held.start),
                geometry,
                (line, channel),
            );
            image_step::exchange_force(
                geometry.context(line, 0),
                around,
                &mut self.values.vectors,
                *curvature,
            );
            self.values.write(run);
        }
    }
}

/// One channel of a line's place in a ring of copies of u, and of those of the lines `before` it.
/// A line before `first`, which this sweep leaves alone, is copied from its `cells` now.
fn recall<'a, 'c, V: Vector, const X: usize, const Y: usize>(
    ring: &'a mut [Vec<V>],
    ((line, channel), length): ((usize, usize), usize),
    before: [Option<usize>; 2],
    (first, cells): (usize, impl Fn(usize) -> &'c [Cell<V, X, Y>]),
) -> (&'a mut [V], [Option<&'a [V]>; 2]) {
    let (size, run) = (ring.len(), channel * length..(channel + 1) * length);
    for line in before.into_iter().flatten().filter(|&line| line < first) {
        let copy = ring[line % size][run.clone()].iter_mut();
        (copy.zip(cells(line))).for_each(|(copy, cell)| *copy = cell.x[0]);
    }
    let (lower, rest) = ring.split_at_mut(line % size);
    let (own, upper) = rest.split_at_mut(1);
    let (lower, upper) = (&*lower, &*upper);
    let copy = |line: usize| match (line % size).checked_sub(lower.len() + 1) {
        Some(slot) => &upper[slot][run.clone()],
        None => &lower[line % size][run.clone()],
    };
    (&mut own[0][run.clone()], before.map(|line| line.map(copy)))
}
