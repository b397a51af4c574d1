//! K = I, for denoising, and with data weights of 0 for inpainting.

use std::borrow::Cow;

use super::mapping::{Action, Footprint, Mapping};
use crate::Result;
use crate::number::Float;
use crate::parallel::combine;
use crate::sparse::Csr;

#[derive(Debug)]
pub struct Identity {
    pub pixels: usize,
}

/// A multiple of the identity.
struct Multiple<T>(T);

impl Mapping for Identity {
    fn action(&self) -> Box<dyn Action<f64> + '_> {
        Box::new(Multiple(1.0))
    }

    fn single_action(&self, factor: f64) -> Box<dyn Action<f32> + '_> {
        Box::new(Multiple(factor as f32))
    }

    fn matrix(&self) -> Option<Cow<'_, Csr>> {
        Some(Cow::Owned(Csr::eye(self.pixels)))
    }

    fn footprint(&self) -> Footprint {
        Footprint::DIAGONAL
    }

    fn norm_squared(&self) -> Option<f64> {
        Some(1.0)
    }

    fn is_identity(&self) -> bool {
        true
    }

    fn swapped(&self, _axis: usize) -> Option<Box<dyn Mapping>> {
        Some(Box::new(Self { ..*self }))
    }
}

impl<T: Float> Action<T> for Multiple<T> {
    fn apply(&mut self, image: &[T], out: &mut [T]) -> Result<()> {
        let factor = self.0;
        combine(out, image, move |_, value| factor * value);
        Ok(())
    }

    fn adjoint(&mut self, data: &[T], out: &mut [T]) -> Result<()> {
        self.apply(data, out)
    }
}
