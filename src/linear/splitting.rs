//! The parts of a Newton matrix, for a preconditioner that uses its structure.

use std::ops::Range;
use std::sync::Arc;

use crate::sparse::Csr;

/// The matrices in `S = A + BᵀWB`, and the active set from which W comes.
///
/// A Newton system has one wherever your own code sees it: in
/// [`Session::on_system`](crate::Session::on_system), and in a solver or preconditioner of yours.
/// `docs/method.md` has the formulas.
#[derive(Clone, Debug)]
pub struct Splitting {
    pub(crate) a: Csr,
    /// All systems of a solve share it.
    pub(crate) b: Arc<Csr>,
    pub(crate) w: Csr,
    pub(crate) active: Vec<bool>,
    pub(crate) terms: Vec<(&'static str, Range<usize>)>,
    pub(crate) sigma: f64,
}

impl Splitting {
    /// A: the quadratic part of the objective, with the small diagonal that keeps S definite.
    pub fn a(&self) -> sprs::CsMatViewI<'_, f64, u32, usize> {
        self.a.view()
    }

    /// B: the rows of all [`terms`](Self::terms).
    pub fn b(&self) -> sprs::CsMatViewI<'_, f64, u32, usize> {
        self.b.view()
    }

    /// W: block diagonal, with a block for each group of rows that is projected together.
    pub fn w(&self) -> sprs::CsMatViewI<'_, f64, u32, usize> {
        self.w.view()
    }

    /// For each row of B, whether the projection moves its group. Where it does not, the group's
    /// block of W is a multiple of the identity of the size of σ.
    pub fn active(&self) -> &[bool] {
        &self.active
    }

    /// The name of each term's multiplier, and its rows of B: `lambda` for ∇u − w, `mu` for Ew, and
    /// where the model has them `data`, `min` and `max`. Rows run by pixel, channel and component.
    pub fn terms(&self) -> impl Iterator<Item = (&'static str, Range<usize>)> + '_ {
        self.terms.iter().cloned()
    }

    /// The penalty σ.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }
}
