//! One page or volume as the solves see it.

use std::ops::Range;

use ndarray::{Array3, ArrayBase, Axis, CowArray, Ix4, IxDyn, Slice, Zip};

use crate::quality::Samples;
use crate::{Colour, Error, Image, Levels, Result};

/// (depth, height, width, channels). A page has the depth 1.
pub type Shape = [usize; 4];
/// (z, y, x), or the lengths along them.
pub type Place = [usize; 3];
/// A range along z, y and x.
pub type Region = [Range<usize>; 3];

pub const DEPTH: Axis = Axis(0);
pub const CHANNEL: Axis = Axis(3);

/// Each array is borrowed until something changes it.
#[derive(Clone)]
pub struct Data<'a> {
    pub samples: CowArray<'a, f64, Ix4>,
    /// The data weights, for each channel or for all.
    pub weights: Option<CowArray<'a, f64, Ix4>>,
    /// The pixels to fill. It has one channel.
    pub missing: Option<CowArray<'a, bool, Ix4>>,
    /// The samples that are no measurements and need no filling. Their weight is 0.
    pub absent: Option<CowArray<'a, bool, Ix4>>,
    /// That of the page before a mosaic is folded or a part is cut out.
    pub page_shape: Shape,
    /// Whether the offsets that were taken off its lines seem to be the picture's own.
    pub has_false_stripes: bool,
    pub levels: Option<Levels>,
    pub is_rgb: bool,
    /// In array order.
    pub spacing: Option<Vec<f64>>,
}

impl<'a> Data<'a> {
    /// `image` is one of the pages or volumes of an image.
    pub fn of(image: &'a Image) -> Self {
        let samples = image.samples_5d().index_axis_move(Axis(0), 0);
        Self {
            page_shape: samples.dim().into(),
            samples: samples.into(),
            weights: None,
            missing: None,
            absent: None,
            has_false_stripes: false,
            levels: image.levels(),
            is_rgb: image.colour() == Colour::Rgb && image.channels() == 3,
            spacing: None,
        }
    }

    pub fn shape(&self) -> Shape {
        self.samples.dim().into()
    }

    pub fn lengths(&self) -> Place {
        let [lengths @ .., _] = self.shape();
        lengths
    }

    pub fn channels(&self) -> usize {
        self.samples.len_of(CHANNEL)
    }

    pub fn view(&self) -> Data<'_> {
        self.section(|_| Slice::from(..))
    }

    pub fn of_channels(&self, channels: Range<usize>) -> Data<'_> {
        self.section(|axis| match axis {
            CHANNEL => channels.clone().into(),
            _ => Slice::from(..),
        })
    }

    pub fn within(&self, region: &Region) -> Data<'_> {
        self.section(|axis| along(region, axis))
    }

    /// The pixels that lie these steps apart, from the pixel `first` on.
    pub fn thinned(&self, first: Place, steps: Place) -> Data<'_> {
        self.section(|axis| match axis {
            CHANNEL => Slice::from(..),
            Axis(k) => Slice::from(first[k]..).step_by(steps[k] as isize),
        })
    }

    fn section(&self, slice: impl Fn(Axis) -> Slice) -> Data<'_> {
        // An axis of length 1 is shared by the whole of the samples' axis.
        let slice = |axis: ndarray::AxisDescription| match axis.len {
            1 => Slice::from(..),
            _ => slice(axis.axis),
        };
        Data {
            samples: self.samples.slice_each_axis(slice).into(),
            weights: (self.weights.as_ref()).map(|all| all.slice_each_axis(slice).into()),
            missing: (self.missing.as_ref()).map(|all| all.slice_each_axis(slice).into()),
            absent: (self.absent.as_ref()).map(|all| all.slice_each_axis(slice).into()),
            spacing: self.spacing.clone(),
            ..*self
        }
    }

    pub fn into_owned<'b>(self) -> Data<'b> {
        Data {
            samples: self.samples.into_owned().into(),
            weights: self.weights.map(|weights| weights.into_owned().into()),
            missing: self.missing.map(|missing| missing.into_owned().into()),
            absent: self.absent.map(|absent| absent.into_owned().into()),
            page_shape: self.page_shape,
            has_false_stripes: self.has_false_stripes,
            levels: self.levels,
            is_rgb: self.is_rgb,
            spacing: self.spacing,
        }
    }

    /// Gives weight 0 to the samples at the places (z, y, x, channel) that `is_ignored`.
    pub fn ignore(&mut self, is_ignored: impl Fn(Shape) -> bool) {
        let shape = self.samples.raw_dim();
        let old = self.weights.as_ref().and_then(|old| old.broadcast(shape));
        let weight = |place: (_, _, _, _)| match is_ignored(place.into()) {
            true => 0.0,
            false => old.as_ref().map_or(1.0, |old| old[place]),
        };
        let weights = ndarray::Array4::from_shape_fn(shape, weight);
        // Weights of 1 would only keep the solver off its fastest path.
        if old.is_some() || weights.iter().any(|&weight| weight == 0.0) {
            self.weights = Some(weights.into());
        }
    }

    /// The pixels that count in every channel; `None` if all do.
    pub fn known(&self) -> Option<Array3<bool>> {
        let weighed = self.weights.as_ref();
        let weighed =
            weighed.map(|all| all.fold_axis(CHANNEL, true, |known, &c| *known && c > 0.0));
        let Some(missing) = &self.missing else {
            return weighed;
        };
        let mut known = missing.index_axis(CHANNEL, 0).mapv(|missing| !missing);
        if let Some(weighed) = weighed {
            Zip::from(&mut known).and(&weighed).for_each(|a, b| *a &= b);
        }
        Some(known)
    }

    /// The mean of the data weights that are not 0.
    pub fn mean_weight(&self) -> f64 {
        let weights = self.weights.iter().flatten().filter(|&&c| c > 0.0);
        let (sum, count) = weights.fold((0.0, 0.0), |(sum, count), c| (sum + c, count + 1.0));
        if count > 0.0 { sum / count } else { 1.0 }
    }

    /// The samples as the estimates take them.
    pub fn for_estimates(&self) -> Samples<'_> {
        let channels: Vec<_> = self.samples.axis_iter(CHANNEL).collect();
        Samples::new(&channels, self.known(), self.levels.map(Levels::range))
    }
}

/// What a region takes of an axis. It has all channels.
pub fn along(region: &Region, axis: Axis) -> Slice {
    let range = region.get(axis.index());
    range.cloned().map_or((..).into(), Slice::from)
}

/// Leaves out a page's depth and a single channel: the axes that an image or a problem has.
pub fn outer_axes<S: ndarray::Data>(
    array: ArrayBase<S, Ix4>,
    is_volume: bool,
) -> ArrayBase<S, IxDyn> {
    let mut array = array.into_dyn();
    if array.len_of(CHANNEL) == 1 {
        array.index_axis_inplace(CHANNEL, 0);
    }
    if !is_volume {
        array.index_axis_inplace(DEPTH, 0);
    }
    array
}

/// The inverse of [`outer_axes`].
pub fn all_axes<S: ndarray::Data>(
    mut array: ArrayBase<S, IxDyn>,
    is_volume: bool,
) -> Result<ArrayBase<S, Ix4>> {
    let shape = array.shape().to_vec();
    if !is_volume {
        array.insert_axis_inplace(DEPTH);
    }
    if array.ndim() == 3 {
        array.insert_axis_inplace(CHANNEL);
    }
    array.into_dimensionality().map_err(|_| {
        Error::InvalidInput(format!(
            "an array of the shape {shape:?} does not have the image's axes"
        ))
    })
}

/// As `640×480`, for a shape in array order.
pub fn describe(lengths: &[usize]) -> String {
    let lengths: Vec<_> = lengths.iter().rev().map(usize::to_string).collect();
    lengths.join("×")
}
