//! What the solver asks of an operator.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;

use crate::Result;
use crate::parallel::combine;
use crate::sparse::Csr;

pub trait Mapping: Any + Debug + Send + Sync {
    fn action(&self) -> Box<dyn Action<f64> + '_>;

    /// `factor · K` in single precision, for increments, whose rounding does not add up.
    fn single_action(&self, factor: f64) -> Box<dyn Action<f32> + '_> {
        Box::new(Rounded {
            exact: self.action(),
            factor,
            planes: Default::default(),
        })
    }

    /// K itself, which Newton's method needs.
    fn matrix(&self) -> Option<Cow<'_, Csr>>;

    fn footprint(&self) -> Footprint;

    /// ‖K‖², or a close bound on it, where that is known without iterating.
    fn norm_squared(&self) -> Option<f64> {
        None
    }

    fn is_identity(&self) -> bool {
        false
    }

    /// The same operator on images and data whose x axis has changed places with `axis`.
    fn swapped(&self, _axis: usize) -> Option<Box<dyn Mapping>> {
        None
    }
}

/// An operator with the work space to apply it.
pub trait Action<T>: Send + Sync {
    /// `out = K image`.
    fn apply(&mut self, image: &[T], out: &mut [T]) -> Result<()>;
    /// `out = Kᵀ data`.
    fn adjoint(&mut self, data: &[T], out: &mut [T]) -> Result<()>;
}

/// How KᵀK couples pixels, and what K costs.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Whether there is a [`matrix`](Mapping::matrix).
    pub has_matrix: bool,
    /// Whether KᵀK is a projection on small blocks of pixels, which no transform makes diagonal.
    pub is_block_diagonal: bool,
    /// The entries in a row of KᵀK.
    pub entries: f64,
    /// The width in pixels of a strip that separates the graph of KᵀK.
    pub reach: f64,
    /// The entries of K for each pixel.
    pub taps: f64,
    /// The root mean square of the norms of K's columns.
    pub column_norm: f64,
    /// The nanoseconds for each pixel that one reference core takes to apply K and Kᵀ.
    pub work: f64,
    /// The work space of an [`Action`], in numbers for each pixel.
    pub scratch: f64,
}

impl Footprint {
    /// That of K = I.
    pub const DIAGONAL: Self = Self {
        has_matrix: true,
        is_block_diagonal: true,
        entries: 1.0,
        reach: 1.0,
        taps: 1.0,
        column_norm: 1.0,
        work: 1.0,
        scratch: 0.0,
    };
}

struct Rounded<'a> {
    exact: Box<dyn Action<f64> + 'a>,
    factor: f64,
    planes: [Vec<f64>; 2],
}

impl Rounded<'_> {
    fn run(&mut self, source: &[f32], out: &mut [f32], adjoint: bool) -> Result<()> {
        let ([image, data], factor) = (&mut self.planes, self.factor);
        let (from, to) = if adjoint {
            (data, image)
        } else {
            (image, data)
        };
        from.resize(source.len(), 0.0);
        to.resize(out.len(), 0.0);
        combine(from, source, |_, value| value.into());
        match adjoint {
            true => self.exact.adjoint(from, to)?,
            false => self.exact.apply(from, to)?,
        }
        combine(out, to, |_, value| (factor * value) as f32);
        Ok(())
    }
}

impl Action<f32> for Rounded<'_> {
    fn apply(&mut self, image: &[f32], out: &mut [f32]) -> Result<()> {
        self.run(image, out, false)
    }

    fn adjoint(&mut self, data: &[f32], out: &mut [f32]) -> Result<()> {
        self.run(data, out, true)
    }
}
