//! The description of a restoration.

use std::sync::Arc;

use ndarray::{Array, Dimension};
use sprs::CsMat;

use super::degradation::Degradation;
use super::holes::Holes;
use super::options::{Alpha, Guidance, Options};
use crate::{Channels, Settings};

/// What a subcommand of `tgvsolve` does, for any number of images.
///
/// Without [`alpha1`](Self::alpha1), the model is chosen from the data, and an option that is given
/// wins over the choice. With it, nothing is chosen. The values are checked when a run starts.
///
/// ```
/// use tgvsolve::{Image, Restoration, ndarray::Array2, quality};
///
/// let ramp = Array2::from_shape_fn((64, 64), |(_, x)| x as f64 / 64.0);
/// let noisy = Image::new(quality::add_noise(ramp.view(), 0.1, 1)?, "YX")?;
///
/// let restored = Restoration::denoise().run(&noisy)?;
/// assert!(restored.converged());
/// println!("{}", restored.pages[0].chosen);
/// assert!(quality::rmse(restored.image.samples(), ramp.into_dyn().view())? < 0.02);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Restoration {
    pub(super) degradation: Degradation,
    pub(super) holes: Holes,
    pub(super) options: Options,
    pub(super) guidance: Guidance,
    pub(super) settings: Settings,
}

impl Restoration {
    fn of(degradation: Degradation) -> Self {
        Self {
            degradation,
            holes: Holes::default(),
            options: Options::default(),
            guidance: Guidance::default(),
            settings: Settings::default(),
        }
    }

    /// Removes noise.
    pub fn denoise() -> Self {
        Self::of(Degradation::Noise)
    }

    /// Undoes the blur by `kernel`, such as a [`gaussian_kernel`](crate::gaussian_kernel).
    pub fn deblur<D: Dimension>(kernel: Array<f64, D>) -> Self {
        Self::of(Degradation::Blur(kernel.into_dyn().into_shared()))
    }

    /// Fills the pixels that are NaN, and those that [`mask`](Self::mask) or
    /// [`missing`](Self::missing) mark.
    pub fn inpaint() -> Self {
        Self::of(Degradation::Holes)
    }

    /// Enlarges the image, each of whose pixels is the mean of `factor` × `factor` of the result.
    pub fn zoom(factor: usize) -> Self {
        Self::of(Degradation::Averaging(vec![factor]))
    }

    /// Inverts a sparse K, as [`Problem::restore`](crate::Problem::restore) does. `shape` is the
    /// result's height and width.
    pub fn restore(operator: CsMat<f64>, shape: &[usize]) -> Self {
        Self::of(Degradation::Matrix(Arc::new(operator), shape.to_vec()))
    }

    /// How to solve, and when to stop. A time limit is for all solves of a run together.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Marks missing pixels by `true`.
    pub fn mask<D: Dimension>(mut self, missing: Array<bool, D>) -> Self {
        self.holes.mask = Some(missing.into_dyn().into_shared());
        self
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($type:ty) => $group:ident.$field:ident,)*) => {
        impl Restoration {
            $($(#[$doc])*
            pub fn $name(mut self, $name: $type) -> Self {
                self.$group.$field = Some($name.into());
                self
            })*
        }
    };
}

setters! {
    /// Multiplies the chosen weights: more than 1 smooths more.
    strength(f64) => guidance.strength,
    /// The standard deviation of the noise, in place of its estimate.
    noise(f64) => guidance.noise,
    /// α₁, the weight of jumps. With it, nothing is chosen from the data.
    alpha1(impl Into<Alpha>) => options.alpha1,
    /// α₀, the weight of bends.
    alpha0(impl Into<Alpha>) => options.alpha0,
    /// The weight a of ½‖w‖².
    tikhonov(f64) => options.tikhonov,
    /// The weight ν of ½‖∇u‖².
    nu(f64) => options.nu,
    /// How channels share their edges.
    channels(Channels) => options.channels,
    /// Marks the pixels as missing that have this value in every channel.
    missing(f64) => holes.marker,
}
