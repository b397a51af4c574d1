//! Convolution with a kernel, and its adjoint, without a matrix.
//!
//! No well-kept crate has the adjoint of the mirrored border, which the solver needs exactly.

use std::borrow::Cow;

use ndarray::{Array3, ArrayView3, ArrayViewD, Axis, s};

use super::mapping::{Action, Footprint, Mapping};
use super::valid::{CorrelationPlan, Correlator};
use crate::model::domain::Domain;
use crate::number::Float;
use crate::parallel;
use crate::sparse::{self, Csr};
use crate::{Error, Result};

/// What a blur takes to lie beyond the edges of the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Border {
    /// The image, mirrored: `scipy.ndimage.convolve(mode="reflect")`.
    #[default]
    Mirror,
    /// An unknown scene, as around a photograph. It is solved for, and cut off the result.
    Free,
}

/// The image is extended by the kernel's reach, and correlated with the flipped kernel.
#[derive(Debug)]
pub struct Convolution {
    /// With the axes z, y and x.
    flipped: Array3<f64>,
    pub border: Border,
    pub domain: Domain,
    data: Domain,
    extended: Domain,
    plan: CorrelationPlan,
}

struct Blur<'a, T>(&'a Convolution, Correlator<T>);

impl Convolution {
    /// The kernel's centre is at index `size / 2` on each axis. One with two axes blurs each slice.
    pub fn new(kernel: ArrayViewD<'_, f64>, border: Border, data: Domain) -> Result<Self> {
        let flipped = checked(kernel, &data)?;
        let flipped = flipped.slice(s![..;-1, ..;-1, ..;-1]).to_owned();
        Ok(Self::from_flipped(flipped, border, data))
    }

    fn from_flipped(flipped: Array3<f64>, border: Border, data: Domain) -> Self {
        let reach = |axis: usize| flipped.len_of(Axis(2 - axis)) - 1;
        let extended = data.resized(|axis| data.lengths()[axis] + reach(axis));
        Self {
            plan: CorrelationPlan::new(flipped.view(), extended),
            flipped,
            border,
            domain: match border {
                Border::Mirror => data,
                Border::Free => extended,
            },
            data,
            extended,
        }
    }

    /// The numbers that applying a kernel with these sides takes, on data of these lengths: planes
    /// of the extended image, and the copies of the kernel on its way to a frequency response.
    pub fn scratch(data: [usize; 3], sides: [usize; 3]) -> f64 {
        let extended: f64 = (0..3)
            .map(|axis| data[axis] as f64 + sides[axis] as f64 - 1.0)
            .product();
        3.0 * extended + 6.0 * sides.iter().map(|&side| side as f64).product::<f64>()
    }

    /// The kernel, turned about its centre, with the axes z, y and x.
    pub fn flipped_kernel(&self) -> ArrayView3<'_, f64> {
        self.flipped.view()
    }

    /// Whether the kernel is its own mirror image about its centre along each axis.
    pub fn is_even(&self) -> bool {
        (0..3).map(Axis).all(|axis| {
            let mut mirrored = self.flipped.view();
            mirrored.invert_axis(axis);
            self.flipped.len_of(axis) % 2 == 1 && mirrored == self.flipped
        })
    }

    /// The pixels before the data that the kernel reads, along x, y and z.
    pub fn margins(&self) -> [usize; 3] {
        [2, 1, 0].map(|axis| (self.flipped.len_of(Axis(axis)) - 1) / 2)
    }

    /// The extended pixels before the image along an axis.
    fn mirrored(&self, axis: usize) -> usize {
        match self.border {
            Border::Mirror => self.margins()[axis],
            Border::Free => 0,
        }
    }

    /// The coordinate in the image that one in the extended image stands for.
    fn source(&self, axis: usize, at: usize) -> usize {
        let period = 2 * self.domain.lengths()[axis];
        let folded = (at as isize - self.mirrored(axis) as isize).rem_euclid(period as isize);
        (folded as usize).min(period - 1 - folded as usize)
    }

    /// The extended columns outside the image, each with its source.
    fn outer_columns(&self) -> Vec<(usize, usize)> {
        let left = self.mirrored(0);
        let columns = (0..left).chain(left + self.domain.width()..self.extended.width());
        columns.map(|x| (x, self.source(0, x))).collect()
    }
}

/// The kernel with three axes.
fn checked<'a>(kernel: ArrayViewD<'a, f64>, data: &Domain) -> Result<ArrayView3<'a, f64>> {
    let refuse = |fault: String| Err(Error::InvalidInput(fault));
    let (shape, size) = (kernel.shape().to_vec(), data.lengths());
    let kernel = match shape.len() {
        2 => kernel.insert_axis(Axis(0)),
        _ => kernel,
    };
    let (Ok(kernel), true) = (
        kernel.into_dimensionality::<ndarray::Ix3>(),
        shape.len() <= data.dimensions(),
    ) else {
        return refuse(format!(
            "the kernel has the shape {shape:?}; give (height, width), or for a volume (depth, height, width)"
        ));
    };
    let own = Domain::new(&shape);
    if kernel.is_empty() {
        return refuse("the kernel is empty".into());
    }
    if data.axes().all(|axis| own.lengths()[axis] > size[axis]) {
        return refuse(format!(
            "the kernel is {own}, larger than the {data} image along every axis; check that the two files are not swapped"
        ));
    }
    if let Some((pixel, value)) = (kernel.iter().enumerate()).find(|entry| !entry.1.is_finite()) {
        let place = own.locate(pixel);
        return refuse(format!(
            "the kernel holds {value} at {place}; every entry must be finite"
        ));
    }
    if kernel.sum().abs() <= 1e-9 * kernel.abs().sum() {
        return refuse(
            "the kernel sums to zero, so the brightness is lost and there is no unique answer"
                .into(),
        );
    }
    Ok(kernel)
}

impl Mapping for Convolution {
    fn action(&self) -> Box<dyn Action<f64> + '_> {
        Box::new(Blur(self, self.plan.correlator(self.flipped.view(), 1.0)))
    }

    fn single_action(&self, factor: f64) -> Box<dyn Action<f32> + '_> {
        let correlator = self.plan.correlator(self.flipped.view(), factor);
        Box::new(Blur(self, correlator))
    }

    fn matrix(&self) -> Option<Cow<'_, Csr>> {
        let taps = self.flipped.indexed_iter().filter(|tap| *tap.1 != 0.0);
        let taps: Vec<_> = taps.map(|((z, y, x), &value)| ([x, y, z], value)).collect();
        let shape = (self.data.pixels(), self.domain.pixels());
        Some(Cow::Owned(sparse::from_rows(shape, |row, entries| {
            let corner = self.data.position(row);
            entries.extend(taps.iter().map(|&(tap, value)| {
                let source = [0, 1, 2].map(|axis| self.source(axis, corner[axis] + tap[axis]));
                (self.domain.pixel(source), value)
            }));
        })))
    }

    fn footprint(&self) -> Footprint {
        let sides = [2, 1, 0].map(|axis| self.flipped.len_of(Axis(axis)));
        let coupled = |axis: usize| (2 * sides[axis] - 1).min(self.domain.lengths()[axis]) as f64;
        let growth = self.extended.pixels() as f64 / self.domain.pixels() as f64;
        Footprint {
            has_matrix: true,
            is_block_diagonal: false,
            entries: (0..3).map(coupled).product(),
            reach: (sides.into_iter().fold(2, usize::max) - 1) as f64,
            taps: self.flipped.len() as f64,
            column_norm: self.flipped.fold(0.0, |norm, &value| norm.hypot(value)),
            work: growth * self.plan.work,
            scratch: Self::scratch(self.data.lengths(), sides) / self.domain.pixels() as f64,
        }
    }

    /// With the mirrored border, a kernel that is even and not negative makes K symmetric with
    /// equal row sums. With the free one K is part of a periodic convolution.
    fn norm_squared(&self) -> Option<f64> {
        let is_positive = self.flipped.iter().all(|&value| value >= 0.0);
        (is_positive && (self.border == Border::Free || self.is_even()))
            .then(|| self.flipped.sum().powi(2))
    }

    fn swapped(&self, axis: usize) -> Option<Box<dyn Mapping>> {
        let mut flipped = self.flipped.view();
        flipped.swap_axes(2, 2 - axis);
        let flipped = flipped.as_standard_layout().into_owned();
        Some(Box::new(Self::from_flipped(
            flipped,
            self.border,
            self.data.swapped(axis),
        )))
    }
}

impl<T: Float> Action<T> for Blur<'_, T> {
    fn apply(&mut self, image: &[T], out: &mut [T]) -> Result<()> {
        let Self(blur, correlator) = self;
        let (width, left, outer) = (blur.domain.width(), blur.mirrored(0), blur.outer_columns());
        parallel::for_each_unit(correlator.image(), blur.extended.width(), |line, out| {
            let [_, y, z] = blur.extended.position(line * out.len());
            let row = &image[blur.domain.pixel([0, blur.source(1, y), blur.source(2, z)])..];
            out[left..][..width].copy_from_slice(&row[..width]);
            outer.iter().for_each(|&(x, source)| out[x] = row[source]);
        });
        correlator.run(false);
        let result = &*correlator.image();
        parallel::for_each_unit(out, blur.data.width(), |line, out| {
            let start = blur.extended.pixel(blur.data.position(line * out.len()));
            out.copy_from_slice(&result[start..][..out.len()]);
        });
        Ok(())
    }

    /// The margins are folded back onto the pixels that they mirror.
    fn adjoint(&mut self, data: &[T], out: &mut [T]) -> Result<()> {
        let Self(blur, correlator) = self;
        let [width, height, depth] = blur.data.lengths();
        parallel::for_each_unit(correlator.image(), blur.extended.width(), |line, out| {
            let [_, y, z] = blur.extended.position(line * out.len());
            let filled = if y < height && z < depth { width } else { 0 };
            let row = data.get(blur.data.pixel([0, y, z])..).unwrap_or_default();
            out[..filled].copy_from_slice(&row[..filled]);
            out[filled..].fill(T::default());
        });
        correlator.run(true);
        let (result, left, outer) = (&*correlator.image(), blur.mirrored(0), blur.outer_columns());
        let [along_y, along_z] = [1, 2].map(|axis| {
            let mut copies = vec![Vec::new(); blur.domain.lengths()[axis]];
            (0..blur.extended.lengths()[axis])
                .for_each(|at| copies[blur.source(axis, at)].push(at));
            copies
        });
        parallel::for_each_unit(out, blur.domain.width(), |line, out| {
            let [_, y, z] = blur.domain.position(line * out.len());
            out.fill(T::default());
            for (&z, &y) in (along_z[z].iter()).flat_map(|z| along_y[y].iter().map(move |y| (z, y)))
            {
                let row = &result[blur.extended.pixel([0, y, z])..];
                (out.iter_mut().zip(&row[left..])).for_each(|(out, &value)| *out += value);
                outer.iter().for_each(|&(x, source)| out[source] += row[x]);
            }
        });
        Ok(())
    }
}
