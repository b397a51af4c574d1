//! A lattice of one vector type: a band for each thread.

use super::Lattice;
use super::band::{Band, Pass};
use super::geometry::Geometry;
use super::kernel::Cell;
use super::transfer::{gather, scatter};
use super::vector::Vector;
use crate::model::loss::{Loss, with_loss};
use crate::model::{Model, RESIDUAL_CONSTANT, Stored, Variable, Variables};
use crate::parallel;
use crate::solver::sweeps::path::Path;
use crate::solver::sweeps::steps::Steps;

/// A band needs about this many samples to be worth a thread.
const SMALLEST_BAND: usize = 2048;
const HELD: [Variable; 4] = [Variable::U, Variable::W, Variable::Lambda, Variable::Mu];

/// What a lattice is made from.
pub struct Begin<'a> {
    pub model: &'a Model,
    pub path: Path,
    pub start: &'a dyn Variables,
    pub anchored: bool,
}

pub struct Bands<V, const X: usize, const Y: usize> {
    geometry: Geometry<V, X, Y>,
    depth: usize,
    /// The u and w from which anchored cells measure.
    origin: Stored,
    bands: Vec<Band<V, X, Y>>,
}

impl<V: Vector, const X: usize, const Y: usize> Cell<V, X, Y> {
    /// The place of a variable's first component in `x` or `y`.
    fn first(variable: Variable) -> usize {
        match variable {
            Variable::W => 1,
            Variable::Mu => X - 1,
            _ => 0,
        }
    }
}

impl<V: Vector, const X: usize, const Y: usize> Bands<V, X, Y> {
    pub fn new(zero: V, begin: Begin<'_>) -> Self {
        let Begin { model, start, .. } = begin;
        let (mut geometry, mut origin) =
            (Geometry::new(zero, model, begin.path), Stored::default());
        if begin.anchored {
            geometry.anchor(model, start);
            origin = Stored::copy(start, &model.layout, &HELD[..2]);
        }
        let (depth, lines) = (begin.path.depth(&model.layout), geometry.domain.lines());
        // ∇ᵀ∇u reaches one slab further.
        let reach = depth + usize::from(begin.path == Path::Proximal && model.nu > 0.0);
        let halo = reach * geometry.slab;
        let count = rayon::current_num_threads().min(model.samples() / SMALLEST_BAND);
        let count = count.min(lines / (2 * halo)).max(1);
        let band = |index: usize| {
            let own = index * lines / count..(index + 1) * lines / count;
            let mut band = Band::new(&geometry, own, depth, halo);
            let mut values = vec![0.0; model.layout.line_length(Variable::Mu)];
            for (line, cells) in
                (band.held.clone()).zip(band.cells.chunks_mut(geometry.line_cells()))
            {
                import(&geometry, &begin, line, cells, &mut values);
            }
            band
        };
        Self {
            bands: parallel::map(count, band),
            geometry,
            depth,
            origin,
        }
    }

    /// Refreshes each band's copy of its neighbours' lines.
    fn exchange(&mut self) {
        let line_cells = self.geometry.line_cells();
        for index in 1..self.bands.len() {
            let (upper, lower) = self.bands.split_at_mut(index);
            let (upper, lower) = (&mut upper[index - 1], &mut lower[0]);
            let shared = lower.held.start..upper.held.end;
            let boundary = (upper.own.end - shared.start) * line_cells;
            let [in_upper, in_lower] =
                [&upper, &lower].map(|band| band.span(shared.clone(), line_cells));
            let (upper_own, upper_copy) = upper.cells[in_upper].split_at_mut(boundary);
            let (lower_copy, lower_own) = lower.cells[in_lower].split_at_mut(boundary);
            upper_copy.copy_from_slice(lower_own);
            lower_copy.copy_from_slice(upper_own);
        }
    }

    /// Calls `visit` on each band, with its own lines of each plane.
    fn with_planes(&mut self, planes: &mut [Vec<f32>], visit: &BandVisitor<'_, V, X, Y>) {
        let owns = self.bands.iter().map(|band| band.own.clone());
        let pieces = parallel::split_lines(planes, self.geometry.domain.width(), owns);
        let mut tasks: Vec<_> = self.bands.iter_mut().zip(pieces).collect();
        parallel::each(&mut tasks, |(band, own)| {
            visit(&self.geometry, band, &mut own.1)
        });
    }
}

type BandVisitor<'a, V, const X: usize, const Y: usize> =
    dyn Fn(&Geometry<V, X, Y>, &mut Band<V, X, Y>, &mut [&mut [f32]]) + Sync + 'a;

/// Fills the cells of one line, which are zero.
fn import<V: Vector, const X: usize, const Y: usize>(
    geometry: &Geometry<V, X, Y>,
    begin: &Begin<'_>,
    line: usize,
    cells: &mut [Cell<V, X, Y>],
    values: &mut [f64],
) {
    let (model, unit, width) = (begin.model, geometry.scale.recip(), geometry.domain.width());
    let wanted = HELD[if begin.anchored { 2 } else { 0 }..].iter();
    for &variable in wanted.filter(|&&variable| begin.start.holds(variable)) {
        let values = &mut values[..model.layout.line_length(variable)];
        begin.start.read(variable, line, values);
        let channels = values.chunks(values.len() / geometry.channels);
        for ((cells, runs), level) in
            (cells.chunks_mut(geometry.length).zip(channels)).zip(&geometry.levels)
        {
            let level = if variable == Variable::U { *level } else { 0.0 };
            let convert = |value: f64| unit * (value - level);
            for (k, run) in (Cell::<V, X, Y>::first(variable)..).zip(runs.chunks(width)) {
                match variable.is_multiplier() {
                    true => gather(cells, |cell| &mut cell.y[k], run, convert),
                    false => gather(cells, |cell| &mut cell.x[k], run, convert),
                }
            }
        }
    }
    if matches!(begin.path, Path::Metric(_)) {
        return;
    }
    let is_relative = with_loss!(model.data.loss, L => L::IS_RELATIVE);
    for (channel, cells) in cells.chunks_mut(geometry.length).enumerate() {
        let f = &model.channels[channel].samples[line * width..][..width];
        let level = if is_relative {
            geometry.levels[channel]
        } else {
            0.0
        };
        gather(cells, |cell| &mut cell.data, f, |f| unit * (f - level));
    }
}

impl<V: Vector, const X: usize, const Y: usize> Variables for Bands<V, X, Y> {
    fn holds(&self, variable: Variable) -> bool {
        HELD.contains(&variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        if !self.holds(variable) {
            return out.fill(0.0);
        }
        let geometry = &self.geometry;
        let band = &self.bands[self.bands.partition_point(|band| band.own.end <= line)];
        let cells =
            band.cells[band.span(line..line + 1, geometry.line_cells())].chunks(geometry.length);
        let channels = out.chunks_mut(out.len() / geometry.channels);
        for ((cells, runs), level) in cells.zip(channels).zip(&geometry.levels) {
            let (scale, level) = (
                geometry.scale,
                if variable == Variable::U { *level } else { 0.0 },
            );
            let convert = |value: f64| level + scale * value;
            let runs = runs.chunks_mut(geometry.domain.width());
            for (k, run) in (Cell::<V, X, Y>::first(variable)..).zip(runs) {
                match variable.is_multiplier() {
                    true => scatter(cells, |cell| &cell.y[k], run, convert),
                    false => scatter(cells, |cell| &cell.x[k], run, convert),
                }
            }
        }
        if self.origin.holds(variable) {
            let mut origin = vec![0.0; out.len()];
            self.origin.read(variable, line, &mut origin);
            (out.iter_mut().zip(origin)).for_each(|(out, origin)| *out += origin);
        }
    }
}

impl<V: Vector, const X: usize, const Y: usize> Lattice for Bands<V, X, Y> {
    fn depth(&self) -> usize {
        self.depth
    }

    fn sweep(&mut self, steps: &[Steps]) {
        parallel::each(&mut self.bands, |band| {
            band.pass(&self.geometry, steps, Pass::Sweep);
        });
        self.exchange();
    }

    fn measure(&mut self) -> [f64; 4] {
        let steps = [Steps {
            dual: [RESIDUAL_CONSTANT; 2],
            ..Steps::default()
        }];
        let squares = parallel::update(&mut self.bands, 1, 1, &|_, band| {
            band[0].pass(&self.geometry, &steps, Pass::Measure)
        });
        squares.map(|square| square * self.geometry.scale.powi(2))
    }

    fn set_gradient(&mut self, lines: &[Vec<f64>], forces: &mut [Vec<f32>]) {
        self.with_planes(forces, &|geometry, band, forces| {
            let runs = (lines[band.held.clone()].iter())
                .flat_map(|line| line.chunks(geometry.domain.width()));
            let unit = -geometry.scale.recip();
            for (cells, run) in band.cells.chunks_mut(geometry.length).zip(runs) {
                gather(cells, |cell| &mut cell.data, run, |slope| unit * slope);
            }
            forces.iter_mut().for_each(|plane| plane.fill(0.0));
            (band.own.clone()).for_each(|line| band.exchange_force(geometry, line, forces));
        });
    }

    fn follow(&mut self, steps: Steps, increment: &[Vec<f32>], planes: &mut [Vec<f32>]) {
        self.with_planes(planes, &|geometry, band, planes| {
            band.pass(geometry, &[steps], Pass::Follow(increment, planes));
        });
        self.exchange();
        // The force on a band's first slab needs its neighbour's new λ.
        let owns = self.bands.iter().map(|band| band.own.clone());
        let pieces = parallel::split_lines(planes, self.geometry.domain.width(), owns);
        for (band, (own, mut planes)) in self.bands.iter_mut().zip(pieces) {
            for line in own.take(self.geometry.slab) {
                band.exchange_force(&self.geometry, line, &mut planes);
            }
        }
    }
}
