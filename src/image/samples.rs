//! The image type, and what can be said about its samples.

use super::axes::{Axes, C};
use super::coding::Coding;
use super::colour::Colour;
use super::levels::{Levels, Sample};
use crate::{Error, Result};
use ndarray::{ArcArray, Array, ArrayD, ArrayView, ArrayViewD, Dimension, Ix5};

/// (T, Z, Y, X, C), shared between an image and its parts.
pub(super) type SharedArray<T> = ArcArray<T, Ix5>;

/// Samples on the working scale, with what a restoration needs to know about them.
///
/// Each axis has a letter: `T` for time or any other list of independent images, `Z`, `Y` and `X`
/// for space, and `C` for channels. A clone shares the samples, and so do the
/// [`pages`](Self::pages) and [`volumes`](Self::volumes).
///
/// With the `pictures` feature, `TryFrom` converts from and to the `image` crate's `DynamicImage`
/// and `ImageBuffer`.
///
/// # Examples
///
/// ```
/// use tgvsolve::{Image, ndarray::Array3};
///
/// let stack = Array3::from_elem((4, 8, 8), 51_u8);
/// let image = Image::from_array(stack.view(), "ZYX")?.with_spacing(&[2.0, 0.5, 0.5])?;
/// assert_eq!(image.samples()[[0, 0, 0]], 0.2);
///
/// let negatives = image.pages().map(|page| page.with_samples(1.0 - &page.samples()));
/// let negative = image.with_parts(negatives.collect::<Result<_, _>>()?)?;
/// assert_eq!(negative.to_array::<u8>()?[[0, 0, 0]], 204);
/// # Ok::<(), tgvsolve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Image {
    pub(super) samples: SharedArray<f64>,
    pub(super) axes: Axes,
    /// Along Z, Y and X.
    pub(super) spacing: Option<[f64; 3]>,
    pub(super) levels: Option<Levels>,
    pub(super) colour: Colour,
    pub(super) voids: Option<SharedArray<bool>>,
    /// It has one channel.
    pub(super) alpha: Option<SharedArray<f64>>,
    pub(super) premultiplied: bool,
    pub(super) coding: Coding,
}

impl Image {
    /// An image of floats, whose `axes` are named as in `"YX"`, `"YXC"` or `"TCZYX"`. The samples
    /// are not copied. Three channels are taken for red, green and blue.
    ///
    /// # Errors
    ///
    /// If the letters do not fit the array, or an axis is empty.
    pub fn new<D: Dimension>(samples: Array<f64, D>, axes: &str) -> Result<Self> {
        let axes = Axes::parse(axes)?;
        let samples = axes.store(samples.into_dyn().into_shared())?;
        Ok(Self::plain(samples, axes))
    }

    pub(super) fn plain(samples: SharedArray<f64>, axes: Axes) -> Self {
        Self {
            colour: Colour::assumed(samples.len_of(C)),
            samples,
            axes,
            spacing: None,
            levels: None,
            voids: None,
            alpha: None,
            premultiplied: false,
            coding: Coding::default(),
        }
    }

    /// An image of any [`Sample`] type. Integers are divided by their type's maximum, as a file's
    /// are, and give the image its [`levels`](Self::levels).
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn from_array<T: Sample, D: Dimension>(
        array: ArrayView<'_, T, D>,
        axes: &str,
    ) -> Result<Self> {
        Ok(Self::new(array.mapv(T::to_working_scale), axes)?.with_levels(T::levels()))
    }

    /// The samples as another type, without alpha. Integers are rounded and clamped.
    ///
    /// # Errors
    ///
    /// If NaN would have to become an integer.
    pub fn to_array<T: Sample>(&self) -> Result<ArrayD<T>> {
        self.check_fits::<T>()?;
        Ok(self.samples().mapv(T::from_working_scale))
    }

    pub(super) fn check_fits<T: Sample>(&self) -> Result<()> {
        if T::levels().is_some() && self.samples.iter().any(|sample| sample.is_nan()) {
            return Err(Error::InvalidInput(
                "NaN cannot become an integer; fill those samples, or ask for floats".into(),
            ));
        }
        Ok(())
    }

    /// The samples on the working scale, without alpha.
    pub fn samples(&self) -> ArrayViewD<'_, f64> {
        self.axes.show(self.samples.view())
    }

    /// The [`samples`](Self::samples) along T, Z, Y, X and C, whichever axes the image has.
    pub fn samples_5d(&self) -> ArrayView<'_, f64, Ix5> {
        self.samples.view()
    }

    /// The [`samples`](Self::samples), which are copied only if another image shares them.
    pub fn into_samples(self) -> ArrayD<f64> {
        self.axes.show(self.samples).into_owned()
    }

    /// A letter for each axis of the [`samples`](Self::samples).
    pub fn axes(&self) -> &str {
        self.axes.names()
    }

    /// The lengths along T, Z, Y, X and C, with 1 for an axis that the image lacks.
    pub fn lengths(&self) -> [usize; 5] {
        self.samples.dim().into()
    }

    /// The length along C.
    pub fn channels(&self) -> usize {
        self.samples.len_of(C)
    }

    /// The distance between samples along each spatial axis, in the order of the
    /// [`axes`](Self::axes) and in one unit; `None` if it is not known.
    pub fn spacing(&self) -> Option<Vec<f64>> {
        let spacing = self.spacing?;
        Some(self.axes.spatial().map(|axis| spacing[axis]).collect())
    }

    /// Sets the [`spacing`](Self::spacing).
    ///
    /// # Errors
    ///
    /// Unless there is one positive, finite number for each spatial axis.
    pub fn with_spacing(mut self, spacing: &[f64]) -> Result<Self> {
        let count = self.axes.spatial().count();
        if spacing.len() != count || !spacing.iter().all(|&step| step > 0.0 && step.is_finite()) {
            return Err(Error::InvalidInput(format!(
                "the spacing {spacing:?} does not fit the axes {}; give {count} positive numbers",
                self.axes()
            )));
        }
        let mut steps = [spacing[count - 1]; 3];
        for (axis, &step) in self.axes.spatial().zip(spacing) {
            steps[axis] = step;
        }
        self.spacing = Some(steps);
        Ok(self)
    }

    /// The levels that the samples were rounded to; `None` for floats.
    pub fn levels(&self) -> Option<Levels> {
        self.levels
    }

    /// Sets the [`levels`](Self::levels). No sample changes.
    #[must_use]
    pub fn with_levels(self, levels: Option<Levels>) -> Self {
        Self { levels, ..self }
    }

    /// What the channels mean.
    pub fn colour(&self) -> Colour {
        self.colour
    }

    /// Sets the [`colour`](Self::colour). No sample changes.
    ///
    /// # Errors
    ///
    /// If the image has too few channels for it.
    pub fn with_colour(self, colour: Colour) -> Result<Self> {
        if colour.channels() > self.channels() {
            return Err(Error::InvalidInput(format!(
                "{colour:?} needs {} channels and the image has {}; choose another colour",
                colour.channels(),
                self.channels()
            )));
        }
        Ok(Self { colour, ..self })
    }

    /// True for each sample that is no measurement, such as the sea in an elevation model; `None`
    /// if there is no such sample. A void holds any number, often a huge one or NaN.
    #[doc(alias("nodata", "no_data", "missing"))]
    pub fn voids(&self) -> Option<ArrayViewD<'_, bool>> {
        Some(self.axes.show(self.voids.as_ref()?.view()))
    }

    /// Sets the [`voids`](Self::voids).
    ///
    /// # Errors
    ///
    /// If their shape is not that of the samples.
    pub fn with_voids<D: Dimension>(mut self, voids: Array<bool, D>) -> Result<Self> {
        check_shape("the voids", voids.shape(), self.samples().shape())?;
        let voids = self.axes.store(voids.into_dyn().into_shared())?;
        self.voids = any_void(voids);
        Ok(self)
    }

    /// The same samples, all taken for measurements.
    #[must_use]
    pub fn without_voids(mut self) -> Self {
        self.voids = None;
        self
    }

    /// The opacity of each pixel, from 0 to 1. It has the axes of the samples but C.
    pub fn alpha(&self) -> Option<ArrayViewD<'_, f64>> {
        let alpha = self.alpha.as_ref()?.view();
        Some(self.axes.without_channels().show(alpha))
    }

    /// Whether the colour is stored multiplied by [`alpha`](Self::alpha), as some TIFF files do.
    pub fn is_premultiplied(&self) -> bool {
        self.premultiplied
    }

    /// Sets [`alpha`](Self::alpha). No sample changes.
    ///
    /// # Errors
    ///
    /// If its shape is not that of the samples without C.
    pub fn with_alpha<D: Dimension>(mut self, alpha: Array<f64, D>) -> Result<Self> {
        let axes = self.axes.without_channels();
        let pixels = axes.show(self.samples.view());
        check_shape("alpha", alpha.shape(), pixels.shape())?;
        self.alpha = Some(axes.store(alpha.into_dyn().into_shared())?);
        Ok(self)
    }
}

pub(super) fn any_void(voids: SharedArray<bool>) -> Option<SharedArray<bool>> {
    voids.iter().any(|&void| void).then_some(voids)
}

fn check_shape(what: &str, found: &[usize], expected: &[usize]) -> Result<()> {
    if found != expected {
        return Err(Error::InvalidInput(format!(
            "the shape of {what} is {found:?}; give {expected:?}"
        )));
    }
    Ok(())
}
