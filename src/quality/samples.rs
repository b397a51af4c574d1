//! The data f for the estimates: turned to one canonical orientation, with its clipping levels,
//! and with its outliers held at a fence.

use std::cmp::Ordering;

use ndarray::{Array3, ArrayBase, ArrayView3, Axis, Ix3, RawData, Zip, indices, s};

use super::plane::Plane;
use crate::model::Observation;
use crate::parallel;

/// Windows are taken from at most this many slices.
const MOST_SLICES: usize = 16;

/// (z, y, x).
pub type Index = [usize; 3];

/// A page, or slices of a stack or a volume. An image, its transpose and its mirror images give the
/// same `Samples`, and so the same weights.
#[derive(Clone)]
pub struct Samples<'a> {
    pub depth: usize,
    pub height: usize,
    pub width: usize,
    /// Whether y and x have changed places.
    pub is_transposed: bool,
    /// The channels that are not constant. The others hold no noise and take no part.
    planes: Vec<Plane<'a>>,
    known: Option<ndarray::ArcArray<bool, ndarray::Ix3>>,
}

/// y and x change places or not, and then each is mirrored or not.
#[derive(Clone, Copy, Default)]
struct Orientation {
    transposes: bool,
    mirrors: [bool; 2],
}

impl Orientation {
    fn apply<S: RawData>(self, array: &mut ArrayBase<S, Ix3>) {
        if self.transposes {
            array.swap_axes(1, 2);
        }
        for axis in (0..2).filter(|&axis| self.mirrors[axis]) {
            array.invert_axis(Axis(axis + 1));
        }
    }
}

impl<'a> Samples<'a> {
    /// A channel's own extremes count as clipping levels beside `range`: 12 bits stored in 16, or
    /// a picture converted to floats, clip where no sample type says so.
    pub fn new(
        channels: &[ArrayView3<'a, f64>],
        known: Option<Array3<bool>>,
        range: Option<(f64, f64)>,
    ) -> Self {
        let (depth, rows, columns) = channels[0].dim();
        let plane = |index| {
            Plane::new(
                index,
                channels[index],
                known.as_ref().map(|known| known.view()),
                range,
            )
        };
        let planes = parallel::map(channels.len(), plane).into_iter().flatten();
        let mut samples = Self {
            depth,
            height: rows,
            width: columns,
            is_transposed: false,
            planes: planes.collect(),
            known: known.map(Array3::into_shared),
        };
        let turn = samples.first_orientation();
        (samples.planes.iter_mut()).for_each(|plane| turn.apply(&mut plane.values));
        (samples.known.iter_mut()).for_each(|known| turn.apply(known));
        (samples.height, samples.width) = (rows.min(columns), rows.max(columns));
        samples.is_transposed = turn.transposes;
        for plane in &mut samples.planes {
            plane.fence_outliers(samples.known.as_ref().map(|known| known.view()));
        }
        samples
    }

    pub fn of(observation: &'a Observation, range: Option<(f64, f64)>) -> Self {
        let [width, height, depth] = observation.operator.data_domain.lengths();
        let (shape, channels) = ((depth, height, width), observation.channels.iter());
        let planes = (channels.clone())
            .filter_map(|channel| ArrayView3::from_shape(shape, &channel.samples).ok());
        let is_weighted = channels.clone().any(|channel| channel.weights.is_some());
        let observes = |(z, y, x)| observation.observes((z * height + y) * width + x);
        let known = is_weighted.then(|| Array3::from_shape_fn(shape, observes));
        Self::new(&planes.collect::<Vec<_>>(), known, range)
    }

    /// Of the orientations that are no taller than wide, the one whose samples come first in order.
    fn first_orientation(&self) -> Orientation {
        let (rows, columns) = (self.height.min(self.width), self.height.max(self.width));
        let read = |turn: Orientation| {
            let places = indices((self.channels(), self.depth, rows, columns)).into_iter();
            places.map(move |(channel, z, y, x)| {
                let y = if turn.mirrors[0] { rows - 1 - y } else { y };
                let x = if turn.mirrors[1] { columns - 1 - x } else { x };
                let at = if turn.transposes {
                    [z, x, y]
                } else {
                    [z, y, x]
                };
                self.is_known(at).then(|| self.at(at, channel))
            })
        };
        let all = (0..8).map(|bits| Orientation {
            transposes: bits & 4 > 0,
            mirrors: [bits & 2 > 0, bits & 1 > 0],
        });
        all.filter(|turn| rows == columns || turn.transposes == (self.height > self.width))
            .min_by(|&a, &b| read(a).partial_cmp(read(b)).unwrap_or(Ordering::Equal))
            .unwrap_or_default()
    }

    /// The same places with `change` applied to a copy of each channel, for `work` to look at.
    pub fn mapped<R>(
        &self,
        change: impl Fn(f64) -> f64,
        work: impl FnOnce(&Samples<'_>) -> R,
    ) -> R {
        let changed = self.planes.iter().map(|plane| plane.values.mapv(&change));
        let changed: Vec<_> = changed.collect();
        let views: Vec<_> = changed.iter().map(|plane| plane.view()).collect();
        let known = self.known.as_ref().map(|known| known.to_owned());
        let mut samples = Samples::new(&views, known, None);
        samples.is_transposed ^= self.is_transposed;
        work(&samples)
    }

    /// Each channel that is not constant by itself, with its number among all.
    pub fn each_channel(&self) -> impl Iterator<Item = (usize, Self)> {
        self.planes.iter().map(|plane| {
            let (planes, known) = (vec![plane.clone()], self.known.clone());
            (
                plane.index,
                Self {
                    planes,
                    known,
                    ..*self
                },
            )
        })
    }

    pub fn channels(&self) -> usize {
        self.planes.len()
    }

    pub fn pixels(&self) -> usize {
        self.depth * self.height * self.width
    }

    /// The least and the greatest sample, outliers included; both 0 if all channels are constant.
    pub fn range(&self) -> (f64, f64) {
        let ranges = self
            .planes
            .iter()
            .map(|plane| (plane.all.least, plane.all.greatest));
        let widest = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        widest.unwrap_or_default()
    }

    /// The greatest value that [`at`](Self::at) gives.
    pub fn ceiling(&self) -> f64 {
        self.planes
            .iter()
            .map(Plane::ceiling)
            .fold(f64::MIN, f64::max)
    }

    /// The levels between which nine tenths of a channel's samples lie.
    pub fn bulk(&self, channel: usize) -> [f64; 2] {
        self.planes[channel].bulk
    }

    /// The widest distance between two samples of a channel, outliers left out.
    pub fn extent(&self) -> f64 {
        let inliers = self.planes.iter().map(|plane| plane.inliers);
        inliers.fold(0.0, |widest, own| widest.max(own.greatest - own.least))
    }

    /// The mean of the samples, outliers left out.
    pub fn mean(&self) -> f64 {
        self.over_channels(|plane| plane.inliers.mean)
    }

    /// The standard deviation of the samples about their channels' means, outliers left out.
    pub fn contrast(&self) -> f64 {
        self.over_channels(|plane| plane.inliers.variance).sqrt()
    }

    /// The root mean square of the samples, outliers left out: the robust form of ‖f‖/√n.
    pub fn magnitude(&self) -> f64 {
        self.over_channels(|plane| plane.inliers.variance + plane.inliers.mean.powi(2))
            .sqrt()
    }

    fn over_channels(&self, value: impl Fn(&Plane<'_>) -> f64) -> f64 {
        self.planes.iter().map(value).sum::<f64>() / self.channels().max(1) as f64
    }

    /// A sample. An outlier reads as the fence that it lies beyond.
    #[inline]
    pub fn at(&self, place: Index, channel: usize) -> f64 {
        self.planes[channel].fenced(place)
    }

    /// A sample as it is, even if it is an outlier.
    #[inline]
    pub fn exactly_at(&self, place: Index, channel: usize) -> f64 {
        self.planes[channel].values[place]
    }

    /// The `N` × `N` samples of a channel from this corner on.
    #[inline]
    pub fn square<const N: usize>(&self, [z, top, left]: Index, channel: usize) -> [[f64; N]; N] {
        let plane = &self.planes[channel];
        std::array::from_fn(|y| std::array::from_fn(|x| plane.fenced([z, top + y, left + x])))
    }

    /// False where a mask or a data weight of 0 hides the pixel.
    #[inline]
    pub fn is_known(&self, place: Index) -> bool {
        self.known.as_ref().is_none_or(|known| known[place])
    }

    /// Whether all pixels of a window of this size are known.
    pub fn is_whole(&self, [z, y, x]: Index, [depth, rows, columns]: Index) -> bool {
        self.known.as_ref().is_none_or(|known| {
            let window = known.slice(s![z..z + depth, y..y + rows, x..x + columns]);
            window.iter().all(|&known| known)
        })
    }

    #[inline]
    pub fn is_clipped(&self, value: f64, channel: usize) -> bool {
        let Plane { low, high, .. } = self.planes[channel];
        (value <= low) | (value >= high)
    }

    /// The corners of the whole windows of this size among about `count` that are evenly spread.
    /// They lie an odd step apart, so that they meet a JPEG's blocks and a sensor's mosaic in every
    /// phase.
    pub fn corners(&self, size: Index, least_step: usize, count: usize) -> Vec<Index> {
        let lengths = [self.depth, self.height, self.width];
        let [deep, tall, wide] = [0, 1, 2].map(|k| (lengths[k] + 1).saturating_sub(size[k]));
        let slices = deep.div_ceil(size[0].div_ceil(2)).min(MOST_SLICES);
        let fits = |step: &usize| slices * tall.div_ceil(*step) * wide.div_ceil(*step) <= count;
        let step = (least_step | 1..).step_by(2).find(fits).unwrap_or(1);
        let spread = |room: usize| (room.saturating_sub(1) % step / 2..room).step_by(step);
        let mut corners = Vec::new();
        for z in (0..slices).map(|slice| (2 * slice + 1) * deep / (2 * slices)) {
            corners.extend(spread(tall).flat_map(|y| spread(wide).map(move |x| [z, y, x])));
        }
        corners.retain(|&corner| self.is_whole(corner, size));
        corners
    }

    /// About `count` whole squares of each channel, evenly spread.
    pub fn squares<const N: usize>(&self, count: usize) -> impl Iterator<Item = [[f64; N]; N]> {
        let corners = self.corners([1, N, N], 1, count).into_iter();
        corners
            .flat_map(move |at| (0..self.channels()).map(move |channel| self.square(at, channel)))
    }

    /// Calls `visit` with every sample of a channel as it is, in no particular order.
    pub fn for_each(&self, channel: usize, mut visit: impl FnMut(Index, f64)) {
        let values = Zip::indexed(&self.planes[channel].values);
        values.for_each(|place, &value| visit(place.into(), value));
    }
}

/// The middle value, or the upper of two; 0 of none. It reorders `values`.
pub fn median(values: &mut [f64]) -> f64 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

/// A gradual decision: 0 up to `none`, 1 from `full` on, and linear in between. `full` may be the
/// lower of the two. NaN gives 0.
pub fn ramp(value: f64, [none, full]: [f64; 2]) -> f64 {
    let share = (value - none) / (full - none);
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}
