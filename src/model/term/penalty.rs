//! What the solver needs to know of a convex function φ of some rows of B.
//!
//! P is the prox of σφ*, taken at z = y + σ(Bx − offset). A *group* is the rows that φ does not
//! treat apart. Methods on a *line* take it as [`Variables`](crate::model::Variables) gives it.

/// Where a line lies: the number of its first pixel, and its width.
#[derive(Clone, Copy)]
pub struct LineSpan {
    pub first: usize,
    pub width: usize,
}

impl LineSpan {
    pub fn new(line: usize, width: usize) -> Self {
        let first = line * width;
        Self { first, width }
    }
}

/// The generalised Jacobian of one group: its block `W = identity · I − rank_one · p zᵀ`.
#[derive(Clone, Copy, Default)]
pub struct Jacobian {
    pub identity: f64,
    pub rank_one: f64,
}

pub trait Penalty: Send + Sync {
    /// Whether a group is all rows of a pixel, and not a single row.
    fn couples(&self) -> bool;

    /// Where φ has its kink or its edge. Holding z relative to it keeps σ · offset from rounding z.
    fn offset(&self, _group: usize) -> f64 {
        0.0
    }

    /// Replaces z by P(z).
    fn prox_conjugate(&self, group: usize, sigma: f64, z: &mut [f64]);

    /// Moves a multiplier to the nearest point at which φ* is finite.
    fn project(&self, group: usize, y: &mut [f64]);

    /// The primal-dual linearization of P at z, for the dual iterate p.
    fn jacobian(&self, group: usize, sigma: f64, z: &[f64], p: &[f64]) -> Jacobian;

    /// The Bregman distance from z to `moved`, of the function whose gradient is P.
    fn bregman(&self, group: usize, sigma: f64, z: &[f64], moved: &[f64]) -> f64;

    /// The factor on `p − P(z)` in the paper's residual of the dual equations.
    fn dual_scale(&self, _group: usize, _z: &[f64]) -> f64 {
        1.0
    }

    /// Σ φ(Bx) over a line. A constraint counts as met.
    fn line_value(&self, line: LineSpan, rows: &[f64]) -> f64;

    /// [`project`](Self::project) on a line.
    fn project_line(&self, line: LineSpan, y: &mut [f64]);

    /// Moves Bx on a line to the nearest point at which φ is finite.
    fn confine_line(&self, _line: LineSpan, _rows: &mut [f64]) {}

    /// Replaces Bx on a line by `P(y + σ(Bx − offset))`.
    fn dual_step_line(&self, line: LineSpan, sigma: f64, y: &[f64], rows: &mut [f64]);
}
