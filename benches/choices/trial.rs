//! One picture, degraded and restored with no options.

use ndarray::ArrayD;
use tgvsolve::quality::{add_noise, rmse};
use tgvsolve::restoration::Outcome;
use tgvsolve::{Colour, Image, Restoration, Result, gaussian_kernel};

use super::drawing::blurred;

/// The standard deviation of the blur, in pixels.
const BLUR: f64 = 1.2;
/// No picture with noise should end further below its input, in decibels.
pub const LARGEST_LOSS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Denoise,
    Deblur,
}

pub struct Trial {
    pub clean: ArrayD<f64>,
    /// With 8 bits a sample.
    pub input: Image,
    restoration: Restoration,
}

impl Trial {
    pub fn new(picture: &ArrayD<f64>, task: Task, noise: f64) -> Result<Self> {
        let bytes = |values: &ArrayD<f64>| values.mapv(|value| (255.0 * value).round() as u8);
        let clean = bytes(picture).mapv(|byte| f64::from(byte) / 255.0);
        let (degraded, restoration) = match task {
            Task::Denoise => (clean.clone(), Restoration::denoise()),
            Task::Deblur => (
                blurred(&clean, BLUR),
                Restoration::deblur(gaussian_kernel(BLUR)?),
            ),
        };
        let noisy = bytes(&add_noise(degraded.view(), noise, 1)?);
        let input = match clean.ndim() {
            2 => Image::from_array(noisy.view(), "YX")?,
            _ => Image::from_array(noisy.view(), "YXC")?.with_colour(Colour::Rgb)?,
        };
        Ok(Self {
            clean,
            input,
            restoration,
        })
    }

    /// The result with the chosen weights times this `strength`, and how it came about.
    pub fn restored(&self, strength: f64) -> Result<(Image, Outcome)> {
        let mut restored = self
            .restoration
            .clone()
            .strength(strength)
            .run(&self.input)?;
        Ok((restored.image, restored.pages.remove(0)))
    }

    /// The root mean square error, in levels of 8 bits.
    pub fn error(&self, image: &Image) -> Result<f64> {
        Ok(255.0 * rmse(image.samples(), self.clean.view())?)
    }

    /// The decibels by which `image` is nearer to the clean picture than the input is.
    pub fn gain(&self, image: &Image) -> Result<f64> {
        Ok(20.0 * (self.error(&self.input)? / self.error(image)?).log10())
    }
}
