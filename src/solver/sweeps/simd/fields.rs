//! Converting lines between a model's units and those of a SIMD layout. It is compiled once, not for
//! each vector type.
//!
//! The numbers of a packed pixel are its *fields*: u, w, λ, μ and the data, counted in that order.

use crate::model::loss::{Loss, with_loss};
use crate::model::{Layout, Line, Model, PlaneSet, Variable, Variables};
use crate::solver::path::Path;

pub const HELD: [Variable; 4] = [Variable::U, Variable::W, Variable::Lambda, Variable::Mu];

/// Takes a channel, a field, and its values on one line.
type Store<'a> = &'a mut dyn FnMut(usize, usize, &[f64]);

/// What a SIMD layout is made from.
pub struct LayoutSource<'a> {
    pub model: &'a Model,
    pub path: Path,
    pub start: &'a dyn Variables,
    /// Whether the layout uses defect correction.
    pub corrects: bool,
}

/// A layout holds the variables without the data's offset and at unit contrast, so that single
/// precision goes as far as it can.
pub struct Units {
    layout: Layout,
    pub scale: f64,
    /// For each channel, the u that is held as 0.
    pub levels: Vec<f64>,
    /// Under defect correction, the u and w that are held as 0.
    origin: PlaneSet,
}

impl Units {
    pub fn new(source: &LayoutSource<'_>) -> Self {
        let model = source.model;
        let is_relative = with_loss!(model.data.loss, L => L::IS_RELATIVE);
        // A loss that is not one of u − f needs u from the edge of its domain.
        let levels = model.channels.iter().map(|channel| match source.path {
            _ if source.corrects => 0.0,
            Path::Proximal if !is_relative => model.data.shift,
            _ => channel.level,
        });
        let fixed = &HELD[..if source.corrects { 2 } else { 0 }];
        Self {
            layout: model.layout,
            scale: model.contrast(),
            levels: levels.collect(),
            origin: PlaneSet::copy(source.start, &model.layout, fixed),
        }
    }

    /// The channel, the field and the level of each run in a line of a variable.
    fn runs(&self, variable: Variable) -> impl Iterator<Item = (usize, usize, f64)> {
        let count = |own: &Variable| own.components(&self.layout.domain);
        let first: usize = HELD[..variable as usize].iter().map(count).sum();
        let (count, is_u) = (count(&variable), variable == Variable::U);
        let level = move |channel: usize| if is_u { self.levels[channel] } else { 0.0 };
        (0..self.layout.channels * count)
            .map(move |run| (run / count, first + run % count, level(run / count)))
    }

    /// Stores one line of the start and of the data. `work` is as long as a line of μ.
    pub fn import(&self, source: &LayoutSource<'_>, line: usize, work: &mut [f64], store: Store) {
        let (model, domain, unit) = (source.model, &self.layout.domain, self.scale.recip());
        let wanted = HELD[if source.corrects { 2 } else { 0 }..].iter();
        for &variable in wanted.filter(|&&variable| source.start.holds(variable)) {
            let values = &mut work[..self.layout.line_length(variable)];
            source.start.read(variable, line, values);
            for (run, (channel, field, level)) in
                values.chunks_mut(domain.width()).zip(self.runs(variable))
            {
                run.iter_mut()
                    .for_each(|value| *value = unit * (*value - level));
                store(channel, field, run);
            }
        }
        if matches!(source.path, Path::Metric(_)) {
            return;
        }
        let is_relative = with_loss!(model.data.loss, L => L::IS_RELATIVE);
        let run = &mut work[..domain.width()];
        for (index, channel) in model.channels.iter().enumerate() {
            let level = if is_relative { self.levels[index] } else { 0.0 };
            let data = &channel.samples[line * domain.width()..];
            (run.iter_mut().zip(data)).for_each(|(value, f)| *value = unit * (f - level));
            store(index, domain.unknowns() + domain.multipliers(), run);
        }
    }

    /// Stores b − Ax₀ in the fields of x and Bx₀ in those of y, for the x₀ on this line.
    pub fn import_defect(&self, model: &Model, line: &Line<'_>, store: Store) {
        let (width, unit) = (self.layout.domain.width(), self.scale.recip());
        let mut values = vec![0.0; width];
        for (index, channel) in model.channels.iter().enumerate() {
            let pairs = channel.samples[line.index * width..]
                .iter()
                .zip(line.u.run(index));
            (values.iter_mut().zip(pairs)).for_each(|(value, (f, u))| *value = unit * (f - u));
            store(index, 0, &values);
        }
        let sources = [
            (Variable::W, &line.w.here, -unit * model.tikhonov),
            (Variable::Lambda, &line.terms[0].rows, unit),
            (Variable::Mu, &line.terms[1].rows, unit),
        ];
        for (variable, runs, factor) in sources {
            for (run, (channel, field, _)) in runs.chunks(width).zip(self.runs(variable)) {
                (values.iter_mut().zip(run)).for_each(|(value, own)| *value = factor * own);
                store(channel, field, &values);
            }
        }
    }

    /// [`Variables::read`], where `load(channel, field, out)` fetches a field on this line.
    pub fn export(
        &self,
        variable: Variable,
        line: usize,
        out: &mut [f64],
        load: &dyn Fn(usize, usize, &mut [f64]),
    ) {
        let runs = out.chunks_mut(self.layout.domain.width());
        for (run, (channel, field, level)) in runs.zip(self.runs(variable)) {
            load(channel, field, run);
            run.iter_mut()
                .for_each(|value| *value = level + self.scale * *value);
        }
        if self.origin.holds(variable) {
            let mut origin = vec![0.0; out.len()];
            self.origin.read(variable, line, &mut origin);
            (out.iter_mut().zip(origin)).for_each(|(out, origin)| *out += origin);
        }
    }
}
