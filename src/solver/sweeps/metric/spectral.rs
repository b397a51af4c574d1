//! A metric that a cosine or Fourier transform makes diagonal.

use super::inverse::{Accuracy, Coefficients, MetricInverse};
use super::spectrum;
use crate::Result;
use crate::fourier::{Basis, Transform, fast_length};
use crate::model::Model;
use crate::parallel::{self, GRAIN};

pub struct Spectral {
    transform: Transform<f32>,
    accuracy: Accuracy,
    /// What stands for KᵀK and for ∇ᵀ∇ at each frequency.
    spectrum: Vec<f32>,
    laplacian: Vec<f32>,
    /// M⁻¹, and what it was made for.
    gains: (Vec<f32>, Coefficients),
}

impl Spectral {
    /// With the free border no output wraps around, so on a periodic grid of any larger size the
    /// convolution bounds K, and the Laplacian bounds ∇ᵀ∇.
    pub fn new(model: &Model, basis: Basis) -> Result<Self> {
        let (domain, operator) = (&model.layout.domain, &model.operator);
        let lengths = match basis {
            Basis::Cosine => domain.lengths(),
            Basis::Periodic => domain.lengths().map(fast_length),
        };
        let mut transform = Transform::new(basis, domain.lengths(), lengths);
        let laplacian = transform.laplacian([0, 1, 2].map(|axis| domain.gain(axis)));
        let (spectrum, accuracy) = match operator.as_convolution() {
            Some(blur) => spectrum::of_kernel(blur, operator.norm_squared, &transform, basis),
            None => (
                spectrum::probed(operator, &mut transform, &laplacian)?,
                Accuracy::Estimate,
            ),
        };
        Ok(Self {
            transform,
            accuracy,
            gains: (spectrum.clone(), Coefficients::default()),
            spectrum,
            laplacian,
        })
    }
}

impl MetricInverse for Spectral {
    fn accuracy(&self) -> Accuracy {
        self.accuracy
    }

    fn apply(&mut self, of: Coefficients, _channel: usize, descent: &[f32], increment: &mut [f32]) {
        if std::mem::replace(&mut self.gains.1, of) != of {
            let [fit, diffusion, mass] = [of.fit, of.diffusion, of.mass].map(|value| value as f32);
            parallel::update(&mut self.gains.0, 1, GRAIN, &|first, gains| {
                let parts = self.spectrum[first..].iter().zip(&self.laplacian[first..]);
                for (gain, (spectrum, laplacian)) in gains.iter_mut().zip(parts) {
                    *gain = (fit * spectrum + diffusion * laplacian + mass).recip();
                }
                []
            });
        }
        self.transform.load(descent);
        self.transform.scale(&self.gains.0);
        self.transform.store(increment);
    }
}
