//! The coefficients of one sweep.

/// ```text
/// d = −T (Ax − b + Bᵀy)     x̄ = x + (1 + θ) d     x += ρ d     y += ρ (P(y + Σ B x̄) − y)
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    /// T, for u and for w. Where u steps in a metric, its entry is the τ that the metric replaces.
    pub primal: [f64; 2],
    /// Σ, for λ and for μ.
    pub dual: [f64; 2],
    /// θ.
    pub extrapolation: f64,
    /// ρ.
    pub relaxation: f64,
}
