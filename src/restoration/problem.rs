//! From the options and the data to a [`Problem`].

use ndarray::IxDyn;

use super::builder::Restoration;
use super::data::{Data, Place, outer_axes};
use super::degradation::Degradation;
use super::kernel::Kernel;
use crate::quality::check_size;
use crate::{Error, Problem, Result};

/// A smaller tile would be nearly all overlap.
pub const SMALLEST_TILE: usize = 16;

impl Restoration {
    /// Finds an option that is out of range or contradicts another, before there is an image.
    ///
    /// # Errors
    ///
    /// The first such fault.
    pub fn validate(&self) -> Result<()> {
        self.settings.validate()?;
        let (options, holes) = (&self.options, &self.holes);
        let sizes = [
            ("the noise", self.guidance.noise),
            ("the strength", self.guidance.strength),
            (
                "the threshold for impulses",
                options.impulses.filter(|&at| at != f64::INFINITY),
            ),
            ("the mask's threshold", options.mask_threshold),
        ];
        let factors = options.channel_weights.iter().flatten();
        for (name, size) in sizes
            .into_iter()
            .chain(factors.map(|&k| ("a channel's weight", Some(k))))
        {
            size.map_or(Ok(()), |size| check_size(name, size))?;
        }
        let is_transformed = options.has_luma() || options.is_stabilised();
        let of_blur = [
            options.border.is_some(),
            options.kernel_origin.is_some(),
            options.kernel_floor.is_some(),
        ];
        let of_holes = holes.mask.is_some() || holes.marker.is_some() || holes.keeps_known;
        let faults = [
            (
                options
                    .min
                    .zip(options.max)
                    .is_some_and(|(min, max)| min > max),
                "--min is above --max, so no image lies between them",
            ),
            (
                options.background.is_some_and(|level| level != 0.0)
                    && options.data_term != Some(crate::DataTerm::Poisson),
                "--background belongs to --data-term poisson; add that, or leave it out",
            ),
            (
                !self.degradation.is_noise() && (is_transformed || options.mosaic == Some(true)),
                "--colour, --stabilise and --mosaic are for denoising only",
            ),
            (
                is_transformed && (options.is_bounded() || !options.is_least_squares()),
                "--colour and --stabilise change the variables, so they go with neither bounds nor another data term",
            ),
            (
                options
                    .stabilise
                    .iter()
                    .flatten()
                    .chain(&options.saturation)
                    .any(|level| level.is_nan()),
                "--stabilise and --saturation take numbers, not NaN",
            ),
            (
                options
                    .kernel_floor
                    .is_some_and(|share| !(0.0..1.0).contains(&share)),
                "--kernel-floor is a share of the kernel's peak; give 0 or more, and less than 1",
            ),
            (
                of_blur.contains(&true) && !matches!(self.degradation, Degradation::Blur(_)),
                "--border, --kernel-origin and --kernel-floor are for deblurring only",
            ),
            (
                of_holes && !matches!(self.degradation, Degradation::Holes),
                "--mask, --missing and --keep-known are for inpainting only",
            ),
            (
                self.tile.is_some() && !self.degradation.is_local(),
                "--tile cannot cut the data of your own operator; leave it out",
            ),
            (
                self.tile.is_some_and(|side| side < SMALLEST_TILE),
                "--tile is the side of a tile in pixels; give 16 or more",
            ),
            (
                self.overlap == Some(0),
                "--overlap is 0, which leaves no way to compare neighbours; give 1 or more",
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, fault)) => Err(Error::InvalidSetting(fault.into())),
            None => Ok(()),
        }
    }

    /// The kernel as the options mend it.
    pub(super) fn kernel(&self) -> Option<Kernel> {
        let Degradation::Blur(values) = &self.degradation else {
            return None;
        };
        let origin = self.options.kernel_origin.unwrap_or_default();
        Kernel::new(
            values.view(),
            origin,
            self.options.kernel_floor.unwrap_or(0.0),
        )
    }

    /// How far the kernel reads from its centre, along z, y and x.
    pub(super) fn kernel_reach(&self) -> Place {
        self.kernel()
            .map_or([0; 3], |kernel| kernel.support().map(|length| length / 2))
    }

    pub(super) fn problem(&self, data: &Data<'_>) -> Result<Problem<IxDyn>> {
        let (options, is_volume) = (&self.options, self.is_volume);
        self.degradation.result_shape(data.shape(), is_volume)?;
        let mut builder = Problem::builder(outer_axes(data.samples.view(), is_volume))
            .data_term(options.data_term.unwrap_or_default())
            .background(options.background.unwrap_or(0.0))
            .min(options.min.unwrap_or(f64::NEG_INFINITY))
            .max(options.max.unwrap_or(f64::INFINITY));
        if is_volume {
            builder = builder.volume();
        }
        if let Some(spacing) = &data.spacing {
            builder = builder.spacing(spacing);
        }
        if let Some(weights) = &data.weights {
            builder = builder.data_weights(outer_axes(weights.view(), is_volume));
        }
        if self.holes.keeps_known {
            builder = builder.keep_known();
        }
        match &self.degradation {
            Degradation::Noise => builder.denoise(),
            Degradation::Blur(given) => {
                let mended = self.kernel().map(|kernel| kernel.trimmed());
                let kernel = mended.as_ref().map_or(given.view(), |kernel| kernel.view());
                builder.deblur(kernel, options.border.unwrap_or_default())
            }
            Degradation::Holes => {
                let missing = data.missing.as_ref();
                builder.inpaint(missing.map(|missing| outer_axes(missing.view(), is_volume)))
            }
            Degradation::Averaging(factors) => {
                let factors = factors.iter().copied().cycle();
                builder.zoom(&Vec::from_iter(factors.take(2 + usize::from(is_volume))))
            }
            Degradation::Matrix(matrix, shape) => builder.restore(matrix.view(), shape),
            Degradation::Functions(operator, shape) => builder.invert(operator.clone(), shape),
        }
    }
}
