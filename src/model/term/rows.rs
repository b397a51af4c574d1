//! What a term acts on. The assembled matrices and the certificate both follow these tables.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::model::domain::Domain;

/// One unknown of a sample, or its forward difference, times a factor.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    /// 0 for u, 1 + i for the component of w along axis i.
    pub unknown: usize,
    /// The axis of the difference, which is zero at the last pixel along it.
    pub axis: Option<usize>,
    pub factor: f64,
}

#[derive(Clone, Debug)]
pub enum Rows {
    /// For each sample the same components, each a sum of taps.
    Stencil(Vec<Vec<Tap>>),
    /// Ku, for each channel.
    Operator,
}

impl Tap {
    fn value(unknown: usize, factor: f64) -> Self {
        Self {
            unknown,
            axis: None,
            factor,
        }
    }

    /// ∂ of an unknown along an axis.
    pub fn derivative(domain: &Domain, unknown: usize, axis: usize, factor: f64) -> Self {
        Self {
            unknown,
            axis: Some(axis),
            factor: factor * domain.gain(axis),
        }
    }
}

impl Rows {
    /// u.
    pub fn image() -> Self {
        Self::Stencil(vec![vec![Tap::value(0, 1.0)]])
    }

    /// ∇u.
    pub fn gradient(domain: &Domain) -> Self {
        let component = |axis| vec![Tap::derivative(domain, 0, axis, 1.0)];
        Self::Stencil(domain.axes().map(component).collect())
    }

    /// ∇u − w.
    pub fn first_order(domain: &Domain) -> Self {
        let component = |axis| {
            vec![
                Tap::derivative(domain, 0, axis, 1.0),
                Tap::value(1 + axis, -1.0),
            ]
        };
        Self::Stencil(domain.axes().map(component).collect())
    }

    /// Ew, with the mixed components ½(∂ᵢwⱼ + ∂ⱼwᵢ) times √2.
    pub fn second_order(domain: &Domain) -> Self {
        let component = |&(i, j): &(usize, usize)| match i == j {
            true => vec![Tap::derivative(domain, 1 + i, i, 1.0)],
            false => vec![
                Tap::derivative(domain, 1 + i, j, FRAC_1_SQRT_2),
                Tap::derivative(domain, 1 + j, i, FRAC_1_SQRT_2),
            ],
        };
        Self::Stencil(domain.axis_pairs().iter().map(component).collect())
    }

    /// Whether the rows are u itself.
    pub fn is_image(&self) -> bool {
        matches!(self.stencil(), [taps] if matches!(taps[..], [Tap { unknown: 0, axis: None, .. }]))
    }

    /// The taps of each component; none for the rows of K.
    pub fn stencil(&self) -> &[Vec<Tap>] {
        match self {
            Self::Stencil(components) => components,
            Self::Operator => &[],
        }
    }
}
