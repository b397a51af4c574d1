//! The variables in the layout of the sweeps: strips of lines, in the lanes of vectors.

mod fields;
mod geometry;
mod image_step;
mod kernel;
mod strip;
mod strips;
mod transfer;
mod vector;

use fields::LayoutSource;
use strips::Strips;
use vector::Vector;

use super::steps::Steps;
use crate::model::{Model, Variables};
use crate::solver::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    /// Single precision for the distance from the start. Only for [`Path::Plain`].
    DefectCorrection,
    Double,
}

/// The operations on a SIMD layout, whatever its vector type and its dimensions. It holds u, w, λ and μ.
pub trait SimdLayout: Variables {
    /// The most sweeps in one pass.
    fn depth(&self) -> usize;

    /// One sweep for each of `steps`, on a path without a metric.
    fn sweep(&mut self, steps: &[Steps]);

    /// The squares of res(u), res(w), res(λ) and res(μ) in its own precision: a guide, not a certificate.
    fn measure(&mut self) -> [f64; 4];

    /// Takes in each line of the gradient in u of all that is not the regularizer, and writes the
    /// whole negative gradient on u to the plane of each channel. Such planes are over ‖K‖² times the contrast.
    fn set_gradient(&mut self, lines: &[Vec<f64>], descents: &mut [Vec<f32>]);

    /// A sweep with this increment of u, over the contrast. `planes` come with the change in that
    /// gradient, and leave with the new negative gradient.
    fn follow(&mut self, steps: Steps, increment: &[Vec<f32>], planes: &mut [Vec<f32>]);
}

/// The SIMD layout for the widest vectors that `arch` has.
pub fn new(
    arch: pulp::Arch,
    model: &Model,
    path: Path,
    start: &dyn Variables,
    precision: Precision,
) -> Box<dyn SimdLayout> {
    #[cfg(target_arch = "x86_64")]
    use {
        pulp::Arch::{V3, V4},
        vector::x86,
    };
    fn of<V: Vector>(zero: V, source: LayoutSource<'_>) -> Box<dyn SimdLayout> {
        match source.model.layout.domain.dimensions() {
            2 => Box::new(Strips::<V, 3, 5>::new(zero, source)),
            _ => Box::new(Strips::<V, 4, 9>::new(zero, source)),
        }
    }
    let source = LayoutSource {
        model,
        path,
        start,
        corrects: precision == Precision::DefectCorrection,
    };
    match (arch, precision == Precision::Double) {
        #[cfg(target_arch = "x86_64")]
        (V4(isa), false) => of(x86::Avx512Single::zero(isa), source),
        #[cfg(target_arch = "x86_64")]
        (V4(isa), true) => of(x86::Avx512Double::zero(isa), source),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), false) => of(x86::Avx2Single::zero(isa), source),
        #[cfg(target_arch = "x86_64")]
        (V3(isa), true) => of(x86::Avx2Double::zero(isa), source),
        (_, false) => of(vector::PortableSingle::zero(pulp::Scalar), source),
        (_, true) => of(vector::PortableDouble::zero(pulp::Scalar), source),
    }
}
