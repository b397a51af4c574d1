//! The primal-dual gap where K = I. For another K the dual needs (KᵀK)⁻¹.
//!
//! It is a sum of terms that are not negative. With h the data term within the bounds, and the
//! negative gradient g = −(∇ᵀλ + ν∇ᵀ∇u):
//!
//! ```text
//! gap = h(u) + h*(g) − g·u  +  ‖aw + Eᵀμ − λ‖²/2a  +  Σ_g (α_g |(Bx)_g| − y_g·(Bx)_g)
//! ```
//!
//! Where the dual point is not feasible, all of it is shrunk by a factor t until it is.

use super::line::{Line, scan};
use super::stencil::{Facing, LineWindow};
use crate::model::Model;
use crate::model::term::loss::{Loss, with_loss};
use crate::model::variables::{Variable, Variables};
use crate::parallel::dot;

/// Keeps rounding from moving a scaled g back out of the domain of the conjugate.
const INSIDE: f64 = 1.0 - 1e-14;

/// The least of the bounds at hand. `own` is the sum of [`own_gap`].
pub fn gap(model: &Model, variables: &dyn Variables, own: f64) -> Option<f64> {
    if !model.operator.is_identity() {
        return None;
    }
    let own = match own.is_finite() {
        true => Some(own),
        false => (model.tikhonov > 0.0).then(|| shrunk_gap(model, variables, false)),
    };
    // As a → 0 the dual needs λ = Eᵀμ.
    let balanced =
        (model.tikhonov < 1.0).then(|| shrunk_gap(model, &Balanced(model, variables), true));
    let gap = own.into_iter().chain(balanced).reduce(f64::min)?;
    gap.is_finite().then_some(gap.max(0.0))
}

/// The gap on a line at the dual point as it is. `penalties` is Σ α|Bx|.
pub fn own_gap(model: &Model, line: &Line<'_>, penalties: f64) -> f64 {
    match model.tikhonov > 0.0 {
        true => line_gap(model, line, penalties, 1.0, false),
        false => f64::INFINITY,
    }
}

fn shrunk_gap(model: &Model, variables: &dyn Variables, balanced: bool) -> f64 {
    let factors = scan(model, model.regularizer(), variables, &|line| {
        let (place, mut factor) = (line.place(), 1.0_f64);
        with_loss!(model.data.loss, L => model.data.for_line::<L>(place, line.of_u.len(), |at, datum, _| {
            // A bound takes up any negative gradient towards it.
            let (descent, (low, high)) = (-line.of_u[at], L::slopes(datum));
            if descent > high && model.bounds.1 == f64::INFINITY {
                factor = factor.min(INSIDE * high / descent);
            } else if descent < low && model.bounds.0 == f64::NEG_INFINITY {
                factor = factor.min(INSIDE * low / descent);
            }
        }));
        factor.min(model.alpha1.feasible_factor(place, &line.terms[0].y.here))
    });
    // With a factor of 0 the gap is the objective, which says nothing.
    let factor = factors.fold(1.0, f64::min);
    if factor <= 0.0 && !model.sees_every_pixel() {
        return f64::INFINITY;
    }
    let gaps = scan(model, model.regularizer(), variables, &|line| {
        let terms = line.terms.iter();
        let penalties = terms.map(|own| own.term.penalty.line_value(line.place(), &own.rows));
        line_gap(model, line, penalties.sum(), factor, balanced)
    });
    gaps.sum()
}

fn line_gap(model: &Model, line: &Line<'_>, penalties: f64, t: f64, balanced: bool) -> f64 {
    let (u, w, a) = (&line.u.here, &line.w.here, model.tikhonov);
    let pairings: f64 = (line.terms.iter().map(|own| dot(&own.y.here, &own.rows))).sum();
    let of_w = match balanced {
        true => a * dot(w, w),
        false => {
            (w.iter()
                .zip(&line.of_w)
                .map(|(w, rest)| (a * w + t * rest).powi(2)))
            .sum::<f64>()
                / a
        }
    };
    let smoothing = if t < 1.0 {
        line.smoothing_energy()
    } else {
        0.0
    };
    let mut total = penalties - t * pairings + 0.5 * of_w + (1.0 - t).powi(2) * smoothing;
    with_loss!(model.data.loss, L => model.data.for_line::<L>(line.place(), u.len(), |at, datum, offset| {
        let (descent, s) = (-t * line.of_u[at], u[at] - offset);
        let best = L::argument_of_slope(descent, s, datum);
        let best = best.clamp(model.bounds.0 - offset, model.bounds.1 - offset);
        total += match best.is_finite() {
            true => L::value(s, datum) - L::value(best, datum) - descent * (s - best),
            false => f64::INFINITY,
        };
    }));
    total
}

/// The variables with λ = Eᵀμ.
struct Balanced<'a>(&'a Model, &'a dyn Variables);

impl Variables for Balanced<'_> {
    fn holds(&self, variable: Variable) -> bool {
        self.1.holds(variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        let Self(model, variables) = *self;
        if variable != Variable::Lambda {
            return variables.read(variable, line, out);
        }
        let (domain, second_order) = (&model.layout.domain, model.terms[1].rows.stencil());
        let mut mu = LineWindow::new(&model.layout, Variable::Mu, Facing::Before);
        mu.go_to(variables, line);
        out.fill(0.0);
        for index in 0..model.channels.len() * second_order.len() {
            for tap in &second_order[index % second_order.len()] {
                let run = index / second_order.len() * domain.dimensions() + tap.unknown - 1;
                mu.add_adjoint_tap(
                    tap,
                    index,
                    &mut out[run * domain.width()..][..domain.width()],
                );
            }
        }
    }
}
