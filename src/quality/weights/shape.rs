//! The ratio α₀/α₁ and the Tikhonov weight a, for each kind of subject.

/// All are fitted on the pictures of `docs/weights.md`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// α₁ over that of the usual shape, for about as much smoothing.
    pub factor: f64,
    /// α₀ over α₁.
    pub alpha_ratio: f64,
    /// `None` for the default.
    pub tikhonov: Option<f64>,
}

impl Shape {
    pub const USUAL: Self = Self {
        factor: 1.0,
        alpha_ratio: 2.0,
        tikhonov: None,
    };
    /// For a subject without sharp edges, such as a microscope shows.
    pub const SMOOTH: Self = Self {
        factor: 1.4,
        alpha_ratio: 0.5,
        tikhonov: Some(0.0),
    };
    /// For such a subject under a blur. There a weight a of 0 gains nothing and takes three times the sweeps.
    pub const SMOOTH_AND_BLURRED: Self = Self {
        tikhonov: Some(0.1),
        ..Self::SMOOTH
    };
    /// For a camera's picture, whose edges the demosaicing has softened.
    pub const CAMERA: Self = Self {
        factor: 1.05,
        alpha_ratio: 1.3,
        tikhonov: Some(0.3),
    };
}
