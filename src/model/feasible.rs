//! Variables as they are judged and returned: u within its bounds, and each multiplier feasible.

use super::Model;
use super::term::{LineSpan, Term};
use super::variables::{Layout, PlaneSet, Variable, Variables};

/// A view that projects each line as it is read, and holds just the variables of one model.
pub struct Feasible<V> {
    base: V,
    /// The multipliers that `base` lacks.
    added: PlaneSet,
    terms: Vec<Term>,
    layout: Layout,
}

impl<V> Feasible<V> {
    pub fn new(model: &Model, base: V) -> Self {
        Self {
            base,
            added: PlaneSet::default(),
            terms: model.terms.clone(),
            layout: model.layout,
        }
    }

    pub fn add(&mut self, variable: Variable, planes: Vec<Vec<f64>>) {
        self.added.insert(variable, planes);
    }

    pub fn into_base(self) -> V {
        self.base
    }

    /// The same view of the same values, held in another way.
    pub fn map<W>(self, convert: impl FnOnce(V) -> W) -> Feasible<W> {
        Feasible {
            base: convert(self.base),
            added: self.added,
            terms: self.terms,
            layout: self.layout,
        }
    }

    fn term(&self, multiplier: Variable) -> Option<&Term> {
        self.terms.iter().find(|term| term.multiplier == multiplier)
    }
}

impl<V: Variables> Variables for Feasible<V> {
    fn holds(&self, variable: Variable) -> bool {
        match self.term(variable) {
            Some(term) => term.penalty.couples() || (&self.added, &self.base).holds(variable),
            None => !variable.is_multiplier(),
        }
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        if !self.holds(variable) {
            return out.fill(0.0);
        }
        (&self.added, &self.base).read(variable, line, out);
        let width = self.layout.domain_of(variable).width();
        let place = LineSpan::new(line, width);
        if let Some(term) = self.term(variable) {
            term.penalty.project_line(place, out);
        } else if variable == Variable::U {
            let on_image = self.terms.iter().filter(|term| term.rows.is_image());
            on_image.for_each(|term| term.penalty.confine_line(place, out));
        }
    }
}
