//! Conversions from and to the types of the `image` crate.

use super::axes::C;
use super::colour::Colour;
use super::levels::Sample;
use super::samples::Image;
use crate::{Error, Result};
use image::{DynamicImage, ImageBuffer, Pixel};
use ndarray::{ArrayView3, Axis, s};
use std::ops::Deref;

/// The image has the axes `YX` or `YXC`, and keeps alpha apart.
impl<P, Container> TryFrom<&ImageBuffer<P, Container>> for Image
where
    P: Pixel<Subpixel: Sample>,
    Container: Deref<Target = [P::Subpixel]>,
{
    type Error = Error;

    fn try_from(buffer: &ImageBuffer<P, Container>) -> Result<Self> {
        let (height, width) = (buffer.height() as usize, buffer.width() as usize);
        let bands = usize::from(P::CHANNEL_COUNT);
        let pixels = ArrayView3::from_shape((height, width, bands), buffer.as_raw())
            .map_err(|error| Error::InvalidInput(format!("{error}; give a whole buffer")))?;
        let channels = bands - usize::from(P::HAS_ALPHA);
        let image = Self::from_array(pixels.slice(s![.., .., ..channels]), "YXC")?.part(false);
        if !P::HAS_ALPHA {
            return Ok(image);
        }
        let alpha = pixels.index_axis(Axis(2), channels);
        image.with_alpha(alpha.mapv(Sample::to_working_scale))
    }
}

impl TryFrom<&DynamicImage> for Image {
    type Error = Error;

    fn try_from(picture: &DynamicImage) -> Result<Self> {
        match picture {
            DynamicImage::ImageLuma8(buffer) => buffer.try_into(),
            DynamicImage::ImageLumaA8(buffer) => buffer.try_into(),
            DynamicImage::ImageRgb8(buffer) => buffer.try_into(),
            DynamicImage::ImageRgba8(buffer) => buffer.try_into(),
            DynamicImage::ImageLuma16(buffer) => buffer.try_into(),
            DynamicImage::ImageLumaA16(buffer) => buffer.try_into(),
            DynamicImage::ImageRgb16(buffer) => buffer.try_into(),
            DynamicImage::ImageRgba16(buffer) => buffer.try_into(),
            DynamicImage::ImageRgb32F(buffer) => buffer.try_into(),
            DynamicImage::ImageRgba32F(buffer) => buffer.try_into(),
            other => Err(Error::InvalidInput(format!(
                "pixels of the type {:?} are not supported; convert them with to_rgba32f",
                other.color()
            ))),
        }
    }
}

/// The image must be one page with the pixel's channels. Integers are rounded and clamped, and a
/// pixel without alpha becomes opaque.
impl<P: Pixel<Subpixel: Sample>> TryFrom<&Image> for ImageBuffer<P, Vec<P::Subpixel>> {
    type Error = Error;

    fn try_from(image: &Image) -> Result<Self> {
        let [frames, depth, height, width, channels] = image.lengths();
        let bands = channels + usize::from(P::HAS_ALPHA);
        let misfit = || {
            Error::InvalidInput(format!(
                "an image of shape {:?} with{} alpha is no buffer of {} pixels; give one page with their channels",
                image.samples().shape(),
                if image.alpha.is_some() { "" } else { "out" },
                P::COLOR_MODEL
            ))
        };
        let loses_alpha = image.alpha.is_some() && !P::HAS_ALPHA;
        let is_one_page = frames * depth == 1 && image.colour != Colour::Cmyk;
        if !is_one_page || bands != usize::from(P::CHANNEL_COUNT) || loses_alpha {
            return Err(misfit());
        }
        image.check_fits::<P::Subpixel>()?;
        let mut opacities = image.alpha.iter().flatten();
        let mut raw = Vec::with_capacity(height * width * bands);
        for pixel in image.samples.lanes(C) {
            let opacity = opacities.next().copied().unwrap_or(1.0);
            // The crate's alpha is straight.
            let is_scaled = image.premultiplied && opacity > 0.0;
            let divisor = if is_scaled { opacity } else { 1.0 };
            let colour = pixel.iter().map(|sample| sample / divisor);
            let samples = colour.chain(P::HAS_ALPHA.then_some(opacity));
            raw.extend(samples.map(P::Subpixel::from_working_scale));
        }
        let size = u32::try_from(width).ok().zip(u32::try_from(height).ok());
        size.and_then(|(width, height)| Self::from_raw(width, height, raw))
            .ok_or_else(misfit)
    }
}

/// Unsigned levels of up to 8 or 16 bits give those types. All else gives 32-bit floats, which the
/// crate has only in colour, so that grey is repeated in three channels.
impl TryFrom<&Image> for DynamicImage {
    type Error = Error;

    fn try_from(image: &Image) -> Result<Self> {
        let unsigned = image.levels.filter(|levels| levels.range() == (0.0, 1.0));
        let highest = unsigned.map(|levels| (1.0 / levels.quantum()).round() as u64);
        let (is_grey, has_alpha) = (image.channels() == 1, image.alpha.is_some());
        Ok(match (highest, is_grey, has_alpha) {
            (Some(..=255), true, false) => Self::ImageLuma8(image.try_into()?),
            (Some(..=255), true, true) => Self::ImageLumaA8(image.try_into()?),
            (Some(..=255), false, false) => Self::ImageRgb8(image.try_into()?),
            (Some(..=255), false, true) => Self::ImageRgba8(image.try_into()?),
            (Some(..=65535), true, false) => Self::ImageLuma16(image.try_into()?),
            (Some(..=65535), true, true) => Self::ImageLumaA16(image.try_into()?),
            (Some(..=65535), false, false) => Self::ImageRgb16(image.try_into()?),
            (Some(..=65535), false, true) => Self::ImageRgba16(image.try_into()?),
            (_, true, _) => Self::try_from(&Image::joined(vec![image.clone(); 3], [1, 1, 3])?)?,
            (_, false, false) => Self::ImageRgb32F(image.try_into()?),
            (_, false, true) => Self::ImageRgba32F(image.try_into()?),
        })
    }
}
