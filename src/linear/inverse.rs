//! What the Krylov methods ask of a preconditioner or a complete factorization.

use super::limits::{Attempt, Limits};
use super::{Matrix, Statistics};

/// An approximate inverse `M⁻¹` of a sequence of matrices that share one pattern: a
/// [`Preconditioner`](super::Preconditioner) that keeps to [`Limits`].
pub trait Inverse: Send {
    /// Orders, analyses the pattern and allocates.
    fn analyse(&mut self, _matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        Ok(())
    }

    /// Takes in new values. After a failure, [`apply`](Self::apply) must not be called.
    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt;

    /// Overwrites `out` with `M⁻¹ residual`.
    fn apply(&mut self, residual: &[f64], out: &mut [f64]);

    /// Whether `M` is symmetric whenever the matrix is.
    fn is_symmetric(&self) -> bool {
        true
    }

    fn statistics(&self) -> Statistics;

    /// The options of the last factorization, as in a spec, where they change during a solve.
    fn options(&self) -> Option<String> {
        None
    }

    /// The nanoseconds of the last factorization, by count, where they depend on the values.
    fn work(&self) -> f64 {
        0.0
    }

    /// Hears how many nanoseconds the iterations took, by count, and may shift work between them
    /// and the next factorization.
    fn adapt(&mut self, _iterations: f64) {}

    /// Chooses stronger settings for the next analysis, if any fit, and describes them.
    fn strengthen(&mut self, _limits: Limits<'_>) -> Option<String> {
        None
    }
}
