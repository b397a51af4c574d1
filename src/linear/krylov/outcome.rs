//! How a linear solve ended.

/// How a linear solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LinearStatus {
    /// The recomputed residual is within the tolerance.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// A recurrence divided by zero or overflowed, and a restart did not help.
    Breakdown,
    /// A whole cycle left the true residual where it was.
    Stagnated,
    /// A direct solve found the matrix singular to working precision.
    Singular,
    /// The preconditioner could not be built.
    SetupFailed,
    /// The solver does not apply to this matrix, or would not fit in memory.
    Refused,
    /// The caller or a time limit stopped the solve.
    Stopped,
    /// A caller's [own solver](crate::LinearSolver::function) stayed far from the tolerance.
    StoppedShort,
}

impl std::fmt::Display for LinearStatus {
    /// The name that reports use.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}

/// The end of a linear solve.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub status: LinearStatus,
    pub iterations: usize,
    /// ‖b − Sx‖ / ‖b‖, recomputed.
    pub residual: f64,
}
