//! Kernels as other programs and microscopes leave them: off centre, on a background, in wide margins.

use ndarray::{Array3, ArrayD, ArrayView3, Axis, Slice, indices};

use crate::quality::median;
use crate::restoration::options::{Degradation, KernelOrigin, Resolved};

/// Beside the largest value, this share of it is lost in rounding: it is as good as zero.
const NEGLIGIBLE: f64 = 1e-17;
/// The background must make up this share of a kernel's sum to matter.
const LEAST_BACKGROUND: f64 = 0.02;
/// It is flat: its noise is below this share of it, and it is below this share of the peak.
const FLAT: f64 = 0.25;
/// A sample belongs to the spot if its neighbourhood's mean is this many standard errors above it.
const SIGNIFICANCE: f64 = 3.0;
/// The samples from this share of the peak up are a kernel's top.
const TOP: f64 = 0.75;
/// A centre of mass this many pixels off moves the result visibly.
const VISIBLE_SHIFT: f64 = 0.45;

/// With the axes z, y and x, and its centre in the middle.
#[derive(Clone)]
pub struct Kernel(Array3<f64>);

/// How far the kernel reads from its centre, along z, y and x.
pub fn kernel_reach(resolved: &Resolved) -> [usize; 3] {
    Kernel::of(resolved).map_or([0; 3], |kernel| kernel.support().map(|length| length / 2))
}

impl Kernel {
    /// The kernel as the options mend it. `None` without a blur, and for an array that is no kernel,
    /// which a problem then refuses by name.
    pub fn of(resolved: &Resolved) -> Option<Self> {
        let Degradation::Blur(values) = &resolved.task.degradation else {
            return None;
        };
        let (values, origin, floor) =
            (values.view(), resolved.kernel_origin, resolved.kernel_floor);
        let values = match values.ndim() {
            2 => values.insert_axis(Axis(0)),
            _ => values,
        };
        let values: ArrayView3<'_, f64> = values.into_dimensionality().ok()?;
        if values.is_empty() || !values.sum().is_finite() {
            return None;
        }
        let mut kernel = Self(values.to_owned());
        if origin == KernelOrigin::Corner {
            kernel = kernel.unwrapped();
        }
        if floor > 0.0 {
            kernel = kernel.above(floor);
        }
        if origin == KernelOrigin::Peak {
            kernel = kernel.about_peak();
        }
        Some(kernel)
    }

    /// The lengths without the margins of zeros that opposite sides share.
    pub fn support(&self) -> [usize; 3] {
        let least = NEGLIGIBLE * self.0.fold(0.0, |largest, k| k.abs().max(largest));
        [0, 1, 2].map(Axis).map(|axis| {
            let length = self.0.len_of(axis);
            let is_zero = |at: usize| self.0.index_axis(axis, at).iter().all(|k| k.abs() <= least);
            let is_margin = |&at: &usize| is_zero(at) && is_zero(length - 1 - at);
            length - 2 * (0..(length - 1) / 2).take_while(is_margin).count()
        })
    }

    /// The values on the [`support`](Self::support). A single slice has two axes.
    pub fn trimmed(&self) -> ArrayD<f64> {
        let support = self.support();
        let trimmed = self.0.slice_each_axis(|axis| {
            let margin = (axis.len - support[axis.axis.index()]) / 2;
            Slice::from(margin..axis.len - margin)
        });
        match trimmed.dim().0 {
            1 => trimmed.index_axis(Axis(0), 0).into_dyn().to_owned(),
            _ => trimmed.into_dyn().to_owned(),
        }
    }

    fn lengths(&self) -> [usize; 3] {
        self.0.dim().into()
    }

    fn peak(&self) -> [usize; 3] {
        let largest = self
            .0
            .indexed_iter()
            .reduce(|a, b| if b.1 > a.1 { b } else { a });
        largest.map_or([0; 3], |largest| largest.0.into())
    }

    fn unwrapped(&self) -> Self {
        let lengths = self.lengths();
        Self(Array3::from_shape_fn(lengths, |at| {
            let at = <[usize; 3]>::from(at);
            self.0[[0, 1, 2].map(|k| (at[k] + lengths[k].div_ceil(2)) % lengths[k])]
        }))
    }

    /// The sample nearest to the centre of mass of the top. On a flat top, as a lens out of focus gives,
    /// the largest sample is wherever the noise puts it.
    fn top(&self) -> [usize; 3] {
        let peak = self.peak();
        let top = self
            .0
            .indexed_iter()
            .filter(|sample| *sample.1 >= TOP * self.0[peak]);
        let (mut moments, mut mass) = ([0.0; 3], 0.0);
        for (at, &value) in top {
            let at = <[usize; 3]>::from(at);
            (0..3).for_each(|axis| moments[axis] += value * at[axis] as f64);
            mass += value;
        }
        if mass > 0.0 {
            moments.map(|moment| (moment / mass).round() as usize)
        } else {
            peak
        }
    }

    fn about_peak(&self) -> Self {
        let (lengths, peak) = (self.lengths(), self.top());
        let reach = [0, 1, 2].map(|k| peak[k].max(lengths[k] - 1 - peak[k]));
        let mut centred = Array3::zeros(reach.map(|reach| 2 * reach + 1));
        let place = |k: usize| Slice::from(reach[k] - peak[k]..reach[k] - peak[k] + lengths[k]);
        centred
            .slice_each_axis_mut(|axis| place(axis.axis.index()))
            .assign(&self.0);
        Self(centred)
    }

    /// The median of the rim of the slices, and the standard deviation about it.
    fn rim(&self) -> (f64, f64) {
        let [_, height, width] = self.lengths();
        let is_rim = |(_, y, x)| y == 0 || x == 0 || y == height - 1 || x == width - 1;
        let rim = self.0.indexed_iter().filter(|sample| is_rim(sample.0));
        let mut rim: Vec<f64> = rim.map(|sample| *sample.1).collect();
        let level = median(&mut rim);
        let squares: f64 = rim.iter().map(|value| (value - level).powi(2)).sum();
        (level, (squares / rim.len() as f64).sqrt())
    }

    /// The spot around the peak that stands above `share` of it, with the sum of the whole.
    fn above(&self, share: f64) -> Self {
        let (lengths, peak) = (self.lengths(), self.peak());
        let (floor, noise) = (share * self.0[peak], self.rim().1);
        let (mut spot, mut seen) = (Array3::zeros(lengths), Array3::from_elem(lengths, false));
        let mut waiting = vec![peak];
        while let Some(at) = waiting.pop() {
            if std::mem::replace(&mut seen[at], true) {
                continue;
            }
            let first = at.map(|at| at.saturating_sub(1));
            let size = [0, 1, 2].map(|k| lengths[k].min(at[k] + 2) - first[k]);
            let near = indices(size)
                .into_iter()
                .map(|(z, y, x)| [first[0] + z, first[1] + y, first[2] + x]);
            let excess: f64 = near.clone().map(|at| self.0[at] - floor).sum();
            if at == peak || excess > SIGNIFICANCE * noise * (near.len() as f64).sqrt() {
                spot[at] = (self.0[at] - floor).max(0.0);
                waiting.extend(near);
            }
        }
        let scale = self.0.sum() / spot.sum();
        Self(spot * scale)
    }

    /// Whether the peak comes first, and the kernel goes on from its far ends.
    pub fn wraps_around(&self) -> bool {
        let taps = self.0.iter().filter(|&&k| k != 0.0).count();
        let (own, unwrapped) = (self.spread(), self.unwrapped().spread());
        taps >= 5 && self.peak() == [0; 3] && unwrapped < 0.4 * own
    }

    /// The mean squared distance from the centre.
    fn spread(&self) -> f64 {
        (0..3).map(|axis| self.moment(axis, 2)).sum()
    }

    fn moment(&self, axis: usize, power: i32) -> f64 {
        let centre = (self.lengths()[axis] / 2) as f64;
        let planes = self.0.axis_iter(Axis(axis)).enumerate();
        let terms = planes.map(|(at, plane)| plane.sum() * (at as f64 - centre).powi(power));
        terms.sum::<f64>() / self.0.sum()
    }

    /// The level of a flat background, as a share of the peak.
    pub fn floor(&self) -> Option<f64> {
        let ([_, height, width], (level, noise)) = (self.lengths(), self.rim());
        let share = level / self.0[self.peak()];
        let matters = level * self.0.len() as f64 > LEAST_BACKGROUND * self.0.sum();
        let is_flat = noise < FLAT * level && share < FLAT;
        (height.min(width) >= 7 && matters && is_flat).then_some(share)
    }

    /// Tells of a centre of mass that is not the centre.
    pub fn warning(&self) -> Option<String> {
        let shifts =
            [("x", 2), ("y", 1), ("z", 0)].map(|(name, axis)| (name, self.moment(axis, 1)));
        let visible = shifts
            .iter()
            .filter(|shift| shift.1.abs() >= VISIBLE_SHIFT && shift.1.is_finite());
        let words: Vec<_> = visible
            .map(|(name, by)| format!("{by:+.1} in {name}"))
            .collect();
        (!words.is_empty()).then(|| {
            format!(
                "the kernel's centre of mass is off its middle by {} (pixels), which shifts the result the other way; see `kernel_origin`",
                words.join(" and ")
            )
        })
    }

    /// The responses to a line along y and to one along x.
    pub fn lines(&self) -> [Vec<f64>; 2] {
        let plane = self.0.sum_axis(Axis(0));
        [0, 1].map(|axis| plane.sum_axis(Axis(axis)).to_vec())
    }

    /// The largest step along y or x that blurring leaves between neighbours, as a share of the
    /// scene's range.
    pub fn steepest_step(&self) -> f64 {
        let variation = |axis: Axis| {
            let of_lane = |lane: ndarray::ArrayView1<'_, f64>| {
                let padded = || [0.0].into_iter().chain(lane.iter().copied()).chain([0.0]);
                padded()
                    .zip(padded().skip(1))
                    .map(|(a, b)| (a - b).abs())
                    .sum::<f64>()
            };
            self.0.lanes(axis).into_iter().map(of_lane).sum::<f64>()
        };
        0.5 * variation(Axis(1)).max(variation(Axis(2))) / self.0.sum()
    }
}
