//! What can be told of a run before it starts: its faults, its size and its memory.

use super::builder::Restoration;
use super::choose::{self, Chosen};
use super::{prepare, split};
use crate::{Image, Result};

impl Restoration {
    /// Finds an option that is out of range or contradicts another, before there is an image.
    ///
    /// # Errors
    ///
    /// The first such fault.
    pub fn validate(&self) -> Result<()> {
        self.as_given().validate()
    }

    /// Finds the faults of `image` for which [`run`](Self::run) would refuse it.
    ///
    /// # Errors
    ///
    /// The first such fault.
    pub fn check(&self, image: &Image) -> Result<()> {
        let given = self.as_given();
        given.validate()?;
        let check = |page: &Image| split::check_data(&given, &prepare::data(&given, page)?);
        self.pages(image).iter().try_for_each(check)
    }

    /// The page with the samples marked as voids that a run with what was `chosen` takes for such.
    #[cfg(feature = "cli")]
    pub(crate) fn with_voids(&self, page: &Image, chosen: &Chosen) -> Result<Image> {
        let mut resolved = self.resolve(chosen);
        resolved.task.is_volume = page.axes().contains('Z');
        let Some(voids) = prepare::voids::voids(&resolved, page)? else {
            return Ok(page.clone());
        };
        let voids = ndarray::Array::from_iter(voids).into_shape_with_order(page.samples().shape());
        page.clone()
            .with_voids(voids.map_err(|error| resolved.misfit(&error.to_string()))?)
    }

    /// The warnings that need no solve, so that the command line can give them at once.
    #[cfg(feature = "cli")]
    pub(crate) fn early_warnings(&self, page: &Image) -> Vec<String> {
        super::finish::slips(&self.as_given(), page)
    }

    /// Whether K by itself is refused, on a blank page like one of this shape.
    #[cfg(feature = "cli")]
    pub(crate) fn has_faulty_operator(&self, [depth, height, width, _]: [usize; 4]) -> bool {
        let bare = super::options::Options::default().resolve(&self.task);
        let mut lengths = [depth, height, width];
        if let Some(kernel) = prepare::Kernel::of(&bare) {
            // No more than the kernel covers is needed to judge it.
            lengths = std::array::from_fn(|axis| lengths[axis].min(kernel.support()[axis]));
        }
        let blank = Image::new(ndarray::Array3::zeros(lengths), "ZYX");
        blank.is_ok_and(|blank| prepare::problem(&bare, &prepare::Data::of(&blank)).is_err())
    }

    /// The shape `[depth, height, width, channels]` of the result for a page or volume of this one.
    ///
    /// # Errors
    ///
    /// If such data does not fit the operator.
    pub fn result_shape(&self, shape: [usize; 4]) -> Result<[usize; 4]> {
        self.as_given().result_shape(shape)
    }

    /// The bytes that restoring a page or volume of the shape `[depth, height, width, channels]`
    /// takes beside the image itself, with the choice of the model. Newton's method runs only where
    /// more than that is left. An open model counts as its most likely choice, and tiles count with
    /// the least overlap; a run checks again once it knows both.
    ///
    /// # Errors
    ///
    /// Those of [`result_shape`](Self::result_shape).
    pub fn memory(&self, shape: [usize; 4]) -> Result<f64> {
        split::page_bytes(&choose::likely(self.as_given(), shape), shape)
    }

    /// The side of a [`tile`](Self::tile) with which a page or volume of this shape takes at most
    /// `limit` bytes beside itself; `None` if there is none.
    pub fn fitting_tile(&self, shape: [usize; 4], limit: u64) -> Option<usize> {
        split::fitting_tile(&choose::likely(self.as_given(), shape), shape, None, limit)
    }

    /// Refuses pages that do not fit in `limit` bytes.
    #[cfg(feature = "cli")]
    pub(crate) fn reserve(
        &self,
        workload: &split::Workload<'_>,
        limit: u64,
    ) -> Result<split::Reservation> {
        workload.reserve(&choose::likely(self.as_given(), workload.pages[0]), limit)
    }

    /// How far a tile of this page or volume must reach beyond the part that is kept of it: the
    /// input's pixels along each axis, in array order. It grows with the weights, with the kernel
    /// and with the widest hole, unless [`overlap`](Self::overlap) sets it.
    ///
    /// # Errors
    ///
    /// If an option does not suit the page.
    pub fn needed_overlap(&self, page: &Image, chosen: &Chosen) -> Result<Vec<usize>> {
        let resolved = self.resolve(chosen);
        resolved.validate()?;
        let data = prepare::data(&resolved, page)?;
        split::check_data(&resolved, &data)?;
        let ([z, y, x], fold) = (
            split::overlaps(&resolved, &data)?,
            1 + usize::from(resolved.mosaic),
        );
        Ok(resolved.spatial(&[z, fold * y, fold * x]).to_vec())
    }

    /// For tiles that are solved elsewhere: adds to what was `chosen` the ν that they must share, and
    /// returns how far light crosses a cut along z, y and x.
    #[cfg(feature = "python")]
    pub(crate) fn for_tiles(&self, page: &Image, chosen: &mut Chosen) -> Result<[usize; 3]> {
        let resolved = self.resolve(chosen);
        chosen.options.nu = split::default_nu(&resolved, &prepare::data(&resolved, page)?)?;
        Ok(split::reach_across_cuts(&resolved))
    }
}
