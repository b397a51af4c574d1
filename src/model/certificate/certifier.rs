//! The residuals and the objective, line by line and term by term.

use super::fit::DataFit;
use super::gap::{gap, own_gap};
use super::line::{Line, TermLine, scan};
use super::residuals::{RESIDUAL_CONSTANT, Residuals, Squares};
use super::stencil::add;
use crate::Result;
use crate::model::Model;
use crate::model::feasible::Feasible;
use crate::model::term::loss::square::Square;
use crate::model::term::{LineSpan, Penalty, Rows, Term};
use crate::model::variables::{PlaneSet, Variable, Variables, read_planes};
use crate::parallel::{self, GRAIN, dot};

/// Judges variables of one model, with its own work space.
pub struct Certifier<'a> {
    pub model: &'a Model,
    /// `None` where K = I.
    fit: Option<DataFit<'a>>,
}

/// The value of the user's objective, and how far it can lie above the least, for each pixel.
pub struct Value {
    pub objective: f64,
    pub gap: Option<f64>,
}

/// ‖y − P(y + 10 Bx)‖² on a line, which uses up Bx.
fn defect(penalty: &dyn Penalty, line: LineSpan, y: &[f64], rows: &mut [f64]) -> f64 {
    penalty.dual_step_line(line, RESIDUAL_CONSTANT, y, rows);
    add(rows, -1.0, y);
    dot(rows, rows)
}

impl<'a> Certifier<'a> {
    pub fn new(model: &'a Model) -> Self {
        let fit = (!model.operator.is_identity()).then(|| DataFit::new(model));
        Self { model, fit }
    }

    /// Each line of the u part of `Ax − b + Bᵀy`, without ∇ᵀλ.
    pub fn data_gradient(&mut self, variables: &dyn Variables) -> Result<Vec<Vec<f64>>> {
        let terms = self.model.pointwise_terms();
        let lines = self.scan_gradient(terms, variables, &|line| line.of_u.clone())?;
        Ok(lines.collect())
    }

    /// Ku for each channel at the variables last seen, where K is not the identity.
    pub fn predicted(&self) -> Option<&Vec<Vec<f64>>> {
        self.fit.as_ref().map(|fit| &fit.predicted)
    }

    /// Calls `visit` on each line, whose `of_u` and `of_w` are `Ax − b + Bᵀy` for these terms and K.
    fn scan_gradient<R: Send>(
        &mut self,
        terms: &[Term],
        variables: &dyn Variables,
        visit: &(dyn Fn(&mut Line<'_>) -> R + Sync),
    ) -> Result<impl Iterator<Item = R> + use<R>> {
        let model = self.model;
        if let Some(fit) = &mut self.fit {
            fit.evaluate(variables)?;
        }
        let gradients = self.fit.as_ref().map(|fit| &fit.gradient);
        Ok(scan(model, terms, variables, &|line| {
            let (place, u, of_u) = (line.place(), &line.u.here, &mut line.of_u);
            if let Some(gradients) = gradients {
                for (run, plane) in of_u.chunks_mut(place.width).zip(gradients) {
                    add(run, 1.0, &plane[place.first..]);
                }
            } else if model.is_least_squares() {
                model
                    .data
                    .for_line::<Square>(place, u.len(), |at, datum, offset| {
                        of_u[at] += datum.weight * (u[at] - offset);
                    });
            }
            add(&mut line.of_w, model.tikhonov, &line.w.here);
            visit(line)
        }))
    }

    /// Adds `visit(line, its place, Ku on it)` over the lines of the data, where K is not the identity.
    fn sum_over_data(&self, visit: &DataVisitor<'_>) -> f64 {
        let layout = self.model.layout;
        let Some(predicted) = self.predicted() else {
            return 0.0;
        };
        let (length, width) = (
            layout.line_length(Variable::Data),
            layout.data_domain.width(),
        );
        let [total] = parallel::sum(0..layout.data_domain.lines(), GRAIN / length, &|lines| {
            let mut rows = vec![0.0; length];
            let term = |line| {
                read_planes(predicted, line, &mut rows);
                visit(line, LineSpan::new(line, width), &mut rows)
            };
            [lines.map(term).sum()]
        });
        total
    }

    pub fn residuals(&mut self, variables: &dyn Variables) -> Result<Residuals> {
        let model = self.model;
        let lines = self.scan_gradient(&model.terms, variables, &|line| {
            let (mut squares, place) = (Squares::default(), line.place());
            squares[Variable::U as usize] = dot(&line.of_u, &line.of_u);
            squares[Variable::W as usize] = dot(&line.of_w, &line.of_w);
            for TermLine { term, y, rows } in &mut line.terms {
                squares[term.multiplier as usize] = defect(&*term.penalty, place, &y.here, rows);
            }
            squares
        })?;
        let mut squares = lines.fold(Squares::default(), parallel::add);
        for term in (model.terms.iter()).filter(|term| matches!(term.rows, Rows::Operator)) {
            squares[term.multiplier as usize] = self.sum_over_data(&|line, place, rows| {
                let mut y = vec![0.0; rows.len()];
                variables.read(term.multiplier, line, &mut y);
                defect(&*term.penalty, place, &y, rows)
            });
        }
        Ok(Residuals::from_squares(squares, model.data_norm()))
    }

    /// For feasible variables.
    pub fn value(&mut self, variables: &dyn Variables) -> Result<Value> {
        let model = self.model;
        if let Some(fit) = &mut self.fit {
            fit.predict(variables)?;
        }
        let fit = self.sum_over_data(&|_, place, rows| model.data.line_value(place, rows));
        let lines = scan(model, model.regularizer(), variables, &|line| {
            let (place, w) = (line.place(), &line.w.here);
            let penalty = |own: &TermLine<'_>| own.term.penalty.line_value(place, &own.rows);
            let penalties: f64 = line.terms.iter().map(penalty).sum();
            let smooth = line.smoothing_energy() + 0.5 * model.tikhonov * dot(w, w);
            match model.operator.is_identity() {
                true => [
                    smooth + penalties + model.data.line_value(place, &line.u.here),
                    own_gap(model, line, penalties),
                ],
                false => [smooth + penalties, f64::INFINITY],
            }
        });
        let [objective, own] = lines.fold([fit, 0.0], parallel::add);
        Ok(Value {
            objective: model.unit * objective,
            gap: gap(model, variables, own).map(|gap| model.unit * gap / model.pixels() as f64),
        })
    }

    /// The variables, made feasible, and with an estimate of each multiplier that they lack.
    pub fn complete<V: Variables>(&mut self, variables: V) -> Result<Feasible<V>> {
        let model = self.model;
        let mut variables = Feasible::new(model, variables);
        for term in model.pointwise_terms() {
            if variables.holds(term.multiplier) {
                continue;
            }
            let layout = &model.layout;
            let width = layout.domain_of(term.multiplier).width();
            let lines: Vec<Vec<f64>> = match &mut self.fit {
                Some(fit) if matches!(term.rows, Rows::Operator) => {
                    fit.predict(&variables)?;
                    let (predicted, zeros) = (&fit.predicted, vec![0.0; layout.channels * width]);
                    parallel::map(layout.data_domain.lines(), |line| {
                        let (mut rows, place) = (zeros.clone(), LineSpan::new(line, width));
                        read_planes(predicted, line, &mut rows);
                        (term.penalty).dual_step_line(place, RESIDUAL_CONSTANT, &zeros, &mut rows);
                        rows
                    })
                }
                // The multiplier that cancels as much of the gradient in u as it can.
                _ => (self.scan_gradient(&model.terms, &variables, &|line| {
                    let (mut y, place) = (line.u.here.clone(), line.place());
                    line.of_u.iter_mut().for_each(|slope| *slope = -*slope);
                    let (descent, sigma) = (&line.of_u, RESIDUAL_CONSTANT);
                    match term.multiplier {
                        Variable::Data => {
                            model
                                .data
                                .share_line(place, sigma, model.bounds, descent, &mut y)
                        }
                        _ => term.penalty.dual_step_line(place, sigma, descent, &mut y),
                    }
                    y
                })?)
                .collect(),
            };
            variables.add(term.multiplier, PlaneSet::planes_of(lines, width));
        }
        Ok(variables)
    }
}

type DataVisitor<'a> = dyn Fn(usize, LineSpan, &mut [f64]) -> f64 + Sync + 'a;
