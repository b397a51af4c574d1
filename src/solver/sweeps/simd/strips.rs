//! A SIMD layout of one vector type: a strip for each thread.

use super::SimdLayout;
use super::fields::{HELD, LayoutSource};
use super::geometry::Geometry;
use super::strip::{Pass, Strip};
use super::transfer::{gather, scatter};
use super::vector::Vector;

use crate::model::{RESIDUAL_CONSTANT, Variable, Variables};
use crate::parallel;
use crate::solver::path::Path;
use crate::solver::sweeps::steps::Steps;

/// A strip needs about this many samples to be worth a thread.
const SMALLEST_STRIP: usize = 2048;

pub struct Strips<V, const X: usize, const Y: usize> {
    geometry: Geometry<V, X, Y>,
    depth: usize,
    strips: Vec<Strip<V, X, Y>>,
}

impl<V: Vector, const X: usize, const Y: usize> Strips<V, X, Y> {
    pub fn new(zero: V, source: LayoutSource<'_>) -> Self {
        let LayoutSource { model, start, .. } = source;
        let mut geometry = Geometry::new(zero, &source);
        if source.corrects {
            geometry.set_defects(model, start);
        }
        let (depth, lines) = (source.path.depth(&model.layout), geometry.domain.lines());
        // ∇ᵀ∇u reaches one wavefront further.
        let reach = depth + usize::from(source.path == Path::Proximal && model.nu > 0.0);
        let halo = reach * geometry.wavefront;
        let count = rayon::current_num_threads().min(model.samples() / SMALLEST_STRIP);
        let count = count.min(lines / (2 * halo)).max(1);
        let strip = |index: usize| {
            let own = index * lines / count..(index + 1) * lines / count;
            let mut strip = Strip::new(&geometry, own, depth, halo);
            let mut values = vec![0.0; model.layout.line_length(Variable::Mu)];
            for (line, packs) in
                (strip.held.clone()).zip(strip.packs.chunks_mut(geometry.line_packs()))
            {
                geometry
                    .units
                    .import(&source, line, &mut values, &mut |channel, field, run| {
                        let packs = &mut packs[channel * geometry.length..][..geometry.length];
                        match field.checked_sub(X) {
                            None => gather(packs, |pack| &mut pack.x[field], run),
                            Some(k) if k < Y => gather(packs, |pack| &mut pack.y[k], run),
                            Some(_) => gather(packs, |pack| &mut pack.data, run),
                        }
                    });
            }
            strip
        };
        Self {
            strips: parallel::map(count, strip),
            geometry,
            depth,
        }
    }

    /// Refreshes each strip's copy of its neighbours' lines.
    fn exchange(&mut self) {
        let line_packs = self.geometry.line_packs();
        for index in 1..self.strips.len() {
            let (upper, lower) = self.strips.split_at_mut(index);
            let (upper, lower) = (&mut upper[index - 1], &mut lower[0]);
            let shared = lower.held.start..upper.held.end;
            let boundary = (upper.own.end - shared.start) * line_packs;
            let [in_upper, in_lower] =
                [&upper, &lower].map(|strip| strip.span(shared.clone(), line_packs));
            let (upper_own, upper_copy) = upper.packs[in_upper].split_at_mut(boundary);
            let (lower_copy, lower_own) = lower.packs[in_lower].split_at_mut(boundary);
            upper_copy.copy_from_slice(lower_own);
            lower_copy.copy_from_slice(upper_own);
        }
    }

    /// Calls `visit` on each strip, with its own lines of each plane.
    fn with_planes(&mut self, planes: &mut [Vec<f32>], visit: &StripVisitor<'_, V, X, Y>) {
        let owns = self.strips.iter().map(|strip| strip.own.clone());
        let pieces = parallel::split_lines(planes, self.geometry.domain.width(), owns);
        let mut tasks: Vec<_> = self.strips.iter_mut().zip(pieces).collect();
        parallel::each(&mut tasks, |(strip, own)| {
            visit(&self.geometry, strip, &mut own.1)
        });
    }
}

type StripVisitor<'a, V, const X: usize, const Y: usize> =
    dyn Fn(&Geometry<V, X, Y>, &mut Strip<V, X, Y>, &mut [&mut [f32]]) + Sync + 'a;

impl<V: Vector, const X: usize, const Y: usize> Variables for Strips<V, X, Y> {
    fn holds(&self, variable: Variable) -> bool {
        HELD.contains(&variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        if !self.holds(variable) {
            return out.fill(0.0);
        }
        let geometry = &self.geometry;
        let strip = &self.strips[self.strips.partition_point(|strip| strip.own.end <= line)];
        let packs = &strip.packs[strip.span(line..line + 1, geometry.line_packs())];
        geometry
            .units
            .export(variable, line, out, &|channel, field, run| {
                let packs = &packs[channel * geometry.length..][..geometry.length];
                match field.checked_sub(X) {
                    None => scatter(packs, |pack| &pack.x[field], run),
                    Some(k) => scatter(packs, |pack| &pack.y[k], run),
                }
            });
    }
}

impl<V: Vector, const X: usize, const Y: usize> SimdLayout for Strips<V, X, Y> {
    fn depth(&self) -> usize {
        self.depth
    }

    fn sweep(&mut self, steps: &[Steps]) {
        parallel::each(&mut self.strips, |strip| {
            strip.pass(&self.geometry, steps, Pass::Sweep);
        });
        self.exchange();
    }

    fn measure(&mut self) -> [f64; 4] {
        let steps = [Steps {
            dual: [RESIDUAL_CONSTANT; 2],
            ..Steps::default()
        }];
        let squares = parallel::update(&mut self.strips, 1, 1, &|_, strip| {
            strip[0].pass(&self.geometry, &steps, Pass::Measure)
        });
        squares.map(|square| square * self.geometry.units.scale.powi(2))
    }

    fn set_gradient(&mut self, lines: &[Vec<f64>], descents: &mut [Vec<f32>]) {
        self.with_planes(descents, &|geometry, strip, descents| {
            let runs = (lines[strip.held.clone()].iter())
                .flat_map(|line| line.chunks(geometry.domain.width()));
            let (unit, mut scaled) = (-geometry.units.scale.recip(), Vec::new());
            for (packs, run) in strip.packs.chunks_mut(geometry.length).zip(runs) {
                scaled.clear();
                scaled.extend(run.iter().map(|slope| unit * slope));
                gather(packs, |pack| &mut pack.data, &scaled);
            }
            descents.iter_mut().for_each(|plane| plane.fill(0.0));
            (strip.own.clone()).for_each(|line| strip.exchange_descent(geometry, line, descents));
        });
    }

    fn follow(&mut self, steps: Steps, increment: &[Vec<f32>], planes: &mut [Vec<f32>]) {
        self.with_planes(planes, &|geometry, strip, planes| {
            strip.pass(geometry, &[steps], Pass::Follow(increment, planes));
        });
        self.exchange();
        // The negative gradient on a strip's first wavefront needs its neighbour's new λ.
        let owns = self.strips.iter().map(|strip| strip.own.clone());
        let pieces = parallel::split_lines(planes, self.geometry.domain.width(), owns);
        for (strip, (own, mut planes)) in self.strips.iter_mut().zip(pieces) {
            for line in own.take(self.geometry.wavefront) {
                strip.exchange_descent(&self.geometry, line, &mut planes);
            }
        }
    }
}
