//! Everything about one line of an iterate that needs no operator but the differences.

use super::stencil::{Facing, LineWindow, add_laplacian};
use crate::model::Model;
use crate::model::term::{LineSpan, Rows, Tap, Term};
use crate::model::variables::{Variable, Variables};
use crate::parallel::{self, GRAIN, vectorized};

/// Its arrays are laid out as [`Variables::read`] does.
pub struct Line<'a> {
    model: &'a Model,
    variables: &'a dyn Variables,
    pub index: usize,
    pub u: LineWindow,
    pub w: LineWindow,
    /// u again, for ∇ᵀ∇u.
    u_before: Option<LineWindow>,
    pub terms: Vec<TermLine<'a>>,
    /// The u part of `ν∇ᵀ∇u + Bᵀy`, and its w part, with the rows of these terms.
    pub of_u: Vec<f64>,
    pub of_w: Vec<f64>,
}

pub struct TermLine<'a> {
    pub term: &'a Term,
    pub y: LineWindow,
    /// Bx.
    pub rows: Vec<f64>,
}

impl<'a> Line<'a> {
    /// Of `terms`, those with the rows of K are left out.
    pub fn new(model: &'a Model, terms: &'a [Term], variables: &'a dyn Variables) -> Self {
        let layout = &model.layout;
        let zeros = |variable| vec![0.0; layout.line_length(variable)];
        let local = terms.iter().filter(|term| !term.rows.stencil().is_empty());
        let term_line = |term: &'a Term| TermLine {
            term,
            y: LineWindow::new(layout, term.multiplier, Facing::Before),
            rows: zeros(term.multiplier),
        };
        Self {
            model,
            variables,
            index: 0,
            u: LineWindow::new(layout, Variable::U, Facing::After),
            w: LineWindow::new(layout, Variable::W, Facing::After),
            u_before: (model.nu > 0.0)
                .then(|| LineWindow::new(layout, Variable::U, Facing::Before)),
            terms: local.map(term_line).collect(),
            of_u: zeros(Variable::U),
            of_w: zeros(Variable::W),
        }
    }

    pub fn place(&self) -> LineSpan {
        LineSpan::new(self.index, self.model.layout.domain.width())
    }

    pub fn go_to(&mut self, index: usize) {
        self.index = index;
        let multipliers = self.terms.iter_mut().map(|term| &mut term.y);
        let primal = [&mut self.u, &mut self.w].into_iter();
        for window in primal.chain(&mut self.u_before).chain(multipliers) {
            window.go_to(self.variables, index);
        }
        vectorized(
            #[inline(always)]
            || self.differentiate(),
        );
    }

    #[inline(always)]
    fn differentiate(&mut self) {
        let domain = &self.model.layout.domain;
        let (width, dimensions) = (domain.width(), domain.dimensions());
        self.of_u.fill(0.0);
        self.of_w.fill(0.0);
        if let Some(before) = &self.u_before {
            for (channel, out) in self.of_u.chunks_mut(width).enumerate() {
                let beside = |axis| [before, &self.u].map(|side| side.run_beside(axis, channel));
                add_laplacian(domain, self.model.nu, self.u.run(channel), beside, out);
            }
        }
        for TermLine { term, y, rows } in &mut self.terms {
            let stencil = term.rows.stencil();
            rows.fill(0.0);
            for (index, rows) in rows.chunks_mut(width).enumerate() {
                let channel = index / stencil.len();
                for tap in &stencil[index % stencil.len()] {
                    let (primal, gradient, run) = match tap.unknown.checked_sub(1) {
                        None => (&self.u, &mut self.of_u, channel),
                        Some(axis) => (&self.w, &mut self.of_w, channel * dimensions + axis),
                    };
                    primal.add_tap(tap, run, rows);
                    y.add_adjoint_tap(tap, index, &mut gradient[run * width..][..width]);
                }
            }
        }
    }

    /// ν/2 ‖∇u‖² on this line.
    pub fn smoothing_energy(&self) -> f64 {
        let (model, mut total) = (self.model, 0.0);
        if model.nu == 0.0 {
            return total;
        }
        let mut slopes = vec![0.0; self.place().width];
        let gradient = Rows::gradient(&model.layout.domain);
        let taps: Vec<&Tap> = gradient.stencil().iter().flatten().collect();
        for (channel, tap) in
            (0..model.channels.len()).flat_map(|c| taps.iter().map(move |t| (c, t)))
        {
            slopes.fill(0.0);
            self.u.add_tap(tap, channel, &mut slopes);
            total += parallel::dot(&slopes, &slopes);
        }
        0.5 * model.nu * total
    }
}

/// `visit` of each line, in order.
pub fn scan<R: Send>(
    model: &Model,
    terms: &[Term],
    variables: &dyn Variables,
    visit: &(dyn Fn(&mut Line<'_>) -> R + Sync),
) -> impl Iterator<Item = R> + use<R> {
    let lines = model.layout.domain.lines();
    let run = (GRAIN / model.layout.line_length(Variable::U)).max(8);
    let results = parallel::map(lines.div_ceil(run), |task| {
        let mut line = Line::new(model, terms, variables);
        let result = |index| {
            line.go_to(index);
            visit(&mut line)
        };
        let own = task * run..lines.min((task + 1) * run);
        own.map(result).collect::<Vec<_>>()
    });
    results.into_iter().flatten()
}
