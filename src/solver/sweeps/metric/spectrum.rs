//! KᵀK over ‖K‖², as one number for each frequency.

use ndarray::{Array3, Axis};

use super::inverse::Accuracy;
use crate::Result;
use crate::fourier::{Basis, Transform, response};
use crate::model::{Convolution, Operator};
use crate::parallel;
use crate::random::standard_normal;

/// The rounds of power iteration in each band of frequencies.
const PROBES: usize = 3;
/// Single precision resolves no less.
const LEAST_GAIN: f32 = 1e-6;

/// |k̂|². A mirrored image also meets the kernel's mirror images, so the cosine basis takes the
/// largest of theirs. Only at the borders does that fall short, and only if they differ.
pub fn of_kernel(
    blur: &Convolution,
    norm_squared: f64,
    transform: &Transform<f32>,
    basis: Basis,
) -> (Vec<f32>, Accuracy) {
    let (kernel, counts) = (blur.flipped_kernel(), transform.frequencies());
    let (mirrorings, accuracy) = match basis {
        Basis::Periodic => (1, Accuracy::Above),
        Basis::Cosine if blur.is_even() => (1, Accuracy::Exact),
        Basis::Cosine => (1 << (blur.domain.dimensions() - 1), Accuracy::Estimate),
    };
    let mut power = Array3::<f64>::zeros((counts[2], counts[1], counts[0]));
    for mirroring in 0..mirrorings {
        let mut kernel = kernel;
        let axes = (0..2).filter(|axis| (mirroring >> axis) & 1 == 1);
        axes.for_each(|axis| kernel.invert_axis(Axis(1 - axis)));
        let response = response(kernel, transform.periods(), counts);
        power.zip_mut_with(&response, |power, gain| *power = power.max(gain.norm_sqr()));
    }
    let spectrum = transform.arrange(&|[x, y, z], _| power[(z, y, x)] / norm_squared);
    (spectrum, accuracy)
}

/// For any operator: the norm of KᵀK on each octave of the Laplacian's eigenvalues.
pub fn probed(
    operator: &Operator,
    transform: &mut Transform<f32>,
    laplacian: &[f32],
) -> Result<Vec<f32>> {
    let mut action = operator.single_action(operator.norm_squared.sqrt().recip());
    let noise = standard_normal(0).take(operator.domain.pixels());
    let noise: Vec<f32> = noise.map(|value| value as f32).collect();
    let mut data = vec![0.0; operator.data_domain.pixels()];
    let length = |plane: &[f32]| parallel::dot_single(plane, plane).sqrt();
    // The constant image and the smoothest waves keep ‖K‖².
    let mut spectrum = vec![1.0; laplacian.len()];
    let smoothest = laplacian
        .iter()
        .copied()
        .filter(|&value| value > 0.0)
        .fold(f32::MAX, f32::min);
    let mut upper = 1.01 * operator.domain.gradient_norm_squared() as f32;
    while upper > 4.0 * smoothest {
        let band = 0.5 * upper..upper;
        let mask: Vec<f32> = (laplacian.iter().map(|value| band.contains(value).into())).collect();
        let (mut probe, mut gain) = (noise.clone(), 0.0);
        for _ in 0..PROBES {
            transform.load(&probe);
            transform.scale(&mask);
            transform.store(&mut probe);
            let factor = length(&probe).max(1e-30).recip() as f32;
            probe.iter_mut().for_each(|value| *value *= factor);
            action.apply(&probe, &mut data)?;
            action.adjoint(&data, &mut probe)?;
            gain = length(&probe) as f32;
        }
        for (value, _) in spectrum.iter_mut().zip(mask).filter(|entry| entry.1 > 0.0) {
            *value = gain.max(LEAST_GAIN);
        }
        upper = band.start;
    }
    Ok(spectrum)
}
