//! The description of a restoration.

use std::sync::Arc;

use ndarray::{ArcArray, Array, Dimension, IxDyn};
use sprs::CsMat;

use super::degradation::Degradation;
use super::holes::{self, Holes};
use super::kernel::KernelOrigin;
use super::options::{Alpha, ColourModel, Guidance, Options};
use crate::{Border, Channels, DataTerm, Image, LinearOperator, Settings};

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
    pub(super) data_weights: Option<ArcArray<f64, IxDyn>>,
    pub(super) is_volume: bool,
    pub(super) tile: Option<usize>,
    pub(super) overlap: Option<usize>,
    pub(super) options: Options,
    pub(super) guidance: Guidance,
    pub(super) settings: Settings,
}

impl Restoration {
    fn of(degradation: Degradation) -> Self {
        Self {
            degradation,
            holes: Holes::default(),
            data_weights: None,
            is_volume: false,
            tile: None,
            overlap: None,
            options: Options::default(),
            guidance: Guidance::default(),
            settings: Settings::default(),
        }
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

    /// How to solve, and when to stop. A time limit is for all solves of a run together.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Restores each of the image's [volumes](Image::volumes) in three dimensions, in place of
    /// each of its [pages](Image::pages).
    pub fn volume(mut self) -> Self {
        self.is_volume = true;
        self
    }

    /// Solves in overlapping tiles, of which at most `side` pixels of the input along each axis are
    /// kept. One model serves them all, each has a certificate of its own, and
    /// [`Outcome::disagreement`](super::Outcome::disagreement) tells how well they meet.
    pub fn tile(mut self, side: usize) -> Self {
        self.tile = Some(side);
        self
    }

    /// The pixels by which a tile, or a window around holes, reaches beyond the part that is kept of
    /// it. The default for tiles is the [`needed_overlap`](Self::needed_overlap).
    pub fn overlap(mut self, pixels: usize) -> Self {
        self.overlap = Some(pixels);
        self
    }

    /// Chooses only the weights, as one α₁ for each page, and leaves the rest of the model alone.
    pub fn plain(mut self) -> Self {
        self.guidance.is_plain = true;
        self
    }

    /// A weight c ≥ 0 for each sample of a page or volume, or for each pixel. 0 ignores a sample.
    pub fn data_weights<D: Dimension>(mut self, weights: Array<f64, D>) -> Self {
        self.data_weights = Some(weights.into_dyn().into_shared());
        self
    }

    /// Marks missing pixels by `true`. In a volume, a mask with two axes serves every slice.
    pub fn mask<D: Dimension>(mut self, missing: Array<bool, D>) -> Self {
        self.holes.mask = Some(missing.mapv(f64::from).into_dyn().into_shared());
        self
    }

    /// Marks missing pixels by the strokes in a page or volume: where a channel is not 0, or, if
    /// the colour is the same everywhere, where alpha is not.
    pub fn drawn_mask(mut self, drawing: &Image) -> Self {
        self.holes.mask = Some(holes::strokes(drawing).into_shared());
        self
    }

    /// Takes the mask to mark the known pixels.
    pub fn invert_mask(mut self) -> Self {
        self.holes.is_inverted = true;
        self
    }

    /// Returns the known pixels of an inpainting bit for bit. A few holes in a large image are then
    /// filled in windows around them, each with a certificate of its own.
    pub fn keep_known(mut self) -> Self {
        self.holes.keeps_known = true;
        self
    }

    /// This restoration with its open options taken from `chosen`.
    pub(super) fn completed(&self, chosen: &Options) -> Self {
        let options = self.options.or(chosen);
        Self {
            options,
            ..self.clone()
        }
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
    /// Whether red, green and blue are denoised as luma and chroma.
    colour(ColourModel) => options.colour,
    /// A factor on α₁ and α₀ for each channel, which makes them separate; or for luma and chroma.
    channel_weights(&[f64]) => options.channel_weights,
    /// The size of a pixel along each axis, in array order; only ratios count. The default is a
    /// volume's own, and square pixels for a page.
    spacing(&[f64]) => options.spacing,
    /// How the result is held against the data. The default is least squares.
    data_term(DataTerm) => options.data_term,
    /// The background of [`DataTerm::Poisson`].
    background(f64) => options.background,
    /// The least value of the result; −∞ for none.
    min(f64) => options.min,
    /// The greatest value of the result; ∞ for none.
    max(f64) => options.max,
    /// Denoises 2√(f + c) in place of f, which evens out noise that grows with the brightness.
    /// Give c for all channels or for each; ∞ leaves a channel as it is.
    stabilise(&[f64]) => options.stabilise,
    /// Whether one channel interleaves four, as a camera's raw data does. They are denoised as
    /// channels and interleaved again.
    mosaic(bool) => options.mosaic,
    /// Ignores the samples at an end of the range that lie further than this from their
    /// neighbours; ∞ ignores none.
    impulses(f64) => options.impulses,
    /// Ignores the samples from this level up and two pixels around them, and keeps the result as
    /// bright as they are; ∞ ignores none.
    saturation(f64) => options.saturation,
    /// Whether the colour under transparent pixels is ignored. An inpainting fills them.
    ignore_transparent(bool) => options.ignore_transparent,
    /// What a blur takes to lie beyond the edges.
    border(Border) => options.border,
    /// Where the kernel's centre is.
    kernel_origin(KernelOrigin) => options.kernel_origin,
    /// The level of the kernel's background, as a share of its peak. It is taken away, and so is
    /// what does not stand out from its noise.
    kernel_floor(f64) => options.kernel_floor,
    /// The level above which a mask marks a pixel. The default is 0.
    mask_threshold(f64) => options.mask_threshold,
    /// Marks the pixels as missing that have this value in every channel.
    missing(f64) => holes.marker,
}
