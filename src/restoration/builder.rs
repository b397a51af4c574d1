//! The description of a restoration.

use std::sync::Arc;

use ndarray::{Array, Dimension};
use sprs::CsMat;

use super::choose::Chosen;
use super::options::{Degradation, Options, Resolved, Row, Spelling, Stabiliser, Task};
use super::prepare;
use crate::{Image, LinearOperator, Result, Settings};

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
    pub(crate) task: Task,
    /// Those that the user gave. `options/table.rs` declares their methods.
    pub(crate) options: Options,
}

impl Restoration {
    fn of(degradation: Degradation) -> Self {
        let task = Task {
            degradation,
            mask: None,
            is_volume: false,
            settings: Settings::default(),
            spelling: Spelling::default(),
            interrupt: None,
        };
        let options = Options::default();
        Self { task, options }
    }

    /// Removes noise.
    pub fn denoise() -> Self {
        Self::of(Degradation::Noise)
    }

    /// Undoes the blur by `kernel`, such as a [`gaussian_kernel`](crate::gaussian_kernel). In a
    /// [`volume`](Self::volume), a kernel with two axes blurs each slice.
    pub fn deblur<D: Dimension>(kernel: Array<f64, D>) -> Self {
        Self::of(Degradation::Blur(kernel.into_dyn().into_shared()))
    }

    /// Fills the pixels that are NaN or voids, and those that [`mask`](Self::mask) or
    /// [`missing`](Self::missing) mark.
    pub fn inpaint() -> Self {
        Self::of(Degradation::Holes)
    }

    /// Enlarges the image, each of whose pixels is the mean of `factor` × `factor` of the result.
    /// A volume gets as many times the slices.
    pub fn zoom(factor: usize) -> Self {
        Self::zoom_axes(&[factor])
    }

    /// As [`zoom`](Self::zoom), with a factor for each axis in array order.
    pub fn zoom_axes(factors: &[usize]) -> Self {
        Self::of(Degradation::Averaging(factors.to_vec()))
    }

    /// Inverts a sparse K, as [`Problem::restore`](crate::Problem::restore) does. `shape` is the
    /// result's height and width, and before them a volume's depth.
    pub fn restore(operator: CsMat<f64>, shape: &[usize]) -> Self {
        Self::of(Degradation::Matrix(Arc::new(operator), shape.to_vec()))
    }

    /// Inverts a K that is given as functions, as [`restore`](Self::restore) does a matrix.
    pub fn invert(operator: Arc<dyn LinearOperator>, shape: &[usize]) -> Self {
        Self::of(Degradation::Functions(operator, shape.to_vec()))
    }

    /// How to solve, and when to stop. A time limit is for the choice of the model and all solves
    /// of a run together.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.task.settings = settings;
        self
    }

    /// Restores each of the image's [volumes](Image::volumes) in three dimensions, in place of
    /// each of its [pages](Image::pages).
    pub fn volume(mut self) -> Self {
        self.task.is_volume = true;
        self
    }

    /// Marks missing pixels by `true`. In a volume, a mask with two axes serves every slice.
    pub fn mask<D: Dimension>(mut self, missing: Array<bool, D>) -> Self {
        self.task.mask = Some(missing.mapv(f64::from).into_dyn().into_shared());
        self
    }

    /// Marks missing pixels by the strokes in a page or volume: where a channel is not 0, or, if
    /// the colour is the same everywhere, where alpha is not.
    pub fn drawn_mask(mut self, drawing: &Image) -> Self {
        self.task.mask = Some(prepare::strokes(drawing).into_shared());
        self
    }

    /// Denoises the logarithm of the samples, for noise in proportion to the brightness, as in
    /// radar images and renders. Samples that are not positive come back as they were.
    pub fn stabilise_log(mut self) -> Self {
        self.options.stabilise = Some(Stabiliser::Logarithm);
        self
    }

    /// Sets an option by its flag and the word that follows the flag, as [`Chosen::flags`] and a
    /// report list them. A flag that takes no word takes `yes` here.
    ///
    /// ```
    /// let restoration = tgvsolve::Restoration::denoise().option("--data-term", "l1")?;
    /// # Ok::<(), tgvsolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`](crate::Error::InvalidOption) if the option cannot have this value,
    /// and [`Error::InvalidSetting`](crate::Error::InvalidSetting) if there is no such option.
    pub fn option(self, flag: &str, word: &str) -> Result<Self> {
        Row::named(&flag.trim_start_matches('-').replace('-', "_"))?.apply(self, &word.into())
    }

    /// What is given wins over what is `chosen`, and that over the defaults.
    pub(crate) fn resolve(&self, chosen: &Chosen) -> Resolved {
        self.options.or(&chosen.options).resolve(&self.task)
    }

    /// The options as they are before anything is chosen.
    pub(crate) fn as_given(&self) -> Resolved {
        self.resolve(&Chosen::default())
    }
}
