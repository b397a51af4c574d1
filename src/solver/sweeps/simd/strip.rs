//! A strip of lines that one thread takes through several sweeps in one pass through the cache.
//!
//! A *wavefront* is one row of a plane, or one slice of a volume. The sweeps of a pass follow each
//! other one wavefront apart, so that each finds its data in the cache. A sweep carries information
//! one wavefront each way. A strip therefore has a *halo*, a copy of as many of its neighbours'
//! wavefronts as it does sweeps, and threads meet only between passes.

use std::ops::Range;

use super::geometry::{Geometry, ImageStep};
use super::image_step;
use super::kernel::{BATCH, Neighbourhood, PackedPixel, dual_step, primal_step};
use super::transfer::Transposed;
use super::vector::Vector;
use crate::model::loss::with_loss;
use crate::parallel;
use crate::solver::sweeps::steps::Steps;

pub struct Strip<V, const X: usize, const Y: usize> {
    /// The lines that it computes, and those lines together with its halo.
    pub own: Range<usize>,
    pub held: Range<usize>,
    pub packs: Vec<PackedPixel<V, X, Y>>,
    trails: Vec<Trail<V, X>>,
    trials: Vec<[[V; Y]; BATCH]>,
    /// One channel of one line.
    values: Transposed<V>,
}

/// What a sweep keeps of its last wavefront and line, by the line's number modulo theirs.
#[derive(Clone)]
struct Trail<V, const X: usize> {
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
    /// A sweep with this increment of u, followed by [`Strip::exchange_descent`] on these planes for
    /// all but its first wavefront.
    Follow(&'a [Vec<f32>], &'a mut [&'p mut [f32]]),
}

impl<V: Vector, const X: usize, const Y: usize> Strip<V, X, Y> {
    /// For `depth` sweeps in a pass, with `halo` lines of each neighbour.
    pub fn new(geometry: &Geometry<V, X, Y>, own: Range<usize>, depth: usize, halo: usize) -> Self {
        let held = own.start.saturating_sub(halo)..geometry.domain.lines().min(own.end + halo);
        let (zero, ring) = (geometry.zeros[0], geometry.wavefront + 1);
        let smooths = matches!(&geometry.image_step, ImageStep::Proximal(step) if step.nu > 0.0);
        let trail = Trail {
            ahead: vec![vec![zero.x; geometry.line_packs() + geometry.channels]; ring],
            earlier: vec![vec![zero.data; geometry.line_packs()]; if smooths { ring } else { 0 }],
        };
        Self {
            packs: vec![zero; held.len() * geometry.line_packs()],
            own,
            held,
            trails: vec![trail; depth],
            trials: vec![[zero.y; BATCH]; geometry.channels],
            values: Transposed::new(zero.data, geometry.length),
        }
    }

    /// The packs of some of the held lines.
    pub fn span(&self, lines: Range<usize>, line_packs: usize) -> Range<usize> {
        (lines.start - self.held.start) * line_packs..(lines.end - self.held.start) * line_packs
    }

    /// One sweep for each of `steps`.
    pub fn pass(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        steps: &[Steps],
        mut pass: Pass,
    ) -> [f64; 4] {
        let (wavefront, all, mut squares) = (geometry.wavefront, geometry.domain.lines(), [0.0; 4]);
        let measures = matches!(pass, Pass::Measure);
        for front in self.held.start..self.held.end + steps.len() * wavefront {
            for (sweep, step) in steps.iter().enumerate() {
                // Later sweeps need fewer of the neighbours' lines.
                let spare = (steps.len() - 1 - sweep) * wavefront;
                let lines = self.own.start.saturating_sub(spare)..all.min(self.own.end + spare);
                let line = front.wrapping_sub(sweep * wavefront);
                if !(lines.start..lines.end + wavefront).contains(&line) {
                    continue;
                }
                if line < all {
                    let [u, w] = self.primal(geometry, sweep, step, line, lines.start, &pass);
                    if measures && line < lines.end {
                        squares = parallel::add(squares, [u.total(), w.total(), 0.0, 0.0]);
                    }
                }
                let Some(line) = line
                    .checked_sub(wavefront)
                    .filter(|&line| line >= lines.start)
                else {
                    continue;
                };
                let [lambda, mu] = self.dual(geometry, sweep, step, line, measures);
                match &mut pass {
                    Pass::Measure => {
                        squares = parallel::add(squares, [0.0, 0.0, lambda.total(), mu.total()])
                    }
                    Pass::Follow(_, planes) if line >= lines.start + wavefront => {
                        self.exchange_descent(geometry, line, planes)
                    }
                    _ => {}
                }
            }
        }
        squares
    }

    #[inline(always)]
    fn around<'a>(
        packs: &'a mut [PackedPixel<V, X, Y>],
        first: usize,
        geometry: &'a Geometry<V, X, Y>,
        line: usize,
        channel: usize,
    ) -> Neighbourhood<'a, PackedPixel<V, X, Y>> {
        let start =
            |line: usize| (line - first) * geometry.line_packs() + channel * geometry.length;
        let (earlier, later) = packs.split_at_mut(start(line));
        let before = |[before, _]: [Option<usize>; 2]| match before {
            Some(line) => &earlier[start(line)..],
            None => &geometry.zeros[..],
        };
        Neighbourhood {
            packs: &mut later[..geometry.length],
            before: geometry.neighbours(line).map(before),
        }
    }

    /// The primal step on a line, in a sweep that began at `first`.
    fn primal(
        &mut self,
        geometry: &Geometry<V, X, Y>,
        sweep: usize,
        steps: &Steps,
        line: usize,
        first: usize,
        pass: &Pass,
    ) -> [V; 2] {
        let (length, width) = (geometry.length, geometry.domain.width());
        let (measures, corrects) = (matches!(pass, Pass::Measure), !geometry.defects.is_empty());
        let primal_step = match (&geometry.image_step, measures) {
            (ImageStep::Plain, true) if V::IS_SINGLE && corrects => {
                primal_step::<V, X, Y, true, true, false>
            }
            (ImageStep::Plain, false) if V::IS_SINGLE && corrects => {
                primal_step::<V, X, Y, false, true, false>
            }
            (ImageStep::Plain, true) => primal_step::<V, X, Y, true, false, false>,
            (ImageStep::Plain, false) => primal_step::<V, X, Y, false, false, false>,
            (_, true) => primal_step::<V, X, Y, true, false, true>,
            (_, false) => primal_step::<V, X, Y, false, false, true>,
        };
        let Trail { ahead, earlier } = &mut self.trails[sweep];
        let (ahead, mut total) = (
            &mut ahead[line % (geometry.wavefront + 1)],
            [geometry.zeros[0].data; 2],
        );
        for (channel, ahead) in ahead.chunks_exact_mut(length + 1).enumerate() {
            let context = geometry.context(line, channel);
            let around = Self::around(&mut self.packs, self.held.start, geometry, line, channel);
            let mut squares = primal_step(context, around, ahead, steps);
            let start =
                |line: usize| (line - self.held.start) * geometry.line_packs() + channel * length;
            let own = start(line)..start(line) + length;
            match (&geometry.image_step, pass) {
                (ImageStep::Plain, _) => {}
                (ImageStep::Proximal(step), _) => {
                    if step.nu > 0.0 {
                        let packs = |line: usize| &self.packs[start(line)..][..length];
                        let neighbours = geometry.neighbours(line);
                        let before = neighbours.map(|[before, _]| before);
                        let run = channel * length..(channel + 1) * length;
                        let (copy, before) = recall(earlier, line, run, before, first, packs);
                        let after = neighbours.map(|[_, after]| packs(after.unwrap_or(line)));
                        image_step::add_smoothing(
                            context,
                            step.nu,
                            packs(line),
                            after,
                            copy,
                            before,
                            ahead,
                        );
                    }
                    let (weights, bounds) = (step.weights(line, channel), step.bounds[channel]);
                    let (packs, steps) = (&mut self.packs[own], (!measures).then_some(steps));
                    squares[0] = with_loss!(step.loss, L => image_step::by_prox::<V, X, Y, L>(packs, weights, bounds, ahead, steps));
                }
                (ImageStep::Metric { .. }, Pass::Follow(increment, _)) => {
                    let increment = &increment[channel][line * width..][..width];
                    self.values.read(increment);
                    image_step::by_increment(
                        &mut self.packs[own],
                        &self.values.vectors,
                        ahead,
                        steps,
                    );
                }
                (ImageStep::Metric { .. }, _) => {
                    squares[0] = image_step::measure_descent(&self.packs[own], ahead)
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
        sweep: usize,
        steps: &Steps,
        line: usize,
        measures: bool,
    ) -> [V; 2] {
        let corrects = !geometry.defects.is_empty();
        let dual_step = match measures {
            true if V::IS_SINGLE && corrects => dual_step::<V, X, Y, true, true>,
            false if V::IS_SINGLE && corrects => dual_step::<V, X, Y, false, true>,
            true => dual_step::<V, X, Y, true, false>,
            false => dual_step::<V, X, Y, false, false>,
        };
        let (ring, own) = (
            &self.trails[sweep].ahead,
            self.span(line..line + 1, geometry.line_packs()),
        );
        let here = line % ring.len();
        let next = if here + 1 < ring.len() { here + 1 } else { 0 };
        // The line a wavefront on is the last that the ring took.
        let across = here.checked_sub(1).unwrap_or(geometry.wavefront);
        let ahead = [here, next, across].map(|slot| &ring[slot][..]);
        let context = geometry.context(line, 0);
        dual_step(
            context,
            &mut self.packs[own],
            ahead,
            &mut self.trials,
            steps,
        )
    }

    /// [`image_step::exchange_descent`] on one of its own lines; `planes` hold just those.
    pub fn exchange_descent(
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
            let around = Self::around(&mut self.packs, self.held.start, geometry, line, channel);
            image_step::exchange_descent(
                geometry.context(line, 0),
                around,
                &mut self.values.vectors,
                *curvature,
            );
            self.values.write(run);
        }
    }
}

/// From a ring of copies of u, returns the `run` of this line and those of the lines `before` it.
/// A line before `first` has no copy yet, because this sweep leaves it alone: it is copied now.
fn recall<'a, 'c, V: Vector, const X: usize, const Y: usize>(
    ring: &'a mut [Vec<V>],
    line: usize,
    run: Range<usize>,
    before: [Option<usize>; 2],
    first: usize,
    packs: impl Fn(usize) -> &'c [PackedPixel<V, X, Y>],
) -> (&'a mut [V], [Option<&'a [V]>; 2]) {
    let size = ring.len();
    for line in before.into_iter().flatten().filter(|&line| line < first) {
        let copy = ring[line % size][run.clone()].iter_mut();
        (copy.zip(packs(line))).for_each(|(copy, pack)| *copy = pack.x[0]);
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
