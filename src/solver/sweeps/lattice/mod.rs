//! The variables in the layout of the sweeps: bands of lines, in the lanes of vectors.

mod band;
mod bands;
mod geometry;
mod image_step;
mod kernel;
mod transfer;
mod vector;

use bands::Bands;
use vector::Vector;

use super::path::Path;
use super::steps::Steps;
use crate::model::{Model, Variables};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    /// Single precision for the distance from the start. Only for [`Path::Plain`].
    Anchored,
    Double,
}

/// The operations on a lattice, whatever its vector type and its dimensions. It holds u, w, λ and μ.
pub trait Lattice: Variables {
    /// The most sweeps in one pass.
    fn depth(&self) -> usize;

    /// One sweep for each of `steps`, on a path without a metric.
    fn sweep(&mut self, steps: &[Steps]);

    /// The squares of res(u), res(w), res(λ) and res(μ) in its own precision: a guide, not a certificate.
    fn measure(&mut self) -> [f64; 4];

    /// Takes in each line of the gradient in u of all that is not the regularizer, and writes the
    /// whole force on u to the plane of each channel. Such planes are over ‖K‖² times the contrast.
    fn set_gradient(&mut self, lines: &[Vec<f64>], forces: &mut [Vec<f32>]);

    /// A sweep with this increment of u, over the contrast. `planes` come with the change in that
    /// gradient, and leave with the new force.
    fn follow(&mut self, steps: Steps, increment: &[Vec<f32>], planes: &mut [Vec<f32>]);
}

/// The lattice for the widest vectors that `arch` has.
pub fn lattice(
    arch: pulp::Arch,
    (model, path): (&Model, Path),
    start: &dyn Variables,
    precision: Precision,
) -> Box<dyn Lattice> {
    #[cfg(target_arch = "x86_64")]
    use {
        pulp::Arch::{V3, V4},
        vector::x86,
    };
    fn of<V: Vector>(zero: V, begin: bands::Begin<'_>) -> Box<dyn Lattice> {
        match begin.model.layout.domain.dimensions() {
            2 => Box::new(Bands::<V, 3, 5>::new(zero, begin)),
            _ => Box::new(Bands::<V, 4, 9>::new(zero, begin)),
        }
    }
    let begin = bands::Begin {
        model,
        path,
        start,
        anchored: precision == Precision::Anchored,
    };
    match (arch, precision == Precision::Double) {
        #[cfg(target_arch = "x86_64")]
        (V4(isa), false) => of(x86::Avx512Single::zero(isa), begin),
        #[cfg(target_arch = "x86_64")]
        (V4(isa), true) => of(x86::Avx512Double::zero(isa), begin),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), false) => of(x86::Avx2Single::zero(isa), begin),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), true) => of(x86::Avx2Double::zero(isa), begin),
        (_, false) => of(vector::PortableSingle::zero(pulp::Scalar), begin),
        (_, true) => of(vector::PortableDouble::zero(pulp::Scalar), begin),
    }
}
