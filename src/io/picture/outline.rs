//! How a series is understood, for people and for their programs.

use super::series::{Contents, Series};
use serde::Serialize;
use std::ops::Range;

/// The axes, spacing, type, scale and voids of one series of a [`Picture`](super::Picture).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outline {
    /// The name that the file gives it.
    pub name: Option<String>,
    /// A letter for each axis, in the file's order: `T`, `Z` and `C` if they are longer than 1, or
    /// `P` for pages of which the file says nothing; then `YX`; then `S` for a pixel's samples,
    /// such as red, green and blue. Alpha is not counted.
    pub axes: String,
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// The distance between samples along Z, Y and X, where the file states it.
    pub spacing: [Option<f64>; 3],
    /// That of the spacing, such as `µm`.
    pub unit: Option<String>,
    /// The seconds from one time point to the next.
    pub interval: Option<f64>,
    /// The type of the stored numbers, such as `uint16` or `float32`.
    pub sample_type: String,
    /// A stored number stands for the value `number · slope + intercept`.
    pub slope: f64,
    /// See [`slope`](Self::slope).
    pub intercept: f64,
    /// The values that are 0 and 1 on the working scale.
    pub working_scale: [f64; 2],
    /// The stored number that marks voids, unless it is NaN.
    pub no_data: Option<f64>,
    /// How many samples are voids.
    pub voids: usize,
    /// Whether the pixels have an opacity.
    pub alpha: bool,
    /// The indices of its [images](super::Picture::image).
    #[serde(skip)]
    pub images: Range<usize>,
}

impl Outline {
    pub(super) fn of(series: &Series, contents: &Contents, images: Range<usize>) -> Self {
        let pages = &contents.pages[series.pages()];
        let (first, spacing) = (&pages[0], contents.spacing(series));
        let [height, width, bands] = first.shape();
        let plane = [("Y", height), ("X", width)]
            .into_iter()
            .chain((bands > 1).then_some(("S", bands)));
        let (axes, shape) = series.axes().chain(plane).unzip();
        let scaling = first.metadata.calibration.unwrap_or(first.storage.scaling);
        let voids = pages.iter().filter_map(|page| page.image.voids());
        Self {
            name: series.name.clone(),
            axes,
            shape,
            spacing: spacing.steps,
            unit: spacing.unit.clone().filter(|_| spacing.is_known()),
            interval: spacing.interval,
            sample_type: first.storage.sample_type.name(),
            slope: scaling.slope,
            intercept: scaling.intercept,
            working_scale: first.working_scale(),
            no_data: first
                .metadata
                .no_data
                .map(|no_data| no_data.0)
                .filter(|number| !number.is_nan()),
            voids: voids
                .map(|voids| voids.iter().filter(|&&void| void).count())
                .sum(),
            alpha: first.image.alpha().is_some(),
            images,
        }
    }
}
